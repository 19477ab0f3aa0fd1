#include "mover/prepare.h"

Status prepare_untangled(Mover *mover, Log *log) {
    if (mover->level.unsound > 0 || mover->level.model.curved) {
        TRY(level_untangle(&mover->level, &mover->options, &mover->effort, log));
        stopwatch_lap(mover->watch, "untangle");
    }
    return STATUS_OK;
}

/* A tangled input's own cells are no model to follow, so the repaired ones stand for them. */
void prepare_reference(Mover *mover) {
    Level *level = &mover->level;
    const double *given = mover->xi ? mover->xi : mover->moved;
    level_refer(level, &mover->options, given ? given : level->x0);
    stopwatch_lap(mover->watch, "mesh");
}

Status prepare_once(Mover *mover, Log *log) {
    if (!level_is_continued(&mover->level)) {
        TRY(prepare_untangled(mover, log));
        prepare_reference(mover);
        level_guard(&mover->level, &mover->options, mover->xi,
                    geometry_movers(mover->level.geometry));
        stopwatch_lap(mover->watch, "geometry");
    }
    return STATUS_OK;
}

Status prepare_metric(Mover *mover, Log *log) {
    TRY(level_metric(&mover->level, &mover->level, &mover->options, mover->fields, log));
    stopwatch_lap(mover->watch, "metric");
    return STATUS_OK;
}
