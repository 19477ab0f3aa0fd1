/* Derivatives from values: a least-squares quadratic over each vertex's patch. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
    const Mesh *mesh;
    const double *x;       /* [vertex][space] */
    const double *values;  /* [vertex or cell], finite */
    bool on_cells;         /* The values belong to the cells' centroids. */
    double precision;      /* The relative error of a value. Curvature within it is dropped. */
    const uint8_t *wanted; /* [vertex]: the rest are not written. NULL for all. */
} RecoverInput;

/* On a curve or surface the derivatives are tangential. Each array may be NULL. */
typedef struct {
    double *value;    /* [vertex] */
    double *gradient; /* [vertex][space] */
    double *hessian;  /* [vertex][sym_size(space)] */
} Recovered;

void recover_derivatives(const RecoverInput *input, Recovered out);

/* The precision of a value that was computed in a few steps and never rounded further. */
#define FULL_PRECISION 1e-15

/* The relative error that the digits of these values show: a file may have held floats, or text
 * with six digits. */
double values_precision(const double *values, Count count);

/* Whether the values are those of one linear function, to within noise; if so, its gradient. */
bool recover_linear(const RecoverInput *input, double *gradient);
