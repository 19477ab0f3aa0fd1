#include "flow/integration.h"

#include "base/clock.h"

enum { MOST_UNDOABLE_STEPS = 100 };

static void record(Integration *integration, const Advance *advance) {
    FlowResult *result = integration->result;
    if (advance->moved) {
        const double t_end = integration->options->t_end;
        result->t = advance->dt >= t_end - result->t ? t_end : result->t + advance->dt;
    }
    if (result->history_count == integration->capacity) {
        integration->capacity = 2 * integration->capacity + 64;
        result->history = memory_resize(result->history, integration->capacity, sizeof(FlowStep));
    }
    const EnergyValue *value = &integration->state.value;
    FlowStep *row = &result->history[result->history_count++];
    *row = (FlowStep){result->steps,     result->t,         advance->dt,        value->value,
                      value->min_volume, advance->residual, advance->iterations};
    if (advance->moved && integration->options->progress) {
        integration->options->progress(integration->options->context, row);
    }
}

Integration integration_create(const Problem *problem, const FlowOptions *options,
                               const Coordinates *coords, FlowResult *result, Log *log) {
    Integration integration = {.state = state_create(problem, coords, options->warm, log),
                               .options = options,
                               .result = result,
                               .deadline = clock_seconds() + options->time_limit};
    record(&integration, &(Advance){0});
    return integration;
}

/* Why no further step may be taken, or NULL. */
static const char *limit_reached(const Integration *integration) {
    if (integration->result->t >= integration->options->t_end) {
        return "t_end";
    }
    if (integration->result->steps >= integration->options->max_steps) {
        return "max_steps";
    }
    return clock_seconds() >= integration->deadline ? "time_limit" : NULL;
}

/* With a `sum`, the steps are added to it and not to the history. */
static Status integrate(Integration *integration, Step step, const FlowOptions *options,
                        Advance *sum) {
    FlowResult *result = integration->result;
    Stepper stepper = {.state = &integration->state, .options = options};
    Status status = STATUS_OK;
    Outcome outcome = OUTCOME_MOVING;
    integration->blocked = false;
    while (status == STATUS_OK && outcome == OUTCOME_MOVING &&
           !(result->stop = limit_reached(integration)) &&
           !(sum && stepper.steps == MOST_UNDOABLE_STEPS)) {
        Advance advance = {0};
        stepper.t = result->t;
        ZERO(integration->state.obstacles, BREACH_KINDS);
        status = step(&stepper, &advance);
        stepper.steps++;
        outcome = advance.outcome;
        integration->blocked = advance.blocked;
        result->linear_iterations += advance.iterations;
        result->residual = advance.residual;
        for (int kind = 0; kind < BREACH_KINDS; kind++) {
            const Obstacle pinned = stepper.pins.obstacles[kind];
            const Obstacle met = integration->state.obstacles[kind];
            result->obstacles[kind] = pinned.count > met.count ? pinned : met;
        }
        result->steps += advance.moved;
        if (sum) {
            *sum = (Advance){.moved = true,
                             .dt = sum->dt + advance.dt,
                             .residual = advance.residual,
                             .iterations = sum->iterations + advance.iterations};
            continue;
        }
        if (result->history_count == 1) {
            result->history[0].residual = advance.residual;
        }
        if (advance.moved) {
            record(integration, &advance);
        }
    }
    if (!result->stop) {
        result->stop = outcome == OUTCOME_STALLED ? "stalled" : "tolerance";
    }
    integration->state.stiffening = NULL; /* These were the stepper's. */
    system_pin(&integration->state.system, NULL);
    pool_free(&stepper.pool);
    return status;
}

Status integration_run(Integration *integration, Step step, const FlowOptions *options) {
    return integrate(integration, step, options, NULL);
}

Status integration_run_or_undo(Integration *integration, Step step, const FlowOptions *options,
                               bool *kept) {
    State *state = &integration->state;
    Pool pool = {0};
    const Coordinates start = state_save(state, &pool);
    const double energy = state->value.value;
    const bool blocked = integration->blocked;
    const FlowResult before = *integration->result;
    Advance sum = {0};
    const Status status = integrate(integration, step, options, &sum);
    *kept = status == STATUS_OK && state->value.value < energy;
    if (*kept) {
        record(integration, &sum);
    } else {
        state_restore(state, &start);
        integration->blocked = blocked;
        integration->result->stop =
            limit_reached(integration) ? integration->result->stop : before.stop;
        integration->result->residual = before.residual;
        COPY(integration->result->obstacles, before.obstacles, BREACH_KINDS);
    }
    pool_free(&pool);
    return status;
}
