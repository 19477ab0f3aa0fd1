/* A mesh with all that is built on it to move it. A mover has one, and a second with `coarse`. */
#pragma once

#include "base/effort.h"
#include "model/model.h"
#include "mover/options.h"
#include "mover/source.h"
#include "quality/error.h"

/* Starts as {0}, and must not be moved. The functions below fill it, in their order. */
typedef struct {
    Model model;
    Mesh nudged; /* The working mesh as the geometry sees it: see mesh/nudge.h. */
    Geometry *geometry;

    const double *start; /* Where the solve begins: at the input, or where the last one ended. */
    Count unsound;       /* The folded and flat cells there. */
    const double *x0;    /* The input's positions, repaired if need be. */
    bool *displaced;     /* [vertex]: as in a Tangle; NULL without a repair. */
    Guard *guard;
    Reference reference;
    MetricOptions *entries; /* The options', with their fields as this mesh sees them. */
    Count entry_count;
    bool bound; /* Whether the entries have this solve's fields. */
    Metric *metric;
    Coordinates coords; /* Its x, like `start` and x0, has a row for each of the model's nodes. */

    /* For a mesh whose cells have changed: see mover/changed.h. */
    bool other_cells;
    const double *grading; /* What is left of the reference, as in mover/target.h. */

    /* For curved cells alone: see mover/curved.h. */
    const bool *pinned;
    Positions noted;
    Pool pool;
} Level;

/* Whether an earlier solve has made the reference, and left the mesh to start from. */
static inline bool level_is_continued(const Level *level) {
    return level->start != level->model.mesh.x;
}

/* Whether no metric asks for anything but the reference's own cells. */
static inline bool options_are_uniform(const MoverOptions *options) {
    bool uniform = true;
    for (Count i = 0; i < options->metric_count; i++) {
        uniform = uniform && options->metrics[i].type == METRIC_IDENTITY;
    }
    return uniform;
}

/* Makes the working mesh, and starts `coords` at its positions. */
Status level_model(Level *level, const MeshArrays *arrays, Log *log);

/* `held` lists working vertices to fix, beside those that the input and the options do. */
Status level_constrain(Level *level, const BoundaryOptions *options, IndexList held, Log *log);

/* Repairs the mesh at `coords` if it has unsound cells, or curved ones whose straight forms are
 * unsound. After a failure it is the input again. */
Status level_untangle(Level *level, const MoverOptions *options, Effort *effort, Log *log);

/* Makes the guard, in place of any before it, with the coordinates as its start. `xi` is a
 * reference mesh that was given, or NULL. With `moving`, it is for a motion that is yet to be made.
 */
void level_guard(Level *level, const MoverOptions *options, const double *xi, bool moving);

/* Makes the reference, in place of any before it, as reference_create does. */
void level_refer(Level *level, const MoverOptions *options, const double *positions);

/* Gives the entries this solve's fields, unless they have them. level_metric does so too. */
Status level_bind(Level *level, const Level *fine, const MoverOptions *options, FieldSource fields,
                  Log *log);

/* Builds the metric, in place of any before it, and samples it at the coordinates. `fine` is the
 * level whose cells are wanted in the end: this one, or one that will follow it. */
Status level_metric(Level *level, const Level *fine, const MoverOptions *options,
                    FieldSource fields, Log *log);
Status level_sample(Level *level, Log *log);

Problem level_problem(const Level *level, const MoverOptions *options);

/* The metric's u, which may be no function. */
Function level_function(const Level *level);

void level_free(Level *level);
