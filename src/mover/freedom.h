/* What a mover keeps under `connectivity: free`, and the changes of cells that its stages make. */
#pragma once

#include "guard/terms.h"
#include "mover/mover.h"

struct Freedom {
    const Index *region; /* Of the first level's samples. */
    Facets facets;       /* The first level's. */
    GuardTerms terms;

    /* Gradings, as in mover/target.h. That of the input stays in its place, unless walls move: then
     * the vertices take it along. */
    const double *home; /* At the vertices of the input, once that is sound. */
    double *grading;    /* At the present vertices. */

    /* Each may be NULL for the input's cells, and may be mover->changed too. */
    Changed *repaired; /* The cells that made the input sound. */
    Changed *start;    /* Those that the solve started from. */
    Pool pool;
};

void freedom_create(Mover *mover);
void freedom_free(Mover *mover);

static inline Level *freedom_level(Mover *mover) {
    return mover->changed ? &mover->changed->level : &mover->level;
}

static inline const Level *freedom_input_level(const Mover *mover) {
    return mover->freedom->repaired ? &mover->freedom->repaired->level : &mover->level;
}

static inline const Level *freedom_start_level(const Mover *mover) {
    return mover->freedom && mover->freedom->start ? &mover->freedom->start->level : &mover->level;
}

/* The present cells with the limits of any change to them, and no cost yet. */
Reconnection freedom_problem(const Mover *mover);

/* Makes `made` the present cells, with the vertices at x. */
void freedom_take_cells(Mover *mover, Reconnected made, const double *x);

/* Makes the present cells those that the solve starts from. */
void freedom_note_start(Mover *mover);

/* The cells of the start and the present ones, with the grading, as bytes. Gives their count; `to`
 * may be NULL. */
size_t freedom_save(const Mover *mover, char *to);

/* For a prepared mover of the same input, whose start and coordinates are those of the saved one.
 */
void freedom_restore(Mover *mover, const char *from);

/* Takes the grading where the vertices now stand. The present cells had them at `from`. `order` is
 * as for grading_at. */
void freedom_regrade(Mover *mover, const double *from, const Index *order);

/* Solves the problem for regular cells in the target that the metric m makes with the grading, or
 * in the grading alone if m is NULL. The cells that come of it are the present ones. */
void freedom_reconnect(Mover *mover, Reconnection problem, const double *m);
