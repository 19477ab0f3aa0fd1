#include "flow/integrator.h"

#include "linear/vector.h"

enum { GAUGE_PERIOD = 16 };

void stepper_gauge(Stepper *stepper, Advance *advance) {
    State *state = stepper->state;
    System *system = &state->system;
    const double tolerance = real_max(stepper->options->tolerance, NEGLIGIBLE_STRAIN);
    const double norm = sqrt(vector_dot(system->length, system->gradient, system->gradient));
    advance->residual = stepper->scale * norm;
    if (stepper->steps % GAUGE_PERIOD == 0 || advance->residual <= tolerance) {
        state_linearise(state, true);
        system_shift(system, system_least_shift(system), NULL);
        system_solve(system, system->gradient, 0.1, state->step);
        advance->residual = state_size(state, state_strain(state, state->step));
        stepper->scale = norm > 0 ? advance->residual / norm : 0;
    }
    if (advance->residual <= tolerance) {
        advance->outcome = OUTCOME_AT_REST;
    }
}

double stepper_clip(const Stepper *stepper, double dt) {
    const double left = stepper->options->t_end - stepper->t;
    return left < dt * (1 + 1e-9) ? left : dt;
}
