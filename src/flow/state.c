#include "flow/state.h"

#include "base/parallel.h"
#include "linear/vector.h"

#include <stdlib.h>

/* The part by which a loose guard lets the energy rise, in the xi form and in the x form. */
static const double carried_slack = 1e-3;
static const double sampled_slack = 2e-2;

/* A metric that is the same everywhere is not stored again. */
static Placing placing_new(const Problem *problem, double *m, Pool *pool) {
    const Mesh *mesh = problem->energy.mesh;
    const Count n = mesh->vertex_count;
    const bool varies = problem->metric && !metric_is_uniform(problem->metric);
    return (Placing){POOL_NEW(pool, double, (mesh->space) * n),
                     POOL_NEW(pool, Index, geometry_constraints(problem->geometry)->count),
                     varies ? POOL_NEW(pool, double, sym_size(mesh->space) * n) : m};
}

static void copy_placing(const State *state, const Placing *from, const Placing *to) {
    const Mesh *mesh = state->problem->energy.mesh;
    vector_scale(state->system.length, 1, from->x, to->x);
    COPY(to->feet, from->feet, geometry_constraints(state->problem->geometry)->count);
    if (from->m != to->m) {
        vector_scale(mesh->vertex_count * sym_size(mesh->space), 1, from->m, to->m);
    }
}

State state_create(const Problem *problem, const Placing *placing, Log *log) {
    const Mesh *mesh = problem->energy.mesh;
    State state = {.problem = problem,
                   .log = log,
                   .now = *placing,
                   .value = energy_value(&problem->energy, placing->x, placing->m),
                   .slider = slider_create(mesh, problem->geometry, placing->x),
                   .system = system_create(mesh)};
    state.trial = placing_new(problem, placing->m, &state.pool);
    state.step = POOL_NEW(&state.pool, double, state.system.length);
    state_drive(&state, &problem->energy, NULL, GUARD_TRUE);
    return state;
}

static bool metric_varies(const State *state) {
    return state->trial.m != state->now.m;
}

void state_finish(State *state, Placing *placing) {
    if (state->now.x != placing->x) {
        copy_placing(state, &state->now, placing);
    }
    slider_free(&state->slider);
    system_free(&state->system);
    pool_free(&state->pool);
}

static void value_drive(State *state) {
    const Energy *own = &state->problem->energy;
    const Functional *a = &own->functional;
    const Functional *b = &state->drive.functional;
    const bool same = own->reference == state->drive.reference && a->kind == b->kind &&
                      a->p == b->p && a->theta[0] == b->theta[0];
    state->drive_value =
        same ? state->value : energy_value(&state->drive, state->now.x, state->now.m);
}

