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
    double size_weight; /* Of a term that huang lacks, against cells that are too large; or 0. */
} Functional;

Functional functional_default(FunctionalKind kind);

/* With `safeguards`, the functional with what the papers' lacks; without, the papers' own. */
Functional functional_guarded(Functional functional, int dim, bool safeguards);

/* Refuses a meaningless parameter (STATUS_USAGE), and warns of one that the theory does not cover.
 * With dim = 0, for a mesh not yet read, it makes the checks that hold in every dimension. */
Status functional_check(const Functional *functional, int dim, Log *log);

/* The k for which the energy under the metric c M is c^k times that under M. */
double functional_degree(const Functional *functional, int dim);
