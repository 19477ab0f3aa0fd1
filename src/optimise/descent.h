/* L-BFGS steps that lower the objective plus the guard's barrier, each admitted by the guard. */
#pragma once

#include "linear/lbfgs.h"
#include "optimise/stiffness.h"

typedef struct {
    Objective *objective;
    Guard *guard;
    Stiffness stiffness;
    Lbfgs lbfgs;
    Positions now, trial;
    double value, trial_value; /* Of the objective alone. */
    double barrier;
    double *gradient, *last_gradient, *direction;
    /* The share of `direction` that the last step took. Unless it is 0, `trial` and `gradient` are
     * those of the mesh before that step. */
    double fraction;
    Pool pool;
} ErrorDescent;

/* Works on a copy of the positions, which the guard must admit. */
void descent_start(ErrorDescent *descent, Objective *objective, Guard *guard, Positions start);
void descent_free(ErrorDescent *descent);

/* Call this first, and whenever the objective has changed. False when it is not finite. */
bool descent_resume(ErrorDescent *descent);

/* Returns the fall; or 0, with the mesh as it was, when no step was found. Resume before trying
 * again. */
double descent_step(ErrorDescent *descent);
