/* The distortion of a cell is finite when it is folded, after Garanzha and others (2021). With J
 * the map from the cell that is wanted, D = det J and T = tr J'J / d,
 *
 *     f = ((1 - w) T^(d/2) + w (D^2 + 1) / 2) / chi(D),    chi = (D + sqrt(D^2 + eps^2)) / 2,
 *
 * which tends to a barrier as eps falls. In one vertex D is linear and T is quadratic. The wanted
 * cell is a perfect one of the local size, or among thin cells the cell's own shape. */
#pragma once

#include "untangle/region.h"

typedef struct Target Target;

/* The sum of f over the cells that a region's vertices touch, at the region's present positions. */
typedef struct {
    const Region *region;
    double eps;
    Count cell_count;
    Index *cell;
    Target *target;
    Index *place; /* [mesh cell]: in `cell` and `target`, from 1. */
} Distortion;

/* Takes the local sizes from the present positions. The pool owns the arrays. */
Distortion distortion_create(const Region *region, Pool *pool);

double distortion_value(const Distortion *distortion, double *least_det);

/* gradient is [region vertex][3]. compliance is [region vertex][6]: the inverse of the definite
 * part of the vertex's own block of the Hessian. */
void distortion_derivatives(const Distortion *distortion, double *gradient, double *compliance);

/* In the form that does not cancel. */
static inline double distortion_chi(double det, double eps) {
    const double root = sqrt(det * det + eps * eps);
    return det > 0 ? (det + root) / 2 : eps * eps / (2 * (root - det));
}
