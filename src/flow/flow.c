#include "flow/flow.h"

#include "base/clock.h"
#include "flow/integrator.h"

#include <stdlib.h>

typedef struct {
    State state;
    const FlowOptions *options;
    FlowResult *result;
    Count capacity; /* Of the history. */
    double deadline;
} Run;

static void record(Run *run, const Advance *advance) {
    FlowResult *result = run->result;
    if (result->steps >= run->capacity) {
        run->capacity = 2 * run->capacity + 64;
        result->history = memory_resize(result->history, run->capacity, sizeof(FlowStep));
    }
    const EnergyValue *value = &run->state.value;
    FlowStep *row = &result->history[result->steps];
    *row = (FlowStep){result->steps,     result->t,         advance->dt,        value->value,
                      value->min_volume, advance->residual, advance->iterations};
    if (run->options->progress) {
        run->options->progress(run->options->context, row);
    }
}

/* Why no further step may be taken, or NULL. */
static const char *limit_reached(const Run *run) {
    if (run->result->t >= run->options->t_end) {
        return "t_end";
    }
    if (run->result->steps >= run->options->max_steps) {
        return "max_steps";
    }
    return clock_seconds() >= run->deadline ? "time_limit" : NULL;
}

/* Steps until the mesh rests or a limit is met, and says which in the result. */
static Status integrate(Run *run, Step step, const FlowOptions *options) {
    FlowResult *result = run->result;
    Stepper stepper = {.state = &run->state, .options = options};
    Status status = STATUS_OK;
    while (status == STATUS_OK && !(result->stop = limit_reached(run))) {
        Advance advance = {0};
        stepper.t = result->t;
        status = step(&stepper, &advance);
        stepper.steps++;
        result->linear_iterations += advance.iterations;
        result->residual = advance.residual;
        if (result->steps == 0) {
            result->history[0].residual = advance.residual;
        }
        if (advance.moved) {
            const bool last = advance.dt >= options->t_end - result->t;
            result->t = last ? options->t_end : result->t + advance.dt;
            result->steps++;
            record(run, &advance);
        }
        if (advance.outcome != OUTCOME_MOVING) {
            result->stop = advance.outcome == OUTCOME_AT_REST ? "tolerance" : "stalled";
            break;
        }
    }
    pool_free(&stepper.pool);
    return status;
}

static Status run_stages(Run *run, Placing *placing);

static Status run_problem(const Problem *problem, const FlowOptions *options, Placing *placing,
                          FlowResult *result, Log *log) {
    Run run = {state_create(problem, placing, log), options, result, 0,
               clock_seconds() + options->time_limit};
    record(&run, &(Advance){0});
    const Status status = run_stages(&run, placing);
    state_finish(&run.state, placing);
    return status;
}

/* Near rest, K is the Laplacian of the reference mesh times a constant, whatever the metric. So
 * that is the matrix to make multigrid from, once. */
static void precondition_by_reference(State *state) {
    const Chart *chart = state->chart;
    const Linearisation at = {&state->drive, chart->xi, NULL, {.scale = 1}, .in_xi = true};
    system_constrain(&state->system, chart->geometry, chart->xi, chart->feet);
    system_linearise(&state->system, at, true);
    system_refresh(&state->system);
}

static bool goes_straight_to_rest(const FlowOptions *options) {
    return options->integrator == INTEGRATOR_BACKWARD_EULER && !isfinite(options->t_end) &&
           options->dt == 0;
}

static Guard guard_for(const Run *run, const Chart *chart) {
    const Metric *metric = run->state.problem->metric;
    if (!metric || metric_is_fixed(metric)) {
        return GUARD_TRUE;
    }
    if (!goes_straight_to_rest(run->options)) {
        return GUARD_NONE;
    }
    return chart ? GUARD_CARRIED : GUARD_TRUE;
}

static Status run_stage(Run *run, const Energy *drive, Chart *chart, const FlowOptions *options) {
    state_drive(&run->state, drive, chart, guard_for(run, chart));
    const FunctionalKind kind = drive->functional.kind;
    if (chart && kind != FUNCTIONAL_WINSLOW && kind != FUNCTIONAL_HARMONIC) {
        precondition_by_reference(&run->state);
    }
    if (goes_straight_to_rest(options)) {
        return integrate(run, step_to_rest, options);
    }
    static const Step steps[] = {[INTEGRATOR_BACKWARD_EULER] = step_backward_euler,
                                 [INTEGRATOR_RK45] = step_rk45,
                                 [INTEGRATOR_LI_TANG_ZHANG] = step_li_tang_zhang};
    return integrate(run, steps[options->integrator], options);
}

/* The x form carries vertices far only slowly, and kolasinski-huang has bad minima. So both start
 * from the mesh that the xi form of a convex functional gives. */
