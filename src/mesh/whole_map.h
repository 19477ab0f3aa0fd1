/* The map of a first-order cell from its reference cell, and its inverse. These are the shape
 * functions of element/element.h, written out because point location spends its time in them. */
#pragma once

#include "mesh/whole.h"

/* The shape functions at a reference point, and their gradients. */
typedef struct {
    double value[MAX_CORNERS];
    double slope[MAX_CORNERS][3];
} CornerBasis;

INLINE void basis_of_simplex(int dim, const double r[3], CornerBasis *b) {
    b->value[0] = 1;
    FOR_SMALL (k, 3) {
        b->slope[0][k] = k < dim ? -1 : 0;
    }
    FOR_SMALL (j, dim) {
        b->value[0] -= r[j];
        b->value[j + 1] = r[j];
        FOR_SMALL (k, 3) {
            b->slope[j + 1][k] = j == k;
        }
    }
}

/* With the product q = xy / s in the place of xy, for s = 1 - z. Outside the pyramid, where that
 * has a pole, it goes on linearly. A quadrilateral is the pyramid's base. */
INLINE void basis_of_base(bool pyramid, const double r[3], CornerBasis *b) {
    const double x = r[0], y = r[1], s = pyramid ? 1 - r[2] : 1, dz = pyramid;
    const double u = !pyramid ? x : s > 0 ? real_min(real_max(x / s, 0), 1) : 0.5;
    const double v = !pyramid ? y : s > 0 ? real_min(real_max(y / s, 0), 1) : 0.5;
    const double q = pyramid ? x * v + y * u - s * u * v : x * y, qz = dz * u * v;
    const double value[5] = {s - x - y + q, x - q, q, y - q, 1 - s};
    const double slope[5][3] = {
        {v - 1, u - 1, qz - dz}, {1 - v, -u, -qz}, {v, u, qz}, {-v, 1 - u, -qz}, {0, 0, dz}};
    COPY(b->value, value, 5);
    COPY(b->slope, slope, 5);
}

/* From the functions of a base with `count` corners to those of the cell that it sweeps along z. */
INLINE void basis_extrude(int count, double z, CornerBasis *b) {
    FOR_SMALL (i, count) {
        FOR_SMALL (k, 2) {
            b->slope[count + i][k] = z * b->slope[i][k];
            b->slope[i][k] *= 1 - z;
        }
        b->slope[count + i][2] = b->value[i];
        b->slope[i][2] = -b->value[i];
        b->value[count + i] = z * b->value[i];
        b->value[i] *= 1 - z;
    }
}

INLINE void corner_basis(Shape shape, const double r[3], CornerBasis *b) {
    if (shape <= SHAPE_TETRAHEDRON || shape == SHAPE_PRISM) {
        basis_of_simplex(shape == SHAPE_PRISM ? 2 : (int)shape, r, b);
    } else {
        basis_of_base(shape == SHAPE_PYRAMID, r, b);
    }
    if (shape >= SHAPE_PRISM) {
        basis_extrude(shape_corners(shape) / 2, r[2], b);
    }
}

/* The centroid of a reference cell with two or three dimensions. */
INLINE void reference_centre(Shape shape, double r[3]) {
    const bool pointed = shape == SHAPE_TETRAHEDRON || shape == SHAPE_PYRAMID;
    r[0] = r[1] = shape == SHAPE_TRIANGLE || shape == SHAPE_PRISM ? 1 / 3.0
                  : shape == SHAPE_TETRAHEDRON                    ? 0.25
                  : shape == SHAPE_PYRAMID                        ? 0.375
                                                                  : 0.5;
    r[2] = shape_dim(shape) < 3 ? 0 : pointed ? 0.25 : 0.5;
}

/* det J, or on a surface the area that J's columns span. */
INLINE double jacobian_measure(int dim, int space, const Matrix *j) {
    if (dim == space) {
        return matrix_det(dim, j);
    }
    double normal[3];
    FOR_SMALL (k, 3) {
        normal[k] = COFACTOR(3, j->at, k, 2);
    }
    return sqrt(small_dot(3, normal, normal));
}

/* The reference point at which the corners have these weights. */
void reference_of_weights(Shape shape, const double *weight, double r[3]);

/* Row j is the gradient of reference coordinate j at the point where `basis` was taken, along the
 * cell. Not finite where the cell is flat. */
Matrix cell_inverse_jacobian(Shape shape, int space, const double *x, const Index *corner,
                             const CornerBasis *basis);

/* A point against a cell's map. */
typedef struct {
    bool exact;                 /* If not, the point is well outside, and these are estimates. */
    double weight[MAX_CORNERS]; /* The shape functions there. */
    double depth[MAX_FACETS];   /* Behind each facet, in reference lengths; negative beyond it. */
} Preimage;

/* Inverts the map by Newton's method. On a surface the point is projected on the cell. */
void cell_preimage(Shape shape, int space, const double *x, const Index *corner,
                   const double *point, Preimage *preimage);

/* As simplex_nearest, for any shape. No weight is negative. */
double cell_nearest(Shape shape, int space, const double *x, const Index *corner,
                    const double *point, double *weight);

/* The point at which a whole cell's corners have these weights. */
void whole_point(const Mesh *mesh, const double *x, Count cell, const double *weight,
                 double *point);

/* A whole cell's centre of mass; for a folded one, the mean of its corners. */
void whole_centroid(const Mesh *mesh, const double *x, Count cell, double *point);

/* The integral of each corner's shape function over a whole cell, [corner]. Returns their sum,
 * which is the cell's exact measure, with its sign in a bulk mesh. `mass` may be NULL. */
double whole_masses(const Mesh *mesh, const double *x, Count cell, double *mass);

/* Those of all the whole cells, [cell][space]. Release with free. */
double *whole_centroids(const Mesh *mesh, const double *x);
