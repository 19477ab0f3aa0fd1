/* Steps that lower the objective. */
#pragma once

#include "guard/slider.h"
#include "optimise/lbfgs.h"
#include "optimise/stiffness.h"

typedef struct {
    Objective *objective;
    Stiffness stiffness;
    Lbfgs lbfgs;
    Slider slider;
    Placing now, trial; /* They have no metric. */
    double value;
    double *gradient, *trial_gradient, *direction;
    Pool pool;
} Descent;

/* Works on a copy of the placing. */
void descent_start(Descent *descent, Objective *objective, const Placing *placing);
void descent_free(Descent *descent);

/* Call this first, and whenever the objective has changed. False when it is not finite. */
bool descent_resume(Descent *descent);

/* False, with the mesh as it was, when no step was found. Resume before trying again. */
bool descent_step(Descent *descent);

/* Takes back the step just made, and resumes. */
bool descent_undo(Descent *descent);