static Status start_in_xi(Run *run, Chart *chart) {
    const Reference reference = {.kind = REFERENCE_FILE, .xi = chart->xi};
    Energy drive = run->state.problem->energy;
    drive.reference = drive.reference->xi ? drive.reference : &reference;
    if (drive.functional.kind == FUNCTIONAL_KOLASINSKI_HUANG) {
        drive.functional = functional_default(FUNCTIONAL_HUANG);
    }
    FlowOptions options = *run->options;
    options.tolerance = real_max(options.tolerance, 0.03);
    return run_stage(run, &drive, chart, &options);
}

/* A reference of separate cells is no mesh for the xi form. The nearest thing to one is the mesh
 * that it gives under M = I. */
static Status start_from_smoothed(Run *run, const Placing *placing) {
    const Problem *problem = run->state.problem;
    const Mesh *mesh = problem->energy.mesh;
    Pool pool = {0};
    Placing smooth = {
        POOL_COPY(&pool, double, placing->x, mesh->vertex_count * mesh->space),
        POOL_COPY(&pool, Index, placing->feet, geometry_constraints(problem->geometry)->count),
        NULL};
    const Problem plain = {{mesh, problem->energy.reference, functional_default(FUNCTIONAL_HUANG)},
                           problem->geometry,
                           NULL};
    const FlowOptions options = {.formulation = FORMULATION_X,
                                 .tau = 1,
                                 .t_end = INFINITY,
                                 .tolerance = 0.1,
                                 .max_steps = 20,
                                 .time_limit = run->deadline - clock_seconds()};
    FlowResult result = {0};
    Status status = run_problem(&plain, &options, &smooth, &result, run->state.log);
    run->result->linear_iterations += result.linear_iterations;
    free(result.history);
    if (status == STATUS_OK) {
        Chart chart = chart_create(mesh, smooth.x, problem->geometry, smooth.feet);
        status = start_in_xi(run, &chart);
        chart_free(&chart);
    }
    pool_free(&pool);
    return status;
}

static Status run_stages(Run *run, Placing *placing) {
    const Problem *problem = run->state.problem;
    const Energy *energy = &problem->energy;
    const Mesh *mesh = energy->mesh;
    const double *xi = energy->reference->xi;
    const bool in_xi = run->options->formulation == FORMULATION_XI;
    const bool warm = goes_straight_to_rest(run->options) && mesh->dim == mesh->space &&
                      (!in_xi || energy->functional.kind == FUNCTIONAL_KOLASINSKI_HUANG);
    Chart chart = {0};
    Status status = STATUS_OK;
    if (xi && (in_xi || warm)) {
        const size_t size = (size_t)run->state.system.length * sizeof(double);
        const bool same_domain = memcmp((const void *)xi, placing->x, size) == 0;
        chart = chart_create(mesh, xi, problem->geometry, same_domain ? placing->feet : NULL);
    }
    if (warm && xi) {
        status = start_in_xi(run, &chart);
    } else if (warm && problem->metric && !metric_is_uniform(problem->metric)) {
        status = start_from_smoothed(run, placing);
    }
    if (status == STATUS_OK) {
        status = run_stage(run, energy, in_xi ? &chart : NULL, run->options);
    }
    chart_free(&chart);
    return status;
}

static bool has_freedom(const Problem *problem) {
    const Constraints *constraints = geometry_constraints(problem->geometry);
    bool found = constraints->count < problem->energy.mesh->vertex_count;
    for (Count b = 0; b < constraints->count && !found; b++) {
        found = constraints->freedom[b] > 0;
    }
    return found;
}

static void explain(const FlowOptions *options, const FlowResult *result, Log *log) {
    if (strcmp(result->stop, "no_freedom") == 0) {
        log_warn(log, "nothing can move: every vertex is a corner or is held; refine the mesh, or "
                      "let its boundary slide");
    } else if (strcmp(result->stop, "stalled") == 0) {
        log_warn(log,
                 "stalled after %td steps, short of rest: any further step folds a cell or raises "
                 "the energy; smooth or limit the metric, or refine the mesh",
                 result->steps);
    } else if (!result->converged) {
        log_warn(log,
                 "stopped by %s after %td steps, short of %s; the mesh is valid, and a higher "
                 "%s would improve it",
                 result->stop, result->steps, isfinite(options->t_end) ? "t_end" : "rest",
                 result->stop);
    } else if (result->steps == 0 && options->t_end > 0) {
        log_warn(log, "nothing moved: no step lowers the energy, so the mesh is already the best "
                      "for this metric and reference");
    }
}

Status flow_run(const Problem *problem, const FlowOptions *options, Placing *placing,
                FlowResult *result, Log *log) {
    *result = (FlowResult){0};
    FlowOptions limited = *options;
    const bool free_to_move = has_freedom(problem);
    limited.max_steps = free_to_move ? options->max_steps : 0;
    TRY(run_problem(problem, &limited, placing, result, log));
    result->stop = free_to_move ? result->stop : "no_freedom";
    result->converged = !free_to_move || strcmp(result->stop, "tolerance") == 0 ||
                        strcmp(result->stop, "t_end") == 0;
    explain(options, result, log);
    return STATUS_OK;
}
