/* The least and greatest angles of a mesh. */
#pragma once

#include "energy/batch.h"

/* Angles are compared by c |c| for their cotangent c, which falls as the angle grows, needs no
 * root, and keeps its digits near 0 and 180 degrees. */
typedef struct {
    double sharpest, bluntest;
} AngleRange;

static inline AngleRange angle_range_empty(void) {
    return (AngleRange){-INFINITY, INFINITY};
}

static inline AngleRange angle_range_join(AngleRange a, AngleRange b) {
    return (AngleRange){real_max(b.sharpest, a.sharpest), real_min(b.bluntest, a.bluntest)};
}

double angle_degrees(double key);

/* The angles between the cells of a curve, where just two meet; 180 degrees if none do. */
AngleRange angles_of_curve(const Mesh *mesh, const double *x);

/* Widens the ranges by a triangle's corners or a tetrahedron's dihedral angles. det is that of the
 * edge matrix. In the lanes of `at_corner` only the angles at corner 0 count. */
INLINE void angles_of_cells(int dim, int space, const Vectors *edges, Lanes det, LaneMask at_corner,
                            Lanes *sharpest, Lanes *bluntest) {
    Lanes corner[4][3] = {{{0}}};
    Lanes side[4][3] = {
        {{0}}}; /* Opposite each corner: a side, or a facet's normal. They sum to 0. */
    FOR_SMALL (j, dim) {
        FOR_SMALL (k, space) {
            corner[j + 1][k] = edges->at[j][k];
            const Lanes other = edges->at[(j + 1) % 2][k];
            side[j + 1][k] = dim == 3 ? batch_cofactor(3, edges, j, k) : j == 0 ? other : -other;
            side[0][k] -= side[j + 1][k];
        }
    }
    FOR_SMALL (i, dim + 1) {
        FOR_SMALL (j, i) {
            Lanes sine_squared = det * det;
            if (dim == 3) { /* The facets meet in the edge of the other two corners. */
                const int first = j > 0 ? 0 : i > 1 ? 1 : 2;
                Lanes hinge[3];
                FOR_SMALL (k, 3) {
                    hinge[k] = corner[first][k] - corner[6 - i - j - first][k];
                }
                sine_squared *= lanes_dot(3, hinge, hinge);
            }
            const Lanes cosine = -lanes_dot(space, side[i], side[j]);
            const Lanes key = cosine * lanes_abs(cosine) / sine_squared;
            const LaneMask skipped = j == 0 ? at_corner : (LaneMask){0};
            const Lanes sharp = lanes_select(det == 0, lanes_all(INFINITY), key);
            const Lanes blunt = lanes_select(det == 0, lanes_all(-INFINITY), key);
            *sharpest = lanes_select(skipped, *sharpest, lanes_max(sharp, *sharpest));
            *bluntest = lanes_select(skipped, *bluntest, lanes_min(blunt, *bluntest));
        }
    }
}
