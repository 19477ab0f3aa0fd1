/* The two ways in which untangling relaxes a region of the mesh. */
#pragma once

#include "base/effort.h"
#include "mesh/mesh.h"

typedef struct {
    const Mesh *mesh;
    double *x;           /* [mesh vertex][space] */
    const Index *vertex; /* [count]: those that may move. */
    Count count;
    /* [mesh vertex]: a place in `projectors` for a vertex that slides, or -1. */
    const Index *slot;
    const double *projectors; /* [slot][sym_size(space)], on the tangent space. */

    /* [mesh vertex]: it lies among thin cells, as in a boundary layer; or NULL. Its cells are to
     * keep the shapes that they have at `rest`. */
    const bool *stretched;
    const double *rest;
} Region;

static inline bool region_is_stretched(const Region *region, Count vertex) {
    return region->stretched && region->stretched[vertex];
}

/* Fills Region.stretched, and returns whether any vertex is. */
bool region_find_stretched(const Mesh *mesh, const double *x, bool *stretched);

/* Moves each vertex that does not slide to the mean of its neighbours, unless that crushes a cell
 * or deepens a fold. This forgets how far a vertex had strayed, but may leave folds where the
 * domain is not convex, and in 3D. A stretched vertex moves only if it has a folded cell. */
void region_average(const Region *region, Count sweeps);

/* Minimises a distortion that is finite on folded cells, and stiffens it until they open or the
 * steps or the time are spent. Returns the number taken. */
Count region_unfold(const Region *region, Count steps, Effort *effort);

/* [mesh vertex]: 1 for each of the region's that is not stretched, and has a cell far smaller than
 * its others. Release with free. */
uint8_t *region_crushed(const Region *region);
