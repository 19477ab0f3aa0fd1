/* The two ways in which untangling relaxes a patch of the mesh. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
    const Mesh *mesh;
    double *x;           /* [mesh vertex][space] */
    const Index *vertex; /* [count]: those that may move. */
    Count count;
    /* [mesh vertex]: a place in `projectors` for a vertex that slides, or -1. */
    const Index *slot;
    const double *projectors; /* [slot][sym_size(space)], on the tangent space. */
} Patch;

/* Moves each vertex that does not slide to the mean of its neighbours, unless that crushes a cell
 * or deepens a fold. This forgets where the vertices were thrown and keeps the mesh's
 * stretching, but may leave folds where the domain is not convex, and in 3D. */
void patch_average(const Patch *patch, Count sweeps);

/* Minimises a distortion that is finite on folded cells, and stiffens it until they open or the
 * steps are spent. Returns the number taken. */
Count patch_unfold(const Patch *patch, Count steps);

/* [mesh vertex]: 1 for each of the patch's that has a cell far smaller than its others. Release
 * with free. */
uint8_t *patch_crushed(const Patch *patch);
