#include "mover/outcome.h"

#include "base/parallel.h"
#include "mover/free.h"
#include "mover/held.h"
#include "mover/inverted.h"
#include "mover/measure.h"
#include "mover/walls.h"

/* Of the level that was solved last. */
static void note_alpha(Mover *mover) {
    const Level *level = mover->coarse.metric ? &mover->coarse : mover_level(mover);
    if (!mover->result.alpha) {
        mover->result.alpha = POOL_NEW(&mover->level.pool, double, level->entry_count);
    }
    for (Count i = 0; i < level->entry_count; i++) {
        mover->result.alpha[i] = metric_alpha(level->metric, i);
    }
}

static void count_kinds(Mover *mover) {
    const Model *model = &mover_level(mover)->model;
    const Mesh *mesh = &model->mesh;
    const double *input = mover->level.start;
    const double *x = mover->level.coords.x;
    KindCount *kinds = mover->result.kinds;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        kinds[shape] =
            (KindCount){.order = elements_kind(&model->arrays.elements[shape], shape).order};
    }
    Count all[SHAPE_COUNT] = {0};
    Count still[SHAPE_COUNT] = {0};
#pragma omp parallel for reduction(+ : all, still) if (whole_count(mesh) > 4 * PARALLEL_GRAIN)
    for (Count cell = 0; cell < whole_count(mesh); cell++) {
        bool moved = false;
        const CurvedMesh *curved = model->curved;
        const Index *nodes = curved ? curved_nodes(curved, cell) : whole_corners(mesh, cell);
        const int count =
            curved ? curved_kind(curved, cell)->element->node_count : whole_width(mesh);
        for (int i = 0; i < count && !moved; i++) {
            const Count at = (Count)nodes[i] * mesh->space;
            for (int k = 0; k < mesh->space; k++) {
                moved |= x[at + k] != input[at + k];
            }
        }
        all[whole_shape(mesh, cell)]++;
        still[whole_shape(mesh, cell)] += !moved;
    }
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        kinds[shape].count = all[shape];
        kinds[shape].not_moved = still[shape];
    }
}

void outcome_before(Mover *mover) {
    const Level *level = &mover->level;
    if (level->unsound == 0) {
        mover->result.inverted_before.count = 0;
    }
    if (level_is_continued(level) && !mover->freedom) {
        const Count length = level->model.mesh.vertex_count * sym_size(level->model.mesh.space);
        mover->start_metric = memory_resize(mover->start_metric, length, sizeof(double));
        COPY(mover->start_metric, level->coords.m, length);
        return;
    }
    count_kinds(mover);
    note_alpha(mover);
    mover->result.before =
        free_applies(mover)
            ? free_measure_start(mover)
            : measure_level(level, &mover->options, true, level->coords.m, mover->cells_before);
    stopwatch_lap(mover->watch, "measure");
}

/* The errors compare only when the input was sound and the domain has stayed where it was. */
static void warn_of_more_error(const Mover *mover, Log *log) {
    const Level *level = &mover->level;
    const QualityError *before = &mover->result.before.error;
    const QualityError *after = &mover->result.after.error;
    if (!before->known || !after->known || level->unsound > 0 || geometry_movers(level->geometry)) {
        return;
    }
    const bool h1 = options_use_h1(&mover->options);
    const double from = h1 ? before->h1 : before->l2;
    const double to = h1 ? after->h1 : after->l2;
    if (to > from * (1 + 1e-6) && after->max > measure_error_floor(level)) {
        log_warn(log,
                 "the run raised the %s error from %.4g to %.4g; the mesh may be too coarse for u, "
                 "or adapted to it already: refine it, or try objective: error",
                 h1 ? "H1" : "L2", from, to);
    }
}

void outcome_after(Mover *mover, Log *log) {
    const Level *level = &mover->level;
    MoverResult *result = &mover->result;
    result->adapted = true;
    count_kinds(mover);
    note_alpha(mover);
    if (level_is_continued(level) && !mover->freedom) {
        result->before =
            measure_level(level, &mover->options, true, mover->start_metric, mover->cells_before);
    }
    const Level *last = mover_level(mover);
    result->cells_after = whole_count(&last->model.mesh);
    if (mover->changed && mover->cells_after.q_eq) {
        mover->cells_after = measure_cells_create(&last->model.mesh, &mover->changed->level.pool);
    }
    result->after = measure_level(last, &mover->options, false, last->coords.m, mover->cells_after);
    if (result->after.inverted > 0 && !mover->changed) {
        inverted_find(level, &result->inverted_after);
    }
    walls_measure(mover);
    held_explain(mover, log);
    if (level->unsound > 0) {
        log_warn(log, "%s: repaired %td folded or flat cell%s", level->model.arrays.name,
                 level->unsound, level->unsound > 1 ? "s" : "");
    }
    warn_of_more_error(mover, log);
    stopwatch_lap(mover->watch, "measure");
}
