/* Point location: a walk from a hint, and where that is blocked a search of a tree of boxes, which
 * is built when first needed. A result depends on the point and the hint alone. */
#pragma once

#include "mesh/whole.h"

typedef struct Locator Locator; /* Threads may share one. */

/* The mesh's nearest point to the point sought. Of two sheets that almost touch, such as the sides
 * of a slit or the branches of a curve that crosses itself, it is on the one that the hint is on.
 */
typedef struct {
    Index cell;                 /* A sample of the whole cell that it is in. */
    double weight[MAX_CORNERS]; /* Of location_corners: none is negative, and they sum to one. */
    double distance; /* Zero for a point inside a bulk mesh, or outside it by round-off. */
} Location;

/* For a connected mesh with its vertices at x, [vertex][space]. Both must outlive the locator, and
 * x may not change meanwhile. Costs next to nothing, so make a new one for new positions. */
Locator *locator_create(const Mesh *mesh, const double *x);
void locator_free(Locator *locator);

/* `hint` is a cell near the point, or -1. The point is finite. */
Location locate(Locator *locator, const double *point, Index hint);

/* The same, among the cells that share the hint's region, [cell]. A NULL region is all cells. */
Location locate_in_region(Locator *locator, const double *point, Index hint, const Index *region);

/* The better hint for a point: `own`, unless that is -1, or several cells away while `other` is
 * much nearer. With the cell of the point before as `other`, walks stay short however far the
 * points have moved. */
Index locate_better_hint(const Locator *locator, const double *point, Index own, Index other);

/* A hint for points near a vertex. */
static inline Index locate_hint(const Mesh *mesh, Count vertex) {
    return mesh->star[mesh->star_start[vertex]];
}

/* The corners of the whole cell at a location, and their number. */
INLINE const Index *location_corners(const Mesh *mesh, const Location *at, int *count) {
    const Count cell = sample_owner(mesh, at->cell);
    *count = mesh->whole ? shape_corners(whole_shape(mesh, cell)) : mesh->dim + 1;
    return whole_corners(mesh, cell);
}

/* The cell's own interpolant of values, [vertex][width], at a location. */
INLINE void location_interpolate(const Mesh *mesh, const Location *at, int width,
                                 const double *values, double *out) {
    int count;
    const Index *corner = location_corners(mesh, at, &count);
    for (int k = 0; k < width; k++) {
        double sum = 0;
        for (int i = 0; i < count; i++) {
            sum += at->weight[i] * values[(Count)corner[i] * width + k];
        }
        out[k] = sum;
    }
}

/* For a point off the mesh: gives its location the weights with which the cell's map, carried on,
 * reaches the point. Some are then negative. */
void location_extrapolate(const Mesh *mesh, const double *x, const double *point, Location *at);
