#include "flow/state.h"

#include "base/lanes_math.h"
#include "base/parallel.h"
#include "flow/warm_start.h"
#include "guard/barrier.h"
#include "linear/vector.h"

#include <stdlib.h>

/* The part by which the loose rule lets the energy rise, in the xi form and in the x form. */
static const double carried_slack = 1e-3;
static const double sampled_slack = 2e-2;

/* A metric that is the same everywhere is not stored again. */
static Coordinates coords_new(const Problem *problem, double *m, Pool *pool) {
    const Mesh *mesh = problem->energy.mesh;
    const Count n = mesh->vertex_count;
    const bool varies = problem->metric && !metric_is_uniform(problem->metric);
    return (Coordinates){POOL_NEW(pool, double, (mesh->space) * n),
                         POOL_NEW(pool, Index, geometry_constraints(problem->geometry)->count),
                         varies ? POOL_NEW(pool, double, sym_size(mesh->space) * n) : m};
}

static void copy_coords(const State *state, const Coordinates *from, const Coordinates *to) {
    const Mesh *mesh = state->problem->energy.mesh;
    vector_scale(state->system.length, 1, from->x, to->x);
    COPY(to->feet, from->feet, geometry_constraints(state->problem->geometry)->count);
    if (from->m != to->m) {
        vector_scale(mesh->vertex_count * sym_size(mesh->space), 1, from->m, to->m);
    }
}

State state_create(const Problem *problem, const Coordinates *coords, WarmStart *warm, Log *log) {
    const Mesh *mesh = problem->energy.mesh;
    State state = {.problem = problem,
                   .log = log,
                   .now = *coords,
                   .value = energy_value(&problem->energy, coords->x, coords->m),
                   .system = warm_start_system(warm, mesh)};
    state.trial = coords_new(problem, coords->m, &state.pool);
    state.step = POOL_NEW(&state.pool, double, state.system.length);
    guard_resume(problem->guard, coords_positions(coords));
    state.system.layers = guard_slider(problem->guard)->layers;
    state_drive(&state, &problem->energy, NULL, DESCENT_STRICT);
    return state;
}

static bool metric_varies(const State *state) {
    return state->trial.m != state->now.m;
}

void state_finish(State *state, Coordinates *coords) {
    if (state->now.x != coords->x) {
        copy_coords(state, &state->now, coords);
    }
    system_free(&state->system);
    pool_free(&state->pool);
}

static void value_drive(State *state) {
    const Energy *own = &state->problem->energy;
    const Functional *a = &own->functional;
    const Functional *b = &state->drive.functional;
    const bool same = own->reference == state->drive.reference && a->kind == b->kind &&
                      a->p == b->p && a->theta[0] == b->theta[0] && a->safeguards == b->safeguards;
    state->drive_value =
        same ? state->value : energy_value(&state->drive, state->now.x, state->now.m);
    state->barrier =
        state->barrier_weight *
        barrier_of_accepted(state->problem->guard, state->drive.reference, state->now.x);
}

/* The part of the energy that is not in kept layers. Against perfect cells, theirs can be hundreds
 * of times the rest, and a barrier that was weighed by it would drown all that can change. */
static double share_outside_layers(const State *state) {
    const Layers *layers = state->system.layers;
    const Mesh *mesh = state->drive.mesh;
    Reference reference = *state->drive.reference;
    if (!layers || reference.xi) {
        return 1;
    }
    double *weight = NEW(double, mesh->cell_count);
    for (Count c = 0; c < mesh->cell_count; c++) {
        weight[c] = layers_contain(layers, mesh, c) ? 0
                    : reference.weight              ? reference.weight[c]
                                                    : 1;
    }
    reference.weight = weight;
    const Energy outside = {mesh, &reference, state->drive.functional};
    const double share = energy_value(&outside, state->now.x, state->now.m).value /
                         energy_value(&state->drive, state->now.x, state->now.m).value;
    free(weight);
    return share > 0 && share < 1 ? share : 1;
}

