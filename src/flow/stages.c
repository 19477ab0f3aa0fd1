#include "flow/stages.h"

#include "base/clock.h"
#include "flow/integration.h"
#include "flow/warm_start.h"

#include <stdlib.h>

/* Near rest, K is the Laplacian of the reference mesh times a constant, whatever the metric. So
 * that is the matrix to make multigrid from, once. */
static void precondition_by_reference(State *state, WarmStart *warm) {
    const Chart *chart = state->chart;
    if (warm && warm->multigrid) {
        system_adopt(&state->system, warm->multigrid);
        warm->multigrid = NULL;
    } else {
        const Linearisation at = {&state->drive, chart->xi, NULL, {.scale = 1}, .in_xi = true};
        system_constrain(&state->system, chart->geometry, chart->xi, chart->feet);
        system_linearise(&state->system, at, true);
        system_refresh(&state->system);
    }
    state->system.multigrid_lasts = warm != NULL;
}

static bool goes_straight_to_rest(const FlowOptions *options) {
    return options->integrator == INTEGRATOR_BACKWARD_EULER && !isfinite(options->t_end) &&
           options->dt == 0;
}

/* A fixed metric with a feature that the mesh barely sees can put a rise in the energy between the
 * mesh and a better one. */
static Status run_to_rest(Integration *integration, const FlowOptions *options) {
    State *state = &integration->state;
    TRY(integration_run(integration, step_to_rest, options));
    const Metric *metric = state->problem->metric;
    if (state->rule != DESCENT_STRICT || !integration->blocked || !metric ||
        metric_is_uniform(metric)) {
        return STATUS_OK;
    }
    bool kept;
    state->rule = DESCENT_LOOSE;
    TRY(integration_run_or_undo(integration, step_to_rest, options, &kept));
    state->rule = DESCENT_STRICT;
    return kept ? integration_run(integration, step_to_rest, options) : STATUS_OK;
}

static Status step_once(Stepper *stepper, Advance *advance) {
    TRY(step_to_rest(stepper, advance));
    advance->outcome = OUTCOME_AT_REST;
    return STATUS_OK;
}

/* The term against large cells is logarithmic, so a step under it no more than halves a cell, while
 * one step of the papers' energy in the xi form goes most of the way. So that step comes first
 * where the term is the greater part of the energy. */
static Status approach(Integration *integration, const FlowOptions *options) {
    State *state = &integration->state;
    const Energy drive = state->drive;
    const double whole = state->drive_value.value;
    Energy bare = drive;
    bare.functional.safeguards = false;
    state_drive(state, &bare, state->chart, state->rule);
    if (whole > 2 * state->drive_value.value) {
        state->most_promised = 1;
        TRY(integration_run(integration, step_once, options));
    }
    state_drive(state, &drive, state->chart, state->rule);
    return STATUS_OK;
}

static Status run_stage(Integration *integration, const Energy *drive, Chart *chart,
                        const FlowOptions *options) {
    const Metric *metric = integration->state.problem->metric;
    const bool in_time =
        !goes_straight_to_rest(options) && options->integrator != INTEGRATOR_LI_TANG_ZHANG;
    integration->state.follows_time = in_time;
    const DescentRule otherwise = in_time ? DESCENT_ANY : chart ? DESCENT_LOOSE : DESCENT_STRICT;
    state_drive(&integration->state, drive, chart,
                !metric || metric_is_fixed(metric) ? DESCENT_STRICT : otherwise);
    const FunctionalKind kind = drive->functional.kind;
    if (chart && kind != FUNCTIONAL_WINSLOW && kind != FUNCTIONAL_HARMONIC) {
        const bool own = drive == &integration->state.problem->energy;
        precondition_by_reference(&integration->state, own ? options->warm : NULL);
    }
    if (goes_straight_to_rest(options)) {
        if (chart && (kind == FUNCTIONAL_HUANG || kind == FUNCTIONAL_HUANG_RUSSELL) &&
            functional_limits_size(&drive->functional, drive->mesh->dim)) {
            TRY(approach(integration, options));
        }
        return run_to_rest(integration, options);
    }
    static const Step steps[] = {[INTEGRATOR_BACKWARD_EULER] = step_backward_euler,
                                 [INTEGRATOR_RK45] = step_rk45,
                                 [INTEGRATOR_LI_TANG_ZHANG] = step_li_tang_zhang};
    return integration_run(integration, steps[options->integrator], options);
}