void state_drive(State *state, const Energy *drive, Chart *chart, Guard guard) {
    state->drive = *drive;
    state->chart = chart;
    state->guard = guard;
    state->least_energy = state->value.value;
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
    system_linearise(&state->system, at, hessian);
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

static bool trial_is_folded(const State *state) {
    return slider_folds(&state->slider, state->trial.x, state->trial.feet);
}

/* Samples the metric on the trial mesh, which is unfolded, and finds its energy. */
static Status value_trial(State *state) {
    Placing *trial = &state->trial;
    if (metric_varies(state)) {
        TRY(metric_sample(state->problem->metric, trial->x, trial->feet, trial->m, state->log));
    }
    state->trial_value = energy_value(&state->problem->energy, trial->x, trial->m);
    return STATUS_OK;
}

static void step_x(State *state, double fraction, const double *step) {
    slider_step(&state->slider, state->now.x, state->now.feet, fraction, step, state->trial.x,
                state->trial.feet);
}

Status state_linearise_at(State *state, const double *step, Verdict *verdict) {
    Chart *chart = state->chart;
    Linearisation at = {.energy = &state->drive, .in_xi = chart, .frozen = !metric_varies(state)};
    *verdict = VERDICT_FOLDED;
    if (chart && chart_move(chart, 1, step)) {
        const Reference moved = {.xi = chart->moved, .weight = state->drive.reference->weight};
        const Energy energy = {state->drive.mesh, &moved, state->drive.functional};
        at =
            (Linearisation){&energy, state->now.x, state->now.m, state->drive_value, .in_xi = true};
        system_constrain(&state->system, chart->geometry, chart->moved, chart->moved_feet);
        system_linearise(&state->system, at, false);
        *verdict = VERDICT_GOOD;
    } else if (!chart) {
        step_x(state, 1, step);
        if (trial_is_folded(state)) {
            return STATUS_OK;
        }
        TRY(value_trial(state));
        at.x = state->trial.x;
        at.m = state->trial.m;
        at.value = state->trial_value;
        system_constrain(&state->system, state->problem->geometry, at.x, state->trial.feet);
        system_linearise(&state->system, at, false);
        *verdict = VERDICT_GOOD;
    }
    return STATUS_OK;
}

/* The others, given any room, drift to meshes that have lost sight of a feature. */
static double slack_in_xi(const State *state) {
    const FunctionalKind kind = state->drive.functional.kind;
    return kind == FUNCTIONAL_HUANG || kind == FUNCTIONAL_HUANG_RUSSELL ? carried_slack : 0;
}

/* Judges the settled trial mesh. With `carried`, its metric is the old one's interpolant. */
static Status judge(State *state, bool carried, Verdict *verdict) {
    *verdict = VERDICT_FOLDED;
    /* In a bulk mesh the energy sees a fold. */
    if ((!carried || state->drive.mesh->dim < state->drive.mesh->space) && trial_is_folded(state)) {
        return STATUS_OK;
    }
    if (carried) {
        const EnergyValue value = energy_value(&state->drive, state->trial.x, state->trial.m);
        if (!(value.value < (1 + slack_in_xi(state)) * state->drive_value.value)) {
            *verdict = isfinite(value.value) ? VERDICT_RISEN : VERDICT_FOLDED;
            return STATUS_OK;
        }
    }
    TRY(value_trial(state));
    if (!isfinite(state->trial_value.value)) {
        return STATUS_OK;
    }
    const double slack = state->guard == GUARD_TRUE ? 0 : sampled_slack;
    if (state->guard != GUARD_NONE && !carried &&
        !(state->trial_value.value < (1 + slack) * state->least_energy)) {
        *verdict = VERDICT_RISEN;
        return STATUS_OK;
    }
    *verdict = VERDICT_GOOD;
    SWAP(Placing, state->now, state->trial);
    state->value = state->trial_value;
    state->least_energy = real_min(state->value.value, state->least_energy);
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
        *verdict = VERDICT_FOLDED;
        return STATUS_OK;
    }
    const bool carried = state->guard == GUARD_LOOSE;
    Placing trial = state->trial;
    trial.m = carried && metric_varies(state) ? trial.m : NULL;
    chart_carry(state->chart, state->problem->geometry, state->now, trial);
    slider_settle(&state->slider, trial.x, trial.feet);
    return judge(state, carried, verdict);
}

Strain state_strain(const State *state, const double *step) {
    return strain_of(state->drive.mesh, state_z(state), step);
}

/* The worst cell may be further from rest than the mean one. Less so in the x form, which opens a
 * sliver by only a third at each step. */
double state_size(const State *state, Strain strain) {
    return real_max(strain.max / (state->chart ? 30 : 12), strain.rms);
}

Placing state_save(const State *state, Pool *pool) {
    const Placing saved = placing_new(state->problem, state->now.m, pool);
    copy_placing(state, &state->now, &saved);
    return saved;
}

void state_restore(State *state, const Placing *saved) {
    copy_placing(state, saved, &state->now);
    state->value = energy_value(&state->problem->energy, state->now.x, state->now.m);
    state->least_energy = state->value.value;
    value_drive(state);
}
