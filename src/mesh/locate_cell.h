/* A point against one simplex. */
#pragma once

#include "mesh/mesh.h"

/* Row j is the gradient of the barycentric coordinate of corner j + 1, within the simplex: the
 * (pseudo-)inverse of the edge matrix. Not finite for a flat simplex. */
INLINE Matrix simplex_gradients(int dim, int space, const double *x, const Index *corner) {
    Matrix e = simplex_edges(dim, space, x, corner);
    if (dim == space) {
        return matrix_inverse(dim, &e);
    }
    const double first[3] = {e.at[0][0], e.at[1][0], e.at[2][0]};
    if (dim == 1) {
        const double scale = 1 / small_dot(3, first, first);
        return (Matrix){{{scale * first[0], scale * first[1], scale * first[2]}}};
    }
    const double second[3] = {e.at[0][1], e.at[1][1], e.at[2][1]};
    double normal[3];
    small_cross(first, second, normal);
    FOR_SMALL (k, 3) {
        e.at[k][2] = normal[k];
    }
    return matrix_inverse(3, &e);
}

/* The barycentric coordinates, [dim + 1], of the point's projection on the simplex's plane. */
INLINE void simplex_coordinates(int dim, int space, const double *x, const Index *corner,
                                const double *point, double *weight) {
    const Matrix gradients = simplex_gradients(dim, space, x, corner);
    double offset[3];
    FOR_SMALL (k, space) {
        offset[k] = point[k] - x[(Count)corner[0] * space + k];
    }
    weight[0] = 1;
    FOR_SMALL (j, dim) {
        weight[j + 1] = small_dot(space, gradients.at[j], offset);
        weight[0] -= weight[j + 1];
    }
}

/* The point with these barycentric coordinates. */
INLINE void simplex_point(int dim, int space, const double *x, const Index *corner,
                          const double *weight, double *point) {
    FOR_SMALL (k, space) {
        point[k] = 0;
        FOR_SMALL (i, dim + 1) {
            point[k] += weight[i] * x[(Count)corner[i] * space + k];
        }
    }
}

static inline void cell_centroid(const Mesh *mesh, const double *x, Count cell, double *point) {
    const double share = 1.0 / (mesh->dim + 1);
    simplex_point(mesh->dim, mesh->space, x, mesh->cells + cell * (mesh->dim + 1),
                  (const double[]){share, share, share, share}, point);
}

/* The distance from the point to a simplex of dimension 0 to 3, flat or not, and the barycentric
 * coordinates of its nearest point. */
double simplex_nearest(int dim, int space, const double *x, const Index *corner,
                       const double *point, double *weight);
