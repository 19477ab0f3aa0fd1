/* Measures of one segment or triangle of a wall. */
#pragma once

#include "geometry/vec.h"
#include "mesh/mesh.h"

/* The unit normal of a segment in a plane or a triangle in space; in space, a segment's tangent. */
static inline Vec facet_direction(int dim, int space, const double *x, const Index *corner) {
    const Vec origin = vec_load(space, x, corner[0]);
    const Vec edge = vec_sub(vec_load(space, x, corner[1]), origin);
    if (dim == 2) {
        return vec_unit(vec_cross(edge, vec_sub(vec_load(space, x, corner[2]), origin)));
    }
    return vec_unit(space == 2 ? (Vec){edge.y, -edge.x, 0} : edge);
}

static inline double facet_measure(int dim, int space, const double *x, const Index *corner) {
    double facing[3];
    simplex_facing(dim, space, x, corner, facing);
    return sqrt(small_dot(3, facing, facing)) / factorial(dim);
}

/* The length of a segment, or the least altitude of a triangle. */
static inline double facet_width(int dim, int space, const double *x, const Index *corner) {
    double longest = 0;
    for (int c = 0; c <= dim; c++) {
        longest =
            real_max(longest, small_distance(space, x + (Count)corner[c] * space,
                                             x + (Count)corner[c == dim ? 0 : c + 1] * space));
    }
    return dim == 1 ? longest : 2 * facet_measure(dim, space, x, corner) / longest;
}

/* A stack stands on the facets whose normal is within 60 degrees of its first edge. */
#define STACK_FACING 0.5
