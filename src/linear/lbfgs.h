/* Limited-memory BFGS: a model of the Hessian, corrected by the last few steps. */
#pragma once

#include "base/memory.h"

enum { LBFGS_MAX_MEMORY = 6 };

typedef struct {
    Count length;
    int memory; /* The most pairs to hold. */
    /* The inverse of a model of the Hessian, which may change from step to step. */
    void (*solve)(void *context, const double *in, double *out);
    void *context;
    int count;                          /* Pairs held, the newest first. */
    double *step[LBFGS_MAX_MEMORY];     /* s */
    double *turn[LBFGS_MAX_MEMORY];     /* y: the change of the gradient over that step. */
    double curvature[LBFGS_MAX_MEMORY]; /* s . y */
    double *work;
} Lbfgs;

/* Set the members up to `context` before this. The pool owns the vectors. */
void lbfgs_start(Lbfgs *lbfgs, Pool *pool);

static inline void lbfgs_forget(Lbfgs *lbfgs) {
    lbfgs->count = 0;
}

/* The model's step to the minimum. */
void lbfgs_direction(Lbfgs *lbfgs, const double *gradient, double *direction);

/* Learns from a step, unless the function curves downward along it. */
void lbfgs_learn(Lbfgs *lbfgs, const double *from, const double *to, const double *gradient_from,
                 const double *gradient_to);
