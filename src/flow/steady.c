/* Linearly implicit backward Euler, (tau / (P dt) + K) dz = -dI/dz, with dt so long that a step is
 * all but Newton's.
 *
 * A step that is refused is shortened. Where a few cells are to blame, as the thin cells of a
 * boundary layer often are, that would halt the whole mesh; so those cells are stiffened in K, and
 * travel almost rigidly while the rest goes on. The mesh at rest does not depend on K. */
#include "flow/integrator.h"

#include "base/parallel.h"
#include "linear/vector.h"

/* The parts of its residual that CG leaves. Solving more closely saves no steps, least of all under
 * a metric that moves on with the mesh. */
static const double strict_reduction = 0.1;
static const double loose_reduction = 0.2;

/* A mesh that no step improves has settled if it was to move less than the first of these, and is
 * stuck if not. Above the second, another way on is worth a try. */
static const double near_rest = 0.5;
static const double all_but_rest = 0.1;

/* Stiffening aims at this strain. No step is tried that strains a cell by `hopeless`. */
static const double safe_strain = 0.6;
static const double hopeless = 12;

/* In the x form multigrid holds the barrier's stiffness, and is made afresh when the barrier has
 * changed by this much. CG would otherwise be slow, and magnify round-off a thousandfold. */
static const double stale_barrier = 0.05;

enum { MAX_STIFFENINGS = 5, MAX_HALVINGS = 30, PATIENCE = 3, STRIKES = 4 };

/* Whether a whole step tends to stop short. One in x opens a sliver by only a third, and one under
 * the term against large cells, which is logarithmic, no more than halves a cell. */
static bool falls_short(const State *state) {
    if (!state->chart) {
        return state->rule == DESCENT_STRICT;
    }
    return functional_limits_size(&state->drive.functional, state->drive.mesh->dim);
}

/* Fits the length of the next step to how the last one turned out. The slope of the energy along
 * that step, before and after, shows whether it went too far. */
static void adapt_damping(Stepper *stepper, double after, double size) {
    const State *state = stepper->state;
    if (stepper->steps > 0) {
        const double left = after / stepper->slope; /* Negative when it overshot. */
        stepper->damping =
            real_min(stepper->damping / real_max(1 - left, 0.4), falls_short(state) ? 2 : 1);
    }
    const double energy = state->drive_value.value;
    const bool gained = size < 0.9 * stepper->best || energy < (1 - 3e-4) * stepper->least_energy;
    stepper->idle = stepper->steps == 0 || gained ? 0 : stepper->idle + 1;
    if (stepper->idle == 0) {
        stepper->best = stepper->steps == 0 ? size : real_min(size, stepper->best);
        stepper->least_energy =
            stepper->steps == 0 ? energy : real_min(energy, stepper->least_energy);
    }
    /* Where the mesh barely resolves the metric it can hover for ever. */
    if (state->rule != DESCENT_STRICT && stepper->idle >= PATIENCE) {
        stepper->damping = real_min(stepper->damping, ldexp(1, PATIENCE - 1 - (int)stepper->idle));
    }
}

/* Multiplies the stiffening at each vertex by the strain of state->step over the safe one, kept
 * within the bounds. */
static void restiffen(Stepper *stepper, double least, double most) {
    State *state = stepper->state;
    const Mesh *mesh = state->system.mesh;
    if (!stepper->stiffening) {
        stepper->stiffening = POOL_NEW(&stepper->pool, double, mesh->vertex_count);
        stepper->strain = POOL_NEW(&stepper->pool, double, mesh->vertex_count);
    }
    strain_at_vertices(mesh, state_z(state), state->step, stepper->strain);
    bool any = false;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const double factor = real_min(real_max(stepper->strain[v] / safe_strain, least), most);
        const double raised = real_max(stepper->stiffening[v], 1) * factor;
        stepper->stiffening[v] = real_min(real_max(raised, 1), 1e8);
        any |= raised > 1;
    }
    state->stiffening = any ? stepper->stiffening : NULL;
    system_expire(&state->system);
}

static Strain solve(Stepper *stepper, Advance *advance) {
    State *state = stepper->state;
    const double reduction = state->rule == DESCENT_STRICT ? strict_reduction : loose_reduction;
    advance->iterations +=
        system_solve(&state->system, state->system.gradient, reduction, state->step);
    return state_strain(state, state->step);
}

/* A metric that changes with the mesh keeps a few cells at the edge of a feature on the move long
 * after the error has ceased to fall. So the step left is also measured by the share of the energy
 * that it promises to save, or that share over the greatest so far if that is more. A share goes as
 * the square of a strain, and 4% counts as a strain of 0.01. */
static double size_by_energy(State *state) {
    const Metric *metric = state->problem->metric;
    if (!metric || metric_is_fixed(metric) ||
        !functional_limits_size(&state->drive.functional, state->drive.mesh->dim)) {
        return INFINITY;
    }
    const double promised =
        fabs(vector_dot(state->system.length, state->system.gradient, state->step)) /
        state->drive_value.value;
    state->most_promised = real_max(promised, state->most_promised);
    const double share = promised / real_min(state->most_promised, 1);
    return real_max(share / 4, sqrt(share) / 20);
}