/* The gradient of I exp(B), over exp(B), is that of I and I times that of B. */
static void linearise(State *state, const Linearisation *at, bool at_trial, bool hessian) {
    const BarrierPoint barrier = {.reference = state->drive.reference,
                                  .x = at->x,
                                  .xi = at->in_xi ? at->energy->reference->xi : NULL,
                                  .factor = state->barrier_weight * at->value.value,
                                  .at_trial = at_trial};
    system_linearise_guarded(&state->system, *at, state->problem->guard, barrier, hessian);
}

void state_drive(State *state, const Energy *drive, Chart *chart, DescentRule rule) {
    state->drive = *drive;
    state->chart = chart;
    state->rule = rule;
    state->least_energy = state->value.value;
    state->barrier_weight = share_outside_layers(state);
    value_drive(state);
}

void state_linearise(State *state, bool hessian) {
    const Chart *chart = state->chart;
    system_constrain(&state->system, chart ? chart->geometry : state->problem->geometry,
                     state_z(state), chart ? chart->feet : state->now.feet);
    const Linearisation at = {.energy = &state->drive,
                              .x = state->now.x,
                              .m = state->now.m,
                              .value = state->drive_value,
                              .in_xi = chart != NULL,
                              .frozen = !metric_varies(state),
                              .stiffening = state->stiffening};
    linearise(state, &at, false, hessian);
}

void state_drag(const State *state, double *drag) {
    const Mesh *mesh = state->drive.mesh;
    const double power = functional_degree(&state->drive.functional, mesh->dim);
    const double scale = state->drive_value.scale;
    const double factor = energy_factor(&state->drive, scale);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const Matrix m = sym_unpack(mesh->space, state->now.m + v * sym_size(mesh->space));
        const double size = log(matrix_det(mesh->space, &m)) / mesh->space;
        drag[v] = factor * exp(power * (size + log(scale)));
    }
}

/* Puts the settled trial mesh to the guard. */
static bool admit(State *state, bool back_off) {
    Guard *guard = state->problem->guard;
    const Breach breach = guard_admit(guard, coords_positions(&state->now),
                                      coords_positions(&state->trial), back_off);
    state->blamed = guard_held_back(guard);
    for (int kind = 0; kind < BREACH_KINDS; kind++) {
        const Obstacle met = guard_obstacles(guard)[kind];
        state->obstacles[kind] = met.count > 0 ? met : state->obstacles[kind];
    }
    return breach == BREACH_NONE;
}

/* Samples the metric on the trial mesh, which is unfolded, and finds its energy. */
static Status value_trial(State *state) {
    Coordinates *trial = &state->trial;
    if (metric_varies(state)) {
        TRY(metric_sample(state->problem->metric, trial->x, trial->feet, trial->m, state->log));
    }
    state->trial_value = energy_value(&state->problem->energy, trial->x, trial->m);
    return STATUS_OK;
}

static void step_x(State *state, double fraction, const double *step) {
    slider_step(guard_slider(state->problem->guard), state->now.x, state->now.feet, fraction, step,
                state->trial.x, state->trial.feet);
}

Status state_linearise_at(State *state, const double *step, Verdict *verdict) {
    Chart *chart = state->chart;
    Linearisation at = {.energy = &state->drive, .in_xi = chart, .frozen = !metric_varies(state)};
    *verdict = VERDICT_REFUSED;
    if (chart && chart_move(chart, 1, step)) {
        const Reference moved = {.xi = chart->moved, .weight = state->drive.reference->weight};
        const Energy energy = {state->drive.mesh, &moved, state->drive.functional};
        at =
            (Linearisation){&energy, state->now.x, state->now.m, state->drive_value, .in_xi = true};
        system_constrain(&state->system, chart->geometry, chart->moved, chart->moved_feet);
        linearise(state, &at, false, false);
        *verdict = VERDICT_GOOD;
    } else if (!chart) {
        step_x(state, 1, step);
        if (!admit(state, false)) {
            return STATUS_OK;
        }
        TRY(value_trial(state));
        at.x = state->trial.x;
        at.m = state->trial.m;
        at.value = state->trial_value;
        system_constrain(&state->system, state->problem->geometry, at.x, state->trial.feet);
        linearise(state, &at, true, false);
        *verdict = VERDICT_GOOD;
    }
    return STATUS_OK;
}

