#include "optimise/descent.h"

#include "flow/strain.h"
#include "linear/vector.h"

#define LARGEST_STRAIN 1.0 /* Of any cell, in the first try of a step. */
#define SUFFICIENT 1e-4    /* Armijo's share of the fall that the slope promises. */

enum { MOST_HALVINGS = 10 };

static Placing placing_copy(const Objective *objective, const Placing *placing, Pool *pool) {
    const Count bound = geometry_constraints(objective->geometry)->count;
    return (Placing){POOL_COPY(pool, double, placing->x, objective->system.length),
                     POOL_COPY(pool, Index, placing->feet, bound), NULL};
}

void descent_start(Descent *descent, Objective *objective, const Placing *placing) {
    const Count length = objective->system.length;
    *descent = (Descent){
        .objective = objective,
        .lbfgs = {.length = length, .solve = stiffness_solve, .context = &descent->stiffness},
        .slider = slider_create(objective->energy.mesh, objective->geometry, placing->x)};
    Pool *pool = &descent->pool;
    descent->stiffness = stiffness_create(objective, pool);
    lbfgs_start(&descent->lbfgs, pool);
    descent->now = placing_copy(objective, placing, pool);
    descent->trial = placing_copy(objective, placing, pool);
    descent->gradient = POOL_NEW(pool, double, length);
    descent->trial_gradient = POOL_NEW(pool, double, length);
    descent->direction = POOL_NEW(pool, double, length);
}

void descent_free(Descent *descent) {
    slider_free(&descent->slider);
    pool_free(&descent->pool);
}

bool descent_resume(Descent *descent) {
    descent->value =
        objective_evaluate(descent->objective, &descent->now, INFINITY, descent->gradient);
    return isfinite(descent->value);
}

static bool try_step(Descent *descent, double fraction, double slope) {
    const Placing *now = &descent->now;
    const Placing *trial = &descent->trial;
    slider_step(&descent->slider, now->x, now->feet, fraction, descent->direction, trial->x,
                trial->feet);
    const double ceiling = descent->value + SUFFICIENT * fraction * slope;
    const double value =
        objective_evaluate(descent->objective, trial, ceiling, descent->trial_gradient);
    if (!(value < ceiling)) {
        return false;
    }
    lbfgs_learn(&descent->lbfgs, now->x, trial->x, descent->gradient, descent->trial_gradient);
    SWAP(Placing, descent->now, descent->trial);
    SWAP(double *, descent->gradient, descent->trial_gradient);
    descent->value = value;
    return true;
}

bool descent_step(Descent *descent) {
    const System *system = &descent->objective->system;
    stiffness_assemble(&descent->stiffness, descent->now.x, descent->direction);
    lbfgs_direction(&descent->lbfgs, descent->gradient, descent->direction);
    system_project(system, descent->direction);
    const double slope = vector_dot(system->length, descent->gradient, descent->direction);
    const double strain = strain_of(system->mesh, descent->now.x, descent->direction).max;
    double fraction = real_min(LARGEST_STRAIN / strain, 1);
    for (int halvings = 0; slope < 0 && halvings <= MOST_HALVINGS; halvings++) {
        if (try_step(descent, fraction, slope)) {
            return true;
        }
        fraction /= 2;
    }
    descent->lbfgs.count = 0;
    return false;
}

bool descent_undo(Descent *descent) {
    SWAP(Placing, descent->now, descent->trial);
    return descent_resume(descent);
}
