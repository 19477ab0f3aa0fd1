/* The explicit Runge-Kutta pair of Dormand and Prince, of orders five and four, with control of
 * the error. In the xi form the physical mesh stands still through the stages of a step. */
#include "flow/integrator.h"

#include "base/parallel.h"
#include "linear/vector.h"

enum { STAGES = 7, MAX_TRIES = 60, MAX_RISES = 6, STIFFNESS_PERIOD = 16 };

/* Row s gives stage s. The last is the step itself, and the row after it the error. */
static const double tableau[STAGES + 1][STAGES] = {
    {0},
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
    {71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40},
};

/* The error of a step may strain a cell by this much. */
static const double allowed_error = 1e-3;

static double *stage(const Stepper *stepper, int s) {
    return stepper->stages + s * stepper->state->system.length;
}

/* -(P / tau) times the system's gradient. */
static void store_velocity(const Stepper *stepper, double *velocity) {
    const System *system = &stepper->state->system;
    const Count space = system->mesh->space;
    PARALLEL_FOR(system->mesh->vertex_count > 2 * PARALLEL_GRAIN)
    for (Count v = 0; v < system->mesh->vertex_count; v++) {
        const double factor = -1 / (stepper->options->tau * stepper->drag[v]);
        for (Count i = v * space; i < (v + 1) * space; i++) {
            velocity[i] = factor * system->gradient[i];
        }
    }
    system_project(system, velocity);
}

static void combine(const Stepper *stepper, int row, double dt, double *out) {
    const Count length = stepper->state->system.length;
    vector_scale(length, dt * tableau[row][0], stage(stepper, 0), out);
    for (int s = 1; s < row; s++) {
        vector_add(length, out, dt * tableau[row][s], stage(stepper, s), out);
    }
}

/* Leaves the step in state->step. The error is infinite when a stage folds a cell. */
static Status run_stages(Stepper *stepper, double dt, double *error) {
    State *state = stepper->state;
    *error = INFINITY;
    for (int s = 1; s < STAGES; s++) {
        combine(stepper, s, dt, state->step);
        Verdict verdict;
        TRY(state_linearise_at(state, state->step, &verdict));
        if (verdict != VERDICT_GOOD) {
            return STATUS_OK;
        }
        store_velocity(stepper, stage(stepper, s));
    }
    combine(stepper, STAGES, dt, stage(stepper, STAGES));
    *error = state_strain(state, stage(stepper, STAGES)).max;
    return STATUS_OK;
}

/* Any positive P has the same mesh at rest. The inverse of a vertex's stiffness lets all of them
 * move as fast as is stable, which the stiffest would otherwise forbid. */
static void choose_drag(Stepper *stepper) {
    if (isfinite(stepper->options->t_end)) {
        state_drag(stepper->state, stepper->drag);
    } else if (stepper->steps % STIFFNESS_PERIOD == 0) {
        state_linearise(stepper->state, true);
        system_stiffness(&stepper->state->system, stepper->drag);
    }
}

static void start(Stepper *stepper) {
    const System *system = &stepper->state->system;
    stepper->drag = POOL_NEW(&stepper->pool, double, system->mesh->vertex_count);
    stepper->stages = POOL_NEW(&stepper->pool, double, (STAGES + 1) * system->length);
}

Status step_rk45(Stepper *stepper, Advance *advance) {
    State *state = stepper->state;
    const double longest = stepper->options->dt > 0 ? stepper->options->dt : INFINITY;
    if (stepper->steps == 0) {
        start(stepper);
    }
    state_linearise(state, false);
    stepper_gauge(stepper, advance);
    if (advance->outcome == OUTCOME_AT_REST) {
        return STATUS_OK;
    }
    choose_drag(stepper);
    store_velocity(stepper, stage(stepper, 0));
    if (stepper->steps == 0) {
        stepper->dt = 0.01 / state_strain(state, stage(stepper, 0)).max;
    }
    /* At the limit of stability the error is a jitter, which must stay below what is left. */
    const double allowed = real_min(allowed_error, 0.01 * advance->residual);

    for (int tries = 0, rises = 0; tries < MAX_TRIES; tries++) {
        advance->dt = stepper_clip(stepper, real_min(stepper->dt, longest));
        double error;
        TRY(run_stages(stepper, advance->dt, &error));
        const double factor = 0.85 * pow(allowed / error, 0.17);
        stepper->dt = advance->dt * real_min(real_max(factor, 0.2), tries == 0 ? 3 : 1);
        if (!(error <= allowed)) {
            continue;
        }
        Verdict verdict;
        TRY(state_try(state, 1, state->step, &verdict));
        if (verdict == VERDICT_GOOD) {
            advance->moved = true;
            return STATUS_OK;
        }
        if (verdict == VERDICT_RISEN && ++rises >= MAX_RISES) {
            advance->outcome = OUTCOME_SETTLED;
            return STATUS_OK;
        }
        stepper->dt = advance->dt / 2;
    }
    advance->outcome = OUTCOME_STALLED;
    return STATUS_OK;
}
