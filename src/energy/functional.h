/* The meshing functionals and their parameters. */
#pragma once

#include "base/status.h"

typedef enum {
    FUNCTIONAL_HUANG,
    FUNCTIONAL_WINSLOW,
    FUNCTIONAL_HARMONIC,
    FUNCTIONAL_HUANG_RUSSELL,
    FUNCTIONAL_KOLASINSKI_HUANG
} FunctionalKind;

typedef struct {
    FunctionalKind kind;
    double theta[4]; /* huang uses the first alone. */
    double p, nu;
    bool safeguards; /* The terms that the papers lack: see energy/density.h. */
} Functional;

/* As the papers give it, without the safeguards. */
Functional functional_default(FunctionalKind kind);

/* Whether it has the term against large cells. In one dimension the least energy is exact
 * equidistribution without it. */
static inline bool functional_limits_size(const Functional *functional, int dim) {
    return functional->safeguards && dim > 1;
}

/* Refuses a meaningless parameter (STATUS_USAGE), and warns of one that the theory does not cover.
 * With dim = 0, for a mesh not yet read, it makes the checks that hold in every dimension. */
Status functional_check(const Functional *functional, int dim, Log *log);

/* The k for which the energy under the metric c M is c^k times that under M. */
double functional_degree(const Functional *functional, int dim);
