/* Preconditioned conjugate gradients. */
#pragma once

#include "base/types.h"

/* Both maps are symmetric and positive on the space that holds the right-hand side. */
typedef struct {
    Count length;
    void (*apply)(void *context, const double *in, double *out);
    void (*precondition)(void *context, const double *in, double *out);
    void *context;
    double *work; /* [2][length] */
} CgSystem;

typedef struct {
    double reduction; /* Of the residual, in the preconditioner's norm. */
    Count iterations;
} CgLimits;

/* Solves A x = b from x = 0, and returns the number of iterations. b becomes the residual. */
Count cg_solve(const CgSystem *system, CgLimits limits, double *b, double *x);
