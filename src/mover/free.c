#include "mover/free.h"

#include "mesh/soundness.h"
#include "metric/implied.h"
#include "mover/freedom.h"
#include "mover/halo.h"
#include "mover/measure.h"
#include "mover/move.h"
#include "mover/prepare.h"
#include "mover/target.h"

#include <stdlib.h>

/* The root mean square of Q_geo that `objective: error` keeps to. */
static const double ERROR_SHAPE = 5.9;

/* Smoothing works on the worst angles until they are within these, by dimension. */
static const Angles SMOOTH_ANGLES[] = {[2] = {36, 100}, [3] = {32, 130}};

/* A motion shears cells, so then the blunt angles are worked on. Thin cells may be meant. */
static const Angles MOTION_ANGLES[] = {[2] = {0, 115}, [3] = {0, 145}};

/* The metric is known at the vertices alone, so it is taken again while a round has begun this far
 * from rest; see Reconnected.gain. */
static const double FAR_FROM_REST = 0.3;
enum { MOST_ROUNDS = 4 };

/* A motion goes on in stages while each gains this share of the whole way. */
static const double LEAST_STAGE = 1e-3;

/* The aim lies this many degrees inside a stated limit, since a barrier is soft. */
static const double AIM_MARGIN = 1.5;

static bool has_simplices(const Model *model) {
    return model->mesh.dim > 1 && model->arrays.elements[model->mesh.dim].count > 0 &&
           !model->curved;
}

static bool is_surface(const Mover *mover) {
    return mover->level.model.mesh.dim < mover->level.model.mesh.space;
}

/* After a motion the shape is fitted anew, on the input's triangles. So those must stay as they are
 * while another motion is to come. */
static bool will_move_again(const Mover *mover) {
    return mover->options.flow.warm && geometry_movers(mover->level.geometry);
}

Status free_check(const Mover *mover, Log *log) {
    const MoverOptions *options = &mover->options;
    if (options->connectivity == CONNECTIVITY_KEEP) {
        return STATUS_OK;
    }
    if (options->reference == REFERENCE_FILE) {
        return FAIL(log, STATUS_USAGE,
                    "%s: a reference mesh gives the shape of each of the input's cells, which "
                    "`connectivity: free` replaces; give only one of the two",
                    options->place);
    }
    if (!free_applies(mover)) {
        log_warn(log, "%s: `connectivity: free` %s, so this mesh keeps its cells",
                 mover->level.model.arrays.name,
                 has_simplices(&mover->level.model)
                     ? "changes no surface that a time loop moves"
                     : "changes only triangles and tetrahedra of first order");
    }
    return STATUS_OK;
}

bool free_applies(const Mover *mover) {
    return mover->options.connectivity == CONNECTIVITY_FREE && has_simplices(&mover->level.model) &&
           !(is_surface(mover) && will_move_again(mover));
}

/* Changes the cells round the folds, and leaves the rest to moving again. */
static Status untangle_freely(Mover *mover, Log *log) {
    const Coordinates *coords = &mover->level.coords;
    const double precision = mover->level.model.precision;
    const Reconnection problem = freedom_problem(mover);
    freedom_take_cells(mover, reconnect_folds(&problem, precision, coords->x, coords->feet),
                       coords->x);
    mover->freedom->repaired = mover->changed;
    Level *level = &mover->changed->level;
    level->unsound = mesh_unsound_cells(&level->model.mesh, coords->x, precision, NULL);
    return level_untangle(level, &mover->options, &mover->effort, log);
}

Status free_prepare_once(Mover *mover, Log *log) {
    if (mover->freedom) {
        return STATUS_OK;
    }
    Level *first = &mover->level;
    Status status = prepare_untangled(mover, log);
    freedom_create(mover);
    if (status == STATUS_DATA && !is_surface(mover)) {
        status = untangle_freely(mover, log);
    }
    TRY(status);
    Freedom *freedom = mover->freedom;
    Level *level = freedom_level(mover);
    const Mesh *mesh = &level->model.mesh;
    level_refer(level, &mover->options, level->x0);
    level_guard(level, &mover->options, NULL, geometry_movers(level->geometry));
    freedom->terms = guard_terms(level->guard);
    SWAP(Guard *, first->guard, level->guard);
    freedom->home = pool_adopt(&freedom->pool, grading_beside_layers(level, freedom->terms.held));
    freedom->grading = POOL_COPY(&freedom->pool, double, freedom->home,
                                 (mesh->vertex_count * sym_size(mesh->space)));
    first->grading = level->grading = freedom->grading;
    stopwatch_lap(mover->watch, "geometry");
    return STATUS_OK;
}

Status free_prepare_metric(Mover *mover, Log *log) {
    Level *first = &mover->level, *level = freedom_level(mover);
    TRY(level_bind(first, first, &mover->options, mover->fields, log));
    level->entries = first->entries;
    level->entry_count = first->entry_count;
    level->bound = true;
    TRY(level_metric(level, level, &mover->options, mover->fields, log));
    stopwatch_lap(mover->watch, "metric");
    return STATUS_OK;
}

Quality free_measure_start(const Mover *mover) {
    const Level *level = mover_level(mover);
    Level seen = *freedom_start_level(mover);
    const Mesh *mesh = &seen.model.mesh;
    double *target = grading_of_reference(level);
    target_of(mesh, level->coords.m, target, target);
    seen.reference = reference_create(mesh, REFERENCE_EQUILATERAL, mesh->x);
    const Quality quality =
        measure_level(&seen, &mover->options, true, target, mover->cells_before);
    reference_free(&seen.reference);
    free(target);
    return quality;
}

