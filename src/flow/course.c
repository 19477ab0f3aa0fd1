#include "flow/course.h"

#include "base/clock.h"

enum { LONGEST_LEAP = 100 };

static void record(Course *course, const Advance *advance) {
    FlowResult *result = course->result;
    if (advance->moved) {
        const double t_end = course->options->t_end;
        result->t = advance->dt >= t_end - result->t ? t_end : result->t + advance->dt;
    }
    if (result->history_count == course->capacity) {
        course->capacity = 2 * course->capacity + 64;
        result->history = memory_resize(result->history, course->capacity, sizeof(FlowStep));
    }
    const EnergyValue *value = &course->state.value;
    FlowStep *row = &result->history[result->history_count++];
    *row = (FlowStep){result->steps,     result->t,         advance->dt,        value->value,
                      value->min_volume, advance->residual, advance->iterations};
    if (advance->moved && course->options->progress) {
        course->options->progress(course->options->context, row);
    }
}

Course course_create(const Problem *problem, const FlowOptions *options, const Placing *placing,
                     FlowResult *result, Log *log) {
    Course course = {.state = state_create(problem, placing, options->warm, log),
                     .options = options,
                     .result = result,
                     .deadline = clock_seconds() + options->time_limit};
    record(&course, &(Advance){0});
    return course;
}

/* Why no further step may be taken, or NULL. */
static const char *limit_reached(const Course *course) {
    if (course->result->t >= course->options->t_end) {
        return "t_end";
    }
    if (course->result->steps >= course->options->max_steps) {
        return "max_steps";
    }
    return clock_seconds() >= course->deadline ? "time_limit" : NULL;
}

/* With a `sum`, the steps are added to it and not to the history. */
static Status integrate(Course *course, Step step, const FlowOptions *options, Advance *sum) {
    FlowResult *result = course->result;
    Stepper stepper = {.state = &course->state, .options = options};
    Status status = STATUS_OK;
    Outcome outcome = OUTCOME_MOVING;
    course->blocked = false;
    while (status == STATUS_OK && outcome == OUTCOME_MOVING &&
           !(result->stop = limit_reached(course)) && !(sum && stepper.steps == LONGEST_LEAP)) {
        Advance advance = {0};
        stepper.t = result->t;
        ZERO(course->state.obstacles, BREACH_KINDS);
        status = step(&stepper, &advance);
        stepper.steps++;
        outcome = advance.outcome;
        course->blocked = advance.blocked;
        result->linear_iterations += advance.iterations;
        result->residual = advance.residual;
        for (int kind = 0; kind < BREACH_KINDS; kind++) {
            const Obstacle pinned = stepper.pins.obstacles[kind];
            const Obstacle met = course->state.obstacles[kind];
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
            record(course, &advance);
        }
    }
    if (!result->stop) {
        result->stop = outcome == OUTCOME_STALLED ? "stalled" : "tolerance";
    }
    course->state.stiffening = NULL; /* These were the stepper's. */
    system_pin(&course->state.system, NULL);
    pool_free(&stepper.pool);
    return status;
}

Status course_follow(Course *course, Step step, const FlowOptions *options) {
    return integrate(course, step, options, NULL);
}

Status course_leap(Course *course, Step step, const FlowOptions *options, bool *landed) {
    State *state = &course->state;
    Pool pool = {0};
    const Placing start = state_save(state, &pool);
    const double energy = state->value.value;
    const bool blocked = course->blocked;
    const FlowResult before = *course->result;
    Advance sum = {0};
    const Status status = integrate(course, step, options, &sum);
    *landed = status == STATUS_OK && state->value.value < energy;
    if (*landed) {
        record(course, &sum);
    } else {
        state_restore(state, &start);
        course->blocked = blocked;
        course->result->stop = limit_reached(course) ? course->result->stop : before.stop;
        course->result->residual = before.residual;
        COPY(course->result->obstacles, before.obstacles, BREACH_KINDS);
    }
    pool_free(&pool);
    return status;
}
