/* Linearly implicit backward Euler in time: (tau / (P dt) + K) dz = -dI/dz. */
#include "flow/integrator.h"

static const double reduction = 1e-3;

/* Without `dt`, a step is to strain the cells by about this much, and a run takes this many steps
 * at least. */
static const double step_strain = 0.02;
enum { LEAST_STEPS = 20, MAX_HALVINGS = 40, MAX_RISES = 6 };

static double longest_step(const FlowOptions *options) {
    return options->dt > 0 ? options->dt : options->t_end / LEAST_STEPS;
}

Status step_backward_euler(Stepper *stepper, Advance *advance) {
    State *state = stepper->state;
    System *system = &state->system;
    const FlowOptions *options = stepper->options;
    if (stepper->steps == 0) {
        stepper->drag = POOL_NEW(&stepper->pool, double, system->mesh->vertex_count);
        stepper->dt = longest_step(options);
    }
    state_linearise(state, true);
    stepper_gauge(stepper, advance);
    if (advance->outcome == OUTCOME_AT_REST) {
        return STATUS_OK;
    }
    state_drag(state, stepper->drag);

    for (int tries = 0, rises = 0; tries < MAX_HALVINGS; tries++) {
        advance->dt = stepper_clip(stepper, stepper->dt);
        system_shift(system, options->tau / advance->dt, stepper->drag);
        advance->iterations += system_solve(system, system->gradient, reduction, state->step);
        const double size = state_size(state, state_strain(state, state->step));
        Verdict verdict = VERDICT_REFUSED;
        if (options->dt > 0 || size < 2 * step_strain) {
            TRY(state_try(state, 1, state->step, &verdict));
        }
        if (verdict == VERDICT_GOOD) {
            const double growth = options->dt > 0 ? 2 : real_min(step_strain / size, 2);
            stepper->dt = real_min(growth * stepper->dt, longest_step(options));
            advance->moved = true;
            return STATUS_OK;
        }
        if (verdict == VERDICT_RISEN && ++rises >= MAX_RISES && size < 1e-3) {
            advance->outcome = OUTCOME_SETTLED;
            return STATUS_OK;
        }
        stepper->dt = advance->dt / 2;
    }
    advance->outcome = OUTCOME_STALLED;
    return STATUS_OK;
}