/* With any slack, the functionals other than Huang's two creep to meshes that miss a feature. */
static double slack_in_xi(const State *state) {
    const FunctionalKind kind = state->drive.functional.kind;
    return kind == FUNCTIONAL_HUANG || kind == FUNCTIONAL_HUANG_RUSSELL ? carried_slack : 0;
}

/* Accepts the settled trial mesh if the guard admits it and the energy has fallen as the rule asks.
 * With `carried`, its metric is the old one's interpolant. */
static Status judge(State *state, bool carried, Verdict *verdict) {
    Guard *guard = state->problem->guard;
    *verdict = VERDICT_REFUSED;
    if (!admit(state, true) || (state->follows_time && guard_obstacles(guard)[BREACH_FOLD].count)) {
        return STATUS_OK;
    }
    /* The factor by which the barrier's fall lets the energy rise. */
    const double relief = lanes_exp(lanes_all(
        state->barrier - state->barrier_weight *
                             barrier_of_trial(guard, state->drive.reference, state->trial.x)))[0];
    *verdict = VERDICT_RISEN;
    if (carried && !(energy_value(&state->drive, state->trial.x, state->trial.m).value <
                     (1 + slack_in_xi(state)) * relief * state->drive_value.value)) {
        return STATUS_OK;
    }
    TRY(value_trial(state));
    const double slack = state->rule == DESCENT_STRICT ? 0 : sampled_slack;
    const double most = state->rule == DESCENT_ANY || carried
                            ? INFINITY
                            : (1 + slack) * relief * state->least_energy;
    if (!(state->trial_value.value < most)) {
        return STATUS_OK;
    }
    *verdict = VERDICT_GOOD;
    guard_accept(guard, coords_positions(&state->trial));
    SWAP(Coordinates, state->now, state->trial);
    state->value = state->trial_value;
    state->least_energy = real_min(state->value.value, relief * state->least_energy);
    value_drive(state);
    return STATUS_OK;
}

Status state_try_x(State *state, double fraction, const double *step, Verdict *verdict) {
    step_x(state, fraction, step);
    return judge(state, false, verdict);
}

Status state_try(State *state, double fraction, const double *step, Verdict *verdict) {
    if (!state->chart) {
        return state_try_x(state, fraction, step, verdict);
    }
    if (!chart_move(state->chart, fraction, step)) {
        *verdict = VERDICT_REFUSED;
        return STATUS_OK;
    }
    const bool carried = state->rule == DESCENT_LOOSE;
    Coordinates trial = state->trial;
    trial.m = carried && metric_varies(state) ? trial.m : NULL;
    chart_carry(state->chart, state->problem->geometry, state->now, trial);
    slider_settle(guard_slider(state->problem->guard), trial.x, trial.feet);
    return judge(state, carried, verdict);
}

/* The trial's arrays hold the mesh before that step. */
Strain state_strain_taken(const State *state) {
    double *move = memory_resize(NULL, state->system.length, sizeof(double));
    vector_add(state->system.length, state->now.x, -1, state->trial.x, move);
    const Strain strain = strain_of(state->drive.mesh, state->trial.x, move);
    free(move);
    return strain;
}

Strain state_strain(const State *state, const double *step) {
    return strain_of(state->drive.mesh, state_z(state), step);
}

/* The worst cell may be further from rest than the mean one. Less so in the x form, which opens a
 * sliver by only a third at each step. */
double state_size(const State *state, Strain strain) {
    return real_max(strain.max / (state->chart ? 30 : 12), strain.rms);
}

Coordinates state_save(const State *state, Pool *pool) {
    const Coordinates saved = coords_new(state->problem, state->now.m, pool);
    copy_coords(state, &state->now, &saved);
    return saved;
}

void state_restore(State *state, const Coordinates *saved) {
    copy_coords(state, saved, &state->now);
    guard_resume(state->problem->guard, coords_positions(&state->now));
    state->value = energy_value(&state->problem->energy, state->now.x, state->now.m);
    state->least_energy = state->value.value;
    value_drive(state);
}
