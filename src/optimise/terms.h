/* Each cell's squared error and the cost of its shape, with their gradients at its corners. */
#pragma once

#include "quality/cell_error.h"

enum { TERM_ERROR, TERM_SHAPE, TERM_COUNT };

/* The cost of a shape is r^2 (1 + (r / SHAPE_OUTLIER)^2), where r is q_shape over the cell's
 * allowance. So a bound on the mean cost bounds the root mean square of r, and no few cells can
 * spend it all. */
#define SHAPE_OUTLIER 10.0

typedef struct {
    const Interpolant *interpolant;
    ErrorNorm norm;
    double *allowance; /* [cell] */
    double *value;     /* [cell][term] */
    double *gradient;  /* [cell][corner][term][space], in working coordinates */
} Terms;

/* Fills the listed cells' entries, in parallel. The gradients are exact for the rule. */
void terms_evaluate(const Terms *terms, Rule rule, const Index *cells, Count count);
