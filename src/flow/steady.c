/* Linearly implicit backward Euler, (tau / (P dt) + K) dz = -dI/dz, with dt so long that a step is
 * all but Newton's. What a guard refuses is halved. */
#include "flow/integrator.h"

#include "linear/vector.h"

#include <stdio.h>
#include <stdlib.h>

/* Solving more closely saves no steps, since the metric moves on. */
static const double reduction = 0.1;

/* A mesh that no step improves is at rest if it was to move less than this; else it is stuck. */
static const double near_rest = 0.5;

/* Fits the length of the next step to how the last one turned out. The slope of the energy along
 * that step, before and after, shows whether it went too far. */
static void adapt_damping(Stepper *stepper, double residual) {
    const System *system = &stepper->state->system;
    if (stepper->steps > 0) {
        const double after = vector_dot(system->length, system->gradient, stepper->previous);
        const double left = after / stepper->slope; /* Negative when it overshot. */
        stepper->damping = real_min(stepper->damping / real_max(1 - left, 0.5), 1);
    }
    if (stepper->steps == 0 || residual < 0.9 * stepper->best) {
        stepper->best = residual;
        stepper->idle = 0;
    } else {
        stepper->idle++;
    }
}

Status step_to_rest(Stepper *stepper, Advance *advance) {
    State *state = stepper->state;
    System *system = &state->system;
    const double tolerance = stepper->options->tolerance;
    if (stepper->steps == 0) {
        stepper->previous = POOL_NEW(&stepper->pool, double, system->length);
        stepper->damping = 1;
        system_shift(system, system_least_shift(system), NULL);
    }
    state_linearise(state, true);
    advance->iterations = system_solve(system, system->gradient, reduction, state->step);
    const double size = state_size(state, state->step);
    advance->residual = size;
    if (size < NEGLIGIBLE_STRAIN) {
        advance->outcome = OUTCOME_AT_REST;
        return STATUS_OK;
    }
    adapt_damping(stepper, size);

    Verdict verdict = VERDICT_FOLDED;
    double fraction = stepper->damping;
    if (state->guard != GUARD_TRUE && stepper->idle > 2) {
        fraction = real_min(fraction, ldexp(1, 2 - (int)stepper->idle));
    }
    for (int tries = 0; isfinite(size) && tries < 40; tries++, fraction /= 2) {
        TRY(state_try(state, fraction, state->step, &verdict));
        if (getenv("MMDEBUG")) {
            const Strain s = strain_of(state->drive.mesh, state_z(state), state->step);
            fprintf(stderr,
                    "%s step %ld its %ld rms %.2e max %.2e frac %.3f verdict %d E %.7f trial %.7f "
                    "scale %g\n",
                    state->chart ? "xi" : "x", stepper->steps, advance->iterations, s.rms, s.max,
                    fraction, verdict, state->value.value, state->trial_value.value,
                    state->value.scale);
        }
        if (verdict == VERDICT_GOOD || fraction * size < tolerance) {
            break;
        }
    }
    advance->moved = verdict == VERDICT_GOOD;
    advance->dt = fraction * stepper->options->tau / system_least_shift(system);
    if (size <= tolerance || (!advance->moved || fraction * size <= tolerance / 4)) {
        advance->outcome =
            size < near_rest || size <= tolerance ? OUTCOME_AT_REST : OUTCOME_STALLED;
    }
    stepper->damping = fraction;
    stepper->slope = vector_dot(system->length, system->gradient, state->step);
    vector_scale(system->length, 1, state->step, stepper->previous);
    return STATUS_OK;
}
