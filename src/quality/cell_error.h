/* The interpolation error on single cells, which are whole cells. */
#pragma once

#include "quality/interpolant.h"
#include "quality/quadrature.h"

typedef enum { ERROR_L2, ERROR_H1, ERROR_NORMS } ErrorNorm;

typedef struct {
    double square[ERROR_NORMS]; /* The integrals of e^2 and |grad e|^2. */
    double peak;                /* The greatest |e| that was seen. */
} CellError;

typedef struct {
    CellError error;
    double doubt[ERROR_NORMS]; /* About how far each square may be out; may be infinite. */
} CellEstimate;

enum { ESTIMATE_BLOCK = 64 };

/* The error of the quadratic that u's gradients at the corners imply, checked against u at the
 * centre. Where the check fails the squares are 0, and all is doubt. count <= ESTIMATE_BLOCK. */
void cell_error_estimate(const Interpolant *interpolant, const Index *cells, Count count,
                         CellEstimate *estimates);

/* By quadrature, in parallel. */
void cell_error_integrate(const Interpolant *interpolant, Rule rule, const Index *cells,
                          Count count, CellError *errors);

/* The greatest |e| on a cell, by a search on ever smaller lattices. */
double cell_error_peak(const Interpolant *interpolant, Index cell);
