/* What quality/cell_error.h does for a mesh with whole cells. */
#pragma once

#include "quality/cell_error.h"

/* The squares are 0, and the doubts are the squares to within a small factor. */
void whole_error_estimate(const Interpolant *interpolant, const Index *cells, Count count,
                          CellEstimate *estimates);

/* On the calling thread. */
void whole_error_integrate(const Interpolant *interpolant, const Rule *rule, const Index *cells,
                           Count count, CellError *errors);
