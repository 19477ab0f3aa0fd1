/* Least-squares polynomials through scattered values. The points are whitened first: turned and
 * stretched to unit variance, so that a thin patch is as well conditioned as a round one. */
#pragma once

#include "field/patch.h"

typedef struct {
    int dim, count;
    double offset[PATCH_MAX][3]; /* From the point where the polynomial is wanted. */
    double value[PATCH_MAX];
} Samples;

/* The polynomial and its derivatives at offset zero. */
typedef struct {
    double value, gradient[3], hessian[6];
    double bend; /* The size of the quadratic terms over the patch, in the values' units. */
} Quadratic;

/* False when the points do not determine a quadratic well. The fit is then the one of least
 * curvature, and still exact for linear values. */
bool fit_quadratic(const Samples *samples, Quadratic *fit);

typedef struct {
    double gradient[3]; /* Zero along directions in which the points do not spread. */
    double misfit;      /* The greatest residual. */
    Matrix whitening;   /* Takes a step to units of the points' spread. */
} Linear;

/* offset is [count][stride], of which `dim` are used. */
Linear fit_linear(int dim, Count count, int stride, const double *offset, const double *value);

/* The change of the fit over a step, as far as the values can be trusted to be linear: all of it
 * for linear values, nearly all for smooth ones, and none beside a jump. */
double linear_change(int dim, const Linear *fit, const double *step);