/* The walls' tolerances are those of the moved mesh. The layers stay those of the input. */
static void take_moved_terms(Mover *mover) {
    Level *level = freedom_level(mover);
    level_guard(level, &mover->options, NULL, false);
    GuardTerms old = mover->freedom->terms;
    mover->freedom->terms = guard_terms(level->guard);
    SWAP(bool *, old.held, mover->freedom->terms.held);
    guard_terms_free(&old);
}

static Status move_one_stage(Mover *mover, Motion motion, MotionResult *result, Log *log) {
    Level *level = freedom_level(mover);
    const Mesh *mesh = &level->model.mesh;
    double *from = NEW(double, mesh->vertex_count * mesh->space);
    COPY(from, level->coords.x, mesh->vertex_count * mesh->space);
    level_guard(level, &mover->options, NULL, true);
    const Status status = move_level(level, motion, result, log);
    if (status == STATUS_OK) {
        implied_turn(mesh, from, level->coords.x, mover->freedom->grading);
        if (!is_surface(mover)) {
            halo_restore_sizes(freedom_input_level(mover), mover->freedom->home, level,
                               mover->freedom->grading);
        }
        take_moved_terms(mover);
    }
    free(from);
    return status;
}

Status free_move_boundaries(Mover *mover, Log *log) {
    if (!geometry_movers(mover->level.geometry)) {
        return STATUS_OK;
    }
    Pool pool = {0};
    Motion motion = {.effort = &mover->effort, .in_stages = !is_surface(mover)};
    Status status = move_find_goal(mover, &pool, &motion.goal, log);
    while (status == STATUS_OK) {
        MotionResult result;
        status = move_one_stage(mover, motion, &result, log);
        if (status != STATUS_OK || result.done == 1) {
            break;
        }
        Reconnection problem = freedom_problem(mover);
        problem.deadline = mover->effort.deadline;
        problem.still_walls = problem.mesh->space == 3;
        freedom_reconnect(mover, problem, NULL);
        motion.in_stages = result.done - motion.done >= LEAST_STAGE;
        motion.done = result.done;
    }
    pool_free(&pool);
    TRY(status);
    stopwatch_lap(mover->watch, "motion");
    return free_prepare_metric(mover, log);
}

static Angles aim_of(const Mover *mover) {
    const GuardTerms *terms = &mover->freedom->terms;
    const int dim = mover->level.model.mesh.dim;
    Angles aim = {0, 180};
    if (isfinite(terms->worst_shape)) {
        aim = SMOOTH_ANGLES[dim];
    } else if (geometry_movers(mover->level.geometry) && options_are_uniform(&mover->options)) {
        aim = MOTION_ANGLES[dim];
    }
    if (terms->stated_min) {
        aim.least = real_max(terms->min_angle + AIM_MARGIN, aim.least);
    }
    if (terms->stated_max) {
        aim.greatest = real_min(terms->max_angle - AIM_MARGIN, aim.greatest);
    }
    return aim.least > 0 || aim.greatest < 180 ? aim : (Angles){0};
}

/* Returns whether another is worth taking. */
static bool take_round(Mover *mover) {
    const MoverOptions *options = &mover->options;
    Reconnection problem = freedom_problem(mover);
    if (options->objective == OBJECTIVE_ERROR) {
        problem.u = level_function(&mover->level);
        problem.h1 = options_use_h1(options);
        problem.rms_shape = ERROR_SHAPE;
    }
    problem.aim = aim_of(mover);
    problem.still_walls = problem.mesh->space == 3 && will_move_again(mover);
    problem.deadline = mover->effort.deadline;
    freedom_reconnect(mover, problem, mover->level.coords.m);
    const Reconnected *made = &mover->changed->made;
    return made->gain > FAR_FROM_REST && !made->out_of_time && !options_are_uniform(options) &&
           options->objective != OBJECTIVE_ERROR;
}

Status free_minimise(Mover *mover, bool flowed, Log *log) {
    if (flowed) {
        freedom_regrade(mover, mover->level.x0, NULL);
        TRY(free_prepare_metric(mover, log));
    }
    bool more = true;
    for (int round = 0; more && round < (flowed ? 1 : MOST_ROUNDS); round++) {
        more = take_round(mover);
        stopwatch_lap(mover->watch, "reconnect");
        TRY(free_prepare_metric(mover, log));
    }
    Level *level = &mover->changed->level;
    target_of(&level->model.mesh, level->coords.m, level->grading, level->coords.m);
    const GuardTerms *terms = &mover->freedom->terms;
    if (terms->stated_min || terms->stated_max) { /* To count the cells outside them. */
        level_guard(level, &mover->options, NULL, false);
    }
    FlowResult *solver = &mover->result.solver;
    solver->converged = !flowed || strcmp(solver->stop, "max_steps") != 0;
    solver->stop = solver->converged ? "tolerance" : "max_steps";
    mover->effort.out_of_time = mover->effort.out_of_time || mover->changed->made.out_of_time;
    if (!solver->converged) {
        log_warn(log, "max_steps stopped the flow short of rest, before the cells were changed; "
                      "the mesh is valid, and a higher max_steps may improve it");
    }
    return STATUS_OK;
}
