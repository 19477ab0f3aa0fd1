#include "optimise/descent.h"

#include "flow/strain.h"
#include "linear/line_search.h"
#include "linear/vector.h"

#include <float.h>

/* Of any cell, in the first try of a step. The guard takes back the few that cannot bear it. */
static const double LARGEST_STRAIN = 3;

/* L-BFGS learns no less curvature along a step than this share of what its model had. */
static const double LEAST_CURVATURE = 0.4;

enum { MOST_HALVINGS = 10, MEMORY = 2 };

static Positions positions_copy(const Objective *objective, Positions from, Pool *pool) {
    const Count bound = geometry_constraints(objective->geometry)->count;
    return (Positions){POOL_COPY(pool, double, from.x, objective->system.length),
                       POOL_COPY(pool, Index, from.feet, bound)};
}

void descent_start(ErrorDescent *descent, Objective *objective, Guard *guard, Positions start) {
    const Count length = objective->system.length;
    *descent = (ErrorDescent){.objective = objective,
                              .guard = guard,
                              .lbfgs = {.length = length,
                                        .memory = MEMORY,
                                        .solve = stiffness_solve,
                                        .context = &descent->stiffness}};
    Pool *pool = &descent->pool;
    descent->stiffness = stiffness_create(objective, pool);
    lbfgs_start(&descent->lbfgs, pool);
    descent->now = positions_copy(objective, start, pool);
    descent->trial = positions_copy(objective, start, pool);
    descent->gradient = POOL_NEW(pool, double, length);
    descent->last_gradient = POOL_NEW(pool, double, length);
    descent->direction = POOL_NEW(pool, double, length);
    objective->system.layers = guard_slider(guard)->layers;
    guard_resume(guard, descent->now);
    descent->barrier = barrier_of_accepted(guard, objective->energy.reference, start.x);
}

void descent_free(ErrorDescent *descent) {
    pool_free(&descent->pool);
}

bool descent_resume(ErrorDescent *descent) {
    descent->fraction = 0;
    descent->value = objective_value(descent->objective, descent->now.x);
    return isfinite(descent->value);
}

/* Powell's damping. The objective is nearly linear along many steps, which would teach L-BFGS to
 * take huge ones. With B the model, B s = -fraction g_0, so y = g_1 - g_0 is replaced by
 * theta y + (1 - theta) B s; this is done by changing g_0. */
static void learn_from_step(ErrorDescent *descent) {
    const Count n = descent->lbfgs.length;
    double *step = descent->lbfgs.work, *before = descent->last_gradient;
    vector_add(n, descent->now.x, -1, descent->trial.x, step);
    const double slope = vector_dot(n, step, before);
    const double met = vector_dot(n, step, descent->gradient) - slope;
    const double expected = -descent->fraction * slope;
    if (expected > 0 && met < LEAST_CURVATURE * expected) {
        const double theta = (1 - LEAST_CURVATURE) * expected / (expected - met);
        vector_scale(n, theta + (1 - theta) * descent->fraction, before, before);
        vector_add(n, before, 1 - theta, descent->gradient, before);
    }
    lbfgs_learn(&descent->lbfgs, descent->trial.x, descent->now.x, before, descent->gradient);
}

/* Finds the gradient and the stiffness at the present mesh, and learns from the step to it. */
static void linearise(ErrorDescent *descent) {
    Objective *objective = descent->objective;
    System *system = &objective->system;
    const double *x = descent->now.x;
    SWAP(double *, descent->gradient, descent->last_gradient);
    system_constrain(system, objective->geometry, x, descent->now.feet);
    objective_gradient(objective, x, descent->gradient);
    stiffness_assemble(&descent->stiffness, x, descent->direction);
    const BarrierPoint at = {.reference = objective->energy.reference, .x = x, .factor = 1};
    barrier_derivatives(descent->guard, &at, descent->gradient, &system->assembly.matrix);
    stiffness_finish(&descent->stiffness);
    system_project(system, descent->gradient);
    if (descent->fraction > 0) {
        learn_from_step(descent);
    }
}

static double try_step(void *context, double fraction, double ceiling) {
    (void)ceiling;
    ErrorDescent *descent = context;
    Guard *guard = descent->guard;
    const Positions now = descent->now, trial = descent->trial;
    slider_step(guard_slider(guard), now.x, now.feet, fraction, descent->direction, trial.x,
                trial.feet);
    if (guard_admit(guard, now, trial, true) != BREACH_NONE) {
        return INFINITY;
    }
    descent->trial_value = objective_value(descent->objective, trial.x);
    return descent->trial_value +
           barrier_of_trial(guard, descent->objective->energy.reference, trial.x);
}

double descent_step(ErrorDescent *descent) {
    const System *system = &descent->objective->system;
    linearise(descent);
    lbfgs_direction(&descent->lbfgs, descent->gradient, descent->direction);
    system_project(system, descent->direction);
    const double strain = strain_of(system->mesh, descent->now.x, descent->direction).max;
    const LineSearch search = {
        .value = descent->value + descent->barrier,
        .slope = vector_dot(system->length, descent->gradient, descent->direction),
        .fraction = real_min(LARGEST_STRAIN / strain, 1),
        .halvings = MOST_HALVINGS,
        .trial = try_step,
        .context = descent};
    descent->fraction = search.slope < 0 ? line_search(&search) : 0;
    if (descent->fraction == 0) {
        lbfgs_forget(&descent->lbfgs);
        return 0;
    }
    guard_accept(descent->guard, descent->trial);
    SWAP(Positions, descent->now, descent->trial);
    descent->value = descent->trial_value;
    descent->barrier =
        barrier_of_accepted(descent->guard, descent->objective->energy.reference, descent->now.x);
    return real_max(search.value - descent->value - descent->barrier, DBL_MIN);
}
