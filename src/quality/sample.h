/* Chooses the cells whose estimated error is worth checking by quadrature. */
#pragma once

#include "quality/cell_error.h"

/* A mesh with no more cells than this has every one checked. */
enum { SAMPLE_SIZE = 4096 };

/* The sum over all cells of the error, less the estimate, is that over the sample, weighted. */
typedef struct {
    double estimate[ERROR_NORMS]; /* The sums of all cells' estimated squares. */
    Count count;
    Index *cells;
    double *weights; /* How many cells each stands for. */
} ErrorSample;

/* A cell's chance is in proportion to its doubt, so those in most doubt are certain. So are those
 * where the greatest error may lie. The choice is a function of the mesh and u alone. */
ErrorSample sample_choose(const Interpolant *interpolant, Pool *pool);
