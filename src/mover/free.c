#include "mover/free.h"

#include "guard/terms.h"
#include "mesh/soundness.h"
#include "mover/measure.h"
#include "mover/target.h"

#include <stdlib.h>

/* The root mean square of Q_geo that `objective: error` keeps to. */
static const double ERROR_SHAPE = 5.9;

/* Smoothing works on the worst angles until they are within these, by dimension. */
static const Angles SMOOTH_ANGLES[] = {[2] = {36, 100}, [3] = {32, 130}};

/* The aim lies this many degrees inside a stated limit, since a barrier is soft. */
static const double AIM_MARGIN = 1.5;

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
        log_warn(log,
                 "%s: `connectivity: free` changes only triangles and tetrahedra of first order, "
                 "so this mesh keeps its cells",
                 mover->level.model.arrays.name);
    }
    return STATUS_OK;
}

bool free_applies(const Mover *mover) {
    const Model *model = &mover->level.model;
    return mover->options.connectivity == CONNECTIVITY_FREE && model->mesh.dim > 1 &&
           model->arrays.elements[model->mesh.dim].count > 0 && !model->curved;
}

Quality free_measure_start(const Mover *mover) {
    Level seen = mover->level;
    const Mesh *mesh = &mover->level.model.mesh;
    double *grading = grading_of_reference(&mover->level, NULL);
    target_of(mesh, mover->level.placing.m, grading, grading);
    seen.reference = reference_create(mesh, REFERENCE_EQUILATERAL, mesh->x);
    const Quality quality =
        measure_level(&seen, &mover->options, true, grading, mover->cells_before);
    reference_free(&seen.reference);
    free(grading);
    return quality;
}

typedef struct {
    Mover *mover;
    Reconnection problem; /* What all rounds have in common. */
    const Index *region;  /* Of the first level's samples. */
    Facets facets;        /* The first level's. */
    double *grading;      /* At the first level's vertices. */
    Pool pool;
} Rounds;

static Angles aim_of(const Mover *mover, const GuardTerms *terms) {
    Angles aim = {0, 180};
    if (isfinite(terms->worst_shape)) {
        aim = SMOOTH_ANGLES[mover->level.model.mesh.dim];
    }
    if (terms->stated_min) {
        aim.least = real_max(terms->min_angle + AIM_MARGIN, aim.least);
    }
    if (terms->stated_max) {
        aim.greatest = real_min(terms->max_angle - AIM_MARGIN, aim.greatest);
    }
    return aim.least > 0 || aim.greatest < 180 ? aim : (Angles){0};
}

static Rounds rounds_create(Mover *mover, double deadline) {
    const Level *first = &mover->level;
    const Mesh *mesh = &first->model.mesh;
    const MoverOptions *options = &mover->options;
    const bool by_error = options->objective == OBJECTIVE_ERROR;
    Rounds rounds = {.mover = mover};
    const GuardTerms terms = guard_terms(first->guard, &rounds.pool);
    rounds.region = pool_adopt(&rounds.pool, model_regions(&first->model));
    rounds.facets = facets_of_input(mesh, first->geometry, &rounds.pool);
    rounds.grading = pool_adopt(&rounds.pool, grading_of_reference(first, NULL));
    rounds.problem = (Reconnection){
        .geometry = first->geometry,
        .frame = &first->model.frame,
        .held = terms.held,
        .tolerance = terms.tolerance,
        .cell_count = whole_count(mesh),
        .measure = terms.measure > 0 ? terms.measure : mesh_measure(mesh, first->placing.x),
        .u = by_error ? level_function(first) : (Function){0},
        .h1 = by_error && options_use_h1(options),
        .aim = aim_of(mover, &terms),
        .limits = {terms.min_angle, terms.max_angle},
        .worst_shape = terms.worst_shape,
        .rms_shape = by_error ? ERROR_SHAPE : terms.rms_shape,
        .deadline = deadline};
    return rounds;
}

/* The metric of the present cells, times the grading where their vertices now stand. */
static Status sample_target(Rounds *rounds, Log *log) {
    Mover *mover = rounds->mover;
    const Level *first = &mover->level;
    Level *level = &mover->changed->level;
    const double *from = geometry_movers(first->geometry) ? mover->moved : first->x0;
    double *grading = grading_at(&first->model.mesh, from, rounds->grading, level->placing.x);
    level->grading = pool_adopt(&level->pool, grading);
    TRY(level_metric(level, level, &mover->options, mover->fields, log));
    target_of(&level->model.mesh, level->placing.m, grading, level->placing.m);
    return STATUS_OK;
}

static Status take_round(Rounds *rounds, Log *log) {
    Mover *mover = rounds->mover;
    const Changed *last = mover->changed;
    const Level *level = mover_level(mover);
    const Mesh *mesh = &level->model.mesh;
    const Placing *placing = &level->placing;
    Reconnection problem = rounds->problem;
    problem.mesh = mesh;
    problem.facets = last ? &last->made.facets : &rounds->facets;
    problem.region = last ? last->rewired.region : rounds->region;
    problem.target = placing->m;
    const Reconnected made = reconnect(&problem, placing->x, placing->feet);
    mover->result.solver.steps += made.turns;
    changed_free(mover->changed);
    mover->changed = NULL;
    mover->changed = changed_create(&mover->level, rounds->region, made);
    return sample_target(rounds, log);
}

Status free_minimise(Mover *mover, double deadline, Log *log) {
    Rounds rounds = rounds_create(mover, deadline);
    const Level *first = &mover->level;
    target_of(&first->model.mesh, first->placing.m, rounds.grading, first->placing.m);
    const Status status = take_round(&rounds, log);
    pool_free(&rounds.pool);
    const GuardOptions *limits = &mover->options.guard;
    if (limits->min_angle > 0 || limits->max_angle < 180) { /* To count the cells outside them. */
        level_guard(&mover->changed->level, &mover->options, NULL, false);
    }
    FlowResult *solver = &mover->result.solver;
    solver->converged = !mover->changed->made.out_of_time;
    solver->stop = solver->converged ? "tolerance" : "time_limit";
    stopwatch_lap(mover->watch, "reconnect");
    return status;
}