/* Tries stepper->damping of the step, and halves that while it stays above `least`. */
static Status search(Stepper *stepper, Strain strain, double least, Advance *advance) {
    State *state = stepper->state;
    for (int tries = 0; tries < MAX_HALVINGS; tries++) {
        Verdict verdict = VERDICT_REFUSED;
        state->blamed = NULL;
        if (stepper->damping * strain.max < hopeless) {
            TRY(state_try(state, stepper->damping, state->step, &verdict));
        }
        advance->moved = verdict == VERDICT_GOOD;
        if (advance->moved || stepper->damping * strain.max < safe_strain / 2 ||
            stepper->damping * state_size(state, strain) < 2 * stepper->options->tolerance) {
            pins_note(&stepper->pins, state->blamed, advance->moved && tries == 0);
        }
        if (advance->moved || stepper->damping < least) {
            break;
        }
        stepper->damping /= 2;
    }
    return STATUS_OK;
}

static Status take_step(Stepper *stepper, Strain *strain, Advance *advance) {
    const double wanted = stepper->damping;
    for (int round = 0; round < MAX_STIFFENINGS && strain->max > 2 * safe_strain; round++) {
        TRY(search(stepper, *strain, wanted / 3, advance));
        if (advance->moved || stepper->damping * strain->max < safe_strain / 2) {
            break;
        }
        restiffen(stepper, 1, 100);
        state_linearise(stepper->state, true);
        *strain = solve(stepper, advance);
        stepper->damping = wanted;
    }
    const double least = stepper->options->tolerance / state_size(stepper->state, *strain);
    return advance->moved ? STATUS_OK : search(stepper, *strain, least, advance);
}

/* Returns whether there are new pins, round which the flow may take whole steps again. */
static bool pin(Stepper *stepper, int strikes) {
    const State *state = stepper->state;
    const Mesh *mesh = state->system.mesh;
    if (state->obstacles[BREACH_MEASURE].count > 0 && mesh->dim == mesh->space) {
        const WallPieces walls = geometry_walls(state->problem->geometry, mesh->dim - 1);
        pins_note_measure(&stepper->pins, &walls);
    }
    if (!pins_place(&stepper->pins, strikes)) {
        return false;
    }
    system_pin(&stepper->state->system, stepper->pins.pinned);
    stepper->damping = 1;
    stepper->idle = 0;
    return true;
}

/* Whether the last step left fewer cells outside the stated limits, but some. So few cells count
 * for nothing in the residual. */
static bool brings_cells_inside(Stepper *stepper) {
    const State *state = stepper->state;
    const Count before = stepper->steps > 0 ? stepper->outside : PTRDIFF_MAX;
    Index first;
    stepper->outside = guard_cells_outside(state->problem->guard, state->now.x, &first);
    return stepper->outside > 0 && stepper->outside < before;
}

static void renew_multigrid(Stepper *stepper) {
    system_expire(&stepper->state->system);
    stepper->barrier = stepper->state->barrier;
}

/* A step that is a tenth of all before it may only look like rest. Stiffening shortens it, and so
 * does CG when it spends a loose solve on the few cells of a barrier that multigrid lacks. */
static bool is_cut_short(const Stepper *stepper, Strain strain) {
    const State *state = stepper->state;
    return stepper->steps > 0 && (state->stiffening || state->barrier > 2 * stepper->barrier) &&
           state_size(state, strain) < stepper->best / 10;
}

Status step_to_rest(Stepper *stepper, Advance *advance) {
    State *state = stepper->state;
    System *system = &state->system;
    const double tolerance = stepper->options->tolerance;
    if (stepper->steps == 0) {
        stepper->damping = 1;
        stepper->pins = (Pins){.vertex_count = system->mesh->vertex_count, .pool = &stepper->pool};
        system_shift(system, system_least_shift(system), NULL);
    }
    if (!state->chart && fabs(state->barrier - stepper->barrier) > stale_barrier) {
        renew_multigrid(stepper);
    }
    state_linearise(state, true);
    const double slope_after = vector_dot(system->length, system->gradient, state->step);
    Strain strain = solve(stepper, advance);
    if (is_cut_short(stepper, strain)) {
        if (state->stiffening) {
            restiffen(stepper, 0, 0);
            state_linearise(state, true);
        }
        renew_multigrid(stepper);
        strain = solve(stepper, advance);
    }
    advance->residual = state_size(state, strain);
    if (advance->residual < NEGLIGIBLE_STRAIN || !isfinite(advance->residual)) {
        advance->outcome = isfinite(advance->residual) ? OUTCOME_AT_REST : OUTCOME_STALLED;
        return STATUS_OK;
    }
    adapt_damping(stepper, slope_after, advance->residual);
    advance->residual = real_min(size_by_energy(state), advance->residual);
    TRY(take_step(stepper, &strain, advance));
    advance->dt = stepper->damping * stepper->options->tau / system_least_shift(system);

    const double size = state_size(state, strain);
    double taken = advance->moved ? stepper->damping * size : 0;
    if (advance->moved && state->blamed) {
        taken = real_min(state_size(state, state_strain_taken(state)), taken);
    }
    const bool halted = taken <= tolerance / 4;
    if (!brings_cells_inside(stepper) && advance->residual <= tolerance) {
        advance->outcome = OUTCOME_AT_REST;
    } else if (!pin(stepper, halted ? 1 : STRIKES) && halted) {
        advance->outcome =
            real_max(size, advance->residual) < near_rest ? OUTCOME_SETTLED : OUTCOME_STALLED;
        advance->blocked = size > all_but_rest;
    } else {
        stepper->slope = vector_dot(system->length, system->gradient, state->step);
        if (state->stiffening) {
            restiffen(stepper, 0.3, 3);
        }
    }
    return STATUS_OK;
}
