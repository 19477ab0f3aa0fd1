/* The mover: a mesh and all that is built on it to adapt it. It is made from arrays and options,
 * and knows no job, document or file. mover/solve.c is what it does. */
#pragma once

#include "base/stopwatch.h"
#include "flow/warm_start.h"
#include "mover/changed.h"
#include "mover/result.h"

typedef struct {
    const MeshArrays *mesh;
    const MeshArrays *reference; /* For REFERENCE_FILE. Only mover_create reads it. */
    const MeshArrays *coarse;    /* For the two-level strategy; may be NULL. */
    const MoverOptions *options;
    FieldSource fields; /* Not used before mover_adapt or mover_measure. */
    Stopwatch *watch;
    bool cells_before, cells_after; /* Whether to keep the measures of each cell. */
    bool in_loop;                   /* Whether to keep what makes the next solve quicker. */
} MoverInput;

typedef struct Freedom Freedom;

/* Starts as {0}, and must not be moved. Its callers only read it. */
typedef struct {
    MoverOptions options; /* With what the mover chose, where they leave it the choice. */
    FieldSource fields;
    Stopwatch *watch;

    Level level;
    Changed *changed; /* NULL while the cells are the input's. */
    Freedom *freedom; /* NULL unless they may change. */
    Level coarse;
    MeshArrays coarse_arrays; /* {0} without a coarse mesh. */
    const double *xi;         /* [vertex][space]: the reference mesh that was given, or NULL. */
    const double *moved; /* Or else the input after its first motion, with unit measure; or NULL. */
    double *start;       /* What level.start points to after the first solve. */

    Effort effort; /* Of the present solve. */
    MoverResult result;
    double *start_metric; /* The metric at level.start, in a solve that goes on from another. */
    QualityCells cells_before, cells_after; /* {0} unless they were asked for. */
    Pool pool;
} Mover;

/* The level that has the present cells. The coordinates are always those of mover->level, whose
 * model is the way back to the input's vertices. */
static inline const Level *mover_level(const Mover *mover) {
    return mover->changed ? &mover->changed->level : &mover->level;
}

/* Makes the working mesh and its geometry. The structs are copied; all else that they point to must
 * outlive the mover. Release it after a failure too. */
Status mover_create(Mover *mover, const MoverInput *input, Log *log);

/* Moves the vertices, to level.coords, and fills the result. mover/resume.h says how to call it
 * again. */
Status mover_adapt(Mover *mover, Log *log);

/* The same without the measures, which a time loop seldom wants. outcome_after can add them until
 * the mover goes on. */
Status mover_solve(Mover *mover, Log *log);

/* Fills result.before alone. A tangle that cannot be repaired is then no failure. */
Status mover_measure(Mover *mover, Log *log);

void mover_free(Mover *mover);
