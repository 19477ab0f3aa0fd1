#include "mover/resume.h"

#include "mover/curved.h"
#include "mover/free.h"
#include "mover/freedom.h"
#include "mover/prepare.h"

#include <assert.h>
#include <stdlib.h>

struct Checkpoint {
    Count length, bound_count;
    bool has_moved, has_flowed;
    double most_promised;
    /* The start, the coordinates, the flow's move and `moved`, each of `length`; then the feet, and
     * any cells that have changed. */
    double values[];
};

static Count coordinate_count(const Mover *mover) {
    return model_coordinate_count(&mover->level.model);
}

/* The flow moves the corners of cells alone. */
static Count move_length(const Mover *mover) {
    return mover->level.model.mesh.vertex_count * mover->level.model.mesh.space;
}

static void start_from(Mover *mover, const double *x) {
    assert(!mover->coarse_arrays.x);
    if (!mover->start) {
        mover->start = POOL_NEW(&mover->pool, double, coordinate_count(mover));
    }
    mover->level.start = COPY(mover->start, x, coordinate_count(mover));
    mover->level.unsound = 0;
}

void mover_continue(Mover *mover) {
    Level *level = &mover->level;
    start_from(mover, level->coords.x);
    if (level->metric) {
        metric_free(level->metric);
    }
    level->metric = NULL;
    level->bound = false;
    if (mover->freedom) {
        freedom_note_start(mover);
    }
    free(mover->result.solver.history);
    mover->result.solver = (FlowResult){0};
}

Checkpoint *mover_save(const Mover *mover) {
    const Level *level = &mover->level;
    const Count length = coordinate_count(mover);
    const Count bound_count = geometry_constraints(level->geometry)->count;
    const WarmStart *warm = mover->options.flow.warm;
    Checkpoint *saved = memory_resize(NULL, 1,
                                      sizeof *saved + 4 * (size_t)length * sizeof(double) +
                                          (size_t)bound_count * sizeof(Index) +
                                          (mover->freedom ? freedom_save(mover, NULL) : 0));
    *saved = (Checkpoint){length, bound_count, mover->moved != NULL, warm->move != NULL,
                          warm->most_promised};
    COPY(saved->values, level->start, length);
    COPY(saved->values + length, level->coords.x, length);
    if (warm->move) {
        COPY(saved->values + 2 * length, warm->move, move_length(mover));
    }
    if (mover->moved) {
        COPY(saved->values + 3 * length, mover->moved, length);
    }
    Index *feet = (Index *)(saved->values + 4 * length);
    COPY(feet, level->coords.feet, bound_count);
    if (mover->freedom) {
        freedom_save(mover, (char *)(feet + bound_count));
    }
    return saved;
}

Status mover_restore(Mover *mover, const Checkpoint *saved, Log *log) {
    Level *level = &mover->level;
    const Count length = saved->length;
    assert(length == coordinate_count(mover));
    assert(saved->bound_count == geometry_constraints(level->geometry)->count);
    if (saved->has_moved) {
        mover->moved = POOL_COPY(&mover->pool, double, saved->values + 3 * length, length);
    }
    WarmStart *warm = mover->options.flow.warm;
    if (saved->has_flowed) {
        warm->move = NEW(double, move_length(mover));
        COPY(warm->move, saved->values + 2 * length, move_length(mover));
    }
    warm->most_promised = saved->most_promised;
    TRY(free_applies(mover) ? free_prepare_once(mover, log) : prepare_once(mover, log));
    start_from(mover, saved->values);
    COPY(level->coords.x, saved->values + length, length);
    const Index *feet = (const Index *)(saved->values + 4 * length);
    COPY(level->coords.feet, feet, saved->bound_count);
    if (mover->freedom) {
        freedom_restore(mover, (const char *)(feet + saved->bound_count));
    }
    if (geometry_movers(level->geometry)) {
        geometry_carry(level->geometry, level->coords.x);
        geometry_arrive(level->geometry, level->coords.x, level->coords.feet);
        level_renew_shape(level);
    }
    return STATUS_OK;
}
