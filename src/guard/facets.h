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

/* The greatest height of a cell over a facet of the mesh; 0 when no simplex has that facet. */
static inline double facet_height(const Mesh *mesh, const double *x, const Index *facet) {
    const int dim = mesh->dim;
    double greatest = 0;
    for (Count k = mesh->star_start[facet[0]]; k < mesh->star_start[facet[0] + 1]; k++) {
        const Index *corner = mesh->cells + (Count)mesh->star[k] * (dim + 1);
        int shared = 0;
        for (int i = 0; i <= dim; i++) {
            shared += corner[i] == facet[0] || corner[i] == facet[1] || corner[i] == facet[dim - 1];
        }
        if (shared == dim) {
            greatest = real_max(fabs(simplex_measure(dim, mesh->space, x, corner)), greatest);
        }
    }
    return greatest > 0 ? dim * greatest / facet_measure(dim - 1, mesh->space, x, facet) : 0;
}

/* A stack stands on the facets whose normal is within about 60 degrees of its first edge. */
#define STACK_FACING 0.5013