/* The x form carries vertices far only slowly, and kolasinski-huang has bad minima. So both start
 * from the mesh that the xi form of a convex functional gives. */
static Status start_in_xi(Integration *integration, Chart *chart) {
    const Reference reference = {.xi = chart->xi,
                                 .weight = integration->state.problem->energy.reference->weight};
    Energy drive = integration->state.problem->energy;
    drive.reference = drive.reference->xi ? drive.reference : &reference;
    if (drive.functional.kind == FUNCTIONAL_KOLASINSKI_HUANG) {
        drive.functional = functional_default(FUNCTIONAL_HUANG);
        drive.functional.safeguards = integration->state.problem->energy.functional.safeguards;
    }
    FlowOptions options = *integration->options;
    options.tolerance = real_max(options.tolerance, 0.03);
    return run_stage(integration, &drive, chart, &options);
}

/* A reference of separate cells is no mesh for the xi form. The nearest thing to one is the mesh
 * that it gives under M = I. */
static Status start_from_smoothed(Integration *integration) {
    const Problem *problem = integration->state.problem;
    const Mesh *mesh = problem->energy.mesh;
    Pool pool = {0};
    Coordinates smooth = state_save(&integration->state, &pool);
    smooth.m = NULL;
    const Problem plain = {{mesh, problem->energy.reference, functional_default(FUNCTIONAL_HUANG)},
                           problem->geometry,
                           NULL,
                           problem->guard};
    const FlowOptions options = {.formulation = FORMULATION_X,
                                 .tau = 1,
                                 .t_end = INFINITY,
                                 .tolerance = 0.1,
                                 .max_steps = count_min(20, integration->options->max_steps / 4),
                                 .time_limit = integration->deadline - clock_seconds()};
    FlowResult result = {0};
    /* That run makes a system of its own, and two at once would be the peak of memory. */
    System *system = &integration->state.system;
    const Layers *layers = system->layers;
    system_free(system);
    Status status = stages_run(&plain, &options, &smooth, &result, integration->state.log);
    *system = system_create(mesh);
    system->layers = layers;
    integration->result->steps += result.steps;
    integration->result->linear_iterations += result.linear_iterations;
    free(result.history);
    guard_resume(problem->guard, coords_positions(&integration->state.now));
    if (status == STATUS_OK) {
        Chart chart = chart_create(problem, smooth.x, smooth.feet);
        status = start_in_xi(integration, &chart);
        chart_free(&chart);
    }
    pool_free(&pool);
    return status;
}

/* `chart` is on the reference mesh, or is empty when there is none. */
static Status run_stages(Integration *integration, Chart *chart) {
    const Problem *problem = integration->state.problem;
    const Energy *energy = &problem->energy;
    const FlowOptions *options = integration->options;
    const bool in_xi = options->formulation == FORMULATION_XI;
    const bool straight = goes_straight_to_rest(options);
    const bool convex = energy->functional.kind != FUNCTIONAL_KOLASINSKI_HUANG;
    if (options->warm) {
        TRY(warm_start_begin(options->warm, &integration->state,
                             straight && options->max_steps > 0));
    }
    if (straight && chart->xi && !(in_xi && convex)) {
        TRY(start_in_xi(integration, chart));
    } else if (straight && !chart->xi && problem->metric && !metric_is_uniform(problem->metric)) {
        TRY(start_from_smoothed(integration));
    }
    TRY(run_stage(integration, energy, in_xi ? chart : NULL, options));
    /* Interpolation can fold a thin cell however short the step. The x form has none. */
    if (straight && in_xi && convex && integration->blocked) {
        state_drive(&integration->state, energy, NULL, DESCENT_STRICT);
        return integration_run(integration, step_to_rest, options);
    }
    return STATUS_OK;
}

Status stages_run(const Problem *problem, const FlowOptions *options, Coordinates *coords,
                  FlowResult *result, Log *log) {
    const double *xi = problem->energy.reference->xi;
    Integration integration = integration_create(problem, options, coords, result, log);
    Chart chart = {0};
    if (xi) {
        const size_t size = (size_t)integration.state.system.length * sizeof(double);
        const bool same_domain = memcmp((const void *)xi, coords->x, size) == 0;
        chart = chart_create(problem, xi, same_domain ? coords->feet : NULL);
    }
    const Status status = run_stages(&integration, &chart);
    chart_free(&chart);
    if (options->warm) {
        warm_start_end(options->warm, &integration.state);
    }
    state_finish(&integration.state, coords);
    return status;
}
