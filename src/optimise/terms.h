/* Each cell's squared error and the cost of its shape, with their gradients at its corners. */
#pragma once

#include "quality/cell_error.h"

enum { TERM_ERROR, TERM_SHAPE, TERM_COUNT };

/* The cost of a shape is r^2 (1 + (r / SHAPE_OUTLIER)^2), where r is q_shape over the cell's
 * allowance. So a bound on the mean cost bounds the root mean square of r, and no few cells can
 * spend it all. */
#define SHAPE_OUTLIER 10.0

/* `rate` is twice the derivative in log r. */
INLINE Lanes shape_cost(Lanes r, Lanes *rate) {
    const Lanes outlier = r * r * (1 / (SHAPE_OUTLIER * SHAPE_OUTLIER));
    *rate = 4 * r * r * (1 + 2 * outlier);
    return r * r * (1 + outlier);
}

typedef struct CurvedTerms CurvedTerms;

typedef struct {
    const Interpolant *interpolant;
    ErrorNorm norm;
    double *allowance;   /* [cell] */
    double *value;       /* [cell][term] */
    double *gradient;    /* [cell][corner][term][space], in working coordinates */
    CurvedTerms *curved; /* NULL for cells of first order. */
} Terms;

/* Fills the listed cells' entries, in parallel. The gradients are exact for the rule. */
void terms_evaluate(const Terms *terms, Rule rule, const Index *cells, Count count);

/* Fills errors[i].square[norm] alone for the listed cells, and leaves the terms as they are. */
void terms_integrate(const Terms *terms, Rule rule, const Index *cells, Count count,
                     CellError *errors);

/* terms_evaluate for a mesh with whole cells, which are what is listed, on the calling thread. A
 * cell's error and its gradient are shared out evenly among its samples; each has a shape of its
 * own. */
void terms_of_whole_cells(const Terms *terms, const Rule *rule, const Index *cells, Count count);
