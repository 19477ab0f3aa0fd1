/* The choice of alpha in B = I + |H| / alpha, for M = det(B)^-a |B|^b B. */
#pragma once

#include "base/lanes.h"
#include "metric/build.h"

/* The eigenvalues of |H| over the mesh. */
typedef struct {
    int dim;
    MetricNorm norm;
    int order; /* Of the cells. */
    Count row_count;
    const Lanes *value;    /* [block][dim] */
    const Lanes *weight;   /* [block]: for integrals; zero past the last vertex. */
    const Lanes *log_size; /* [block], or NULL: weights are divided by size^dim, to count cells. */
    double greatest;       /* Of all the values; positive. */
    double density;        /* What alpha_auto aims for; above 1. */
} Spectrum;

/* The exponents a and b, which equidistribute an error that goes as (h' B h)^((order + 1) / 2). */
static inline double det_exponent(const Spectrum *s) {
    return 1.0 / (s->dim + 2 * s->order + (s->norm == NORM_L2 ? 2 : 0));
}

static inline double norm_exponent(const Spectrum *s) {
    return s->norm == NORM_L2 ? 0 : 2 * det_exponent(s);
}

/* The alpha for which the mean of sqrt(det M) is the spectrum's density. */
double alpha_auto(const Spectrum *spectrum);

/* HKR15 (2.4): the alpha for which alpha I + |H| gives twice the measure that |H| gives. */
double alpha_hkr15(const Spectrum *spectrum);

/* Whether |H| is singular throughout, so that the rule of HKR15 has no solution. */
bool spectrum_is_singular(const Spectrum *spectrum);

/* The least alpha, as a share of the greatest eigenvalue, that leaves B fit to compute with. */
#define LEAST_ALPHA 1e-10
