#include "run/keep_shape.h"

#include <stdlib.h>

/* Held vertices are a new pin for the rest to pull away from, so each round holds a wider ring. */
enum { FIRST_RINGS = 2, MAX_ROUNDS = 5 };

static Status restart(Run *run, Stance start, Count warnings) {
    Level *level = &run->level;
    const Mesh *mesh = &level->model.mesh;
    COPY(level->placing.x, start.x, mesh->vertex_count * mesh->space);
    COPY(level->placing.feet, start.feet, geometry_constraints(level->geometry)->count);
    free(run->report.solver.history);
    run->report.solver = (FlowResult){0};
    while (run->log->warning_count > warnings) {
        free(run->log->warnings[--run->log->warning_count]);
    }
    return level_sample(level, run->log);
}

Status keep_shape(Run *run, Status (*solve)(Run *run)) {
    Level *level = &run->level;
    const Mesh *mesh = &level->model.mesh;
    const Constraints *bound = geometry_constraints(level->geometry);
    /* A curve mesh shares its length out as the metric asks, so no cell of it is torn open. */
    if (!bound->curved || mesh->dim == 1 || run->job->coarse) {
        return solve(run);
    }
    const Stance start = {
        .x = POOL_COPY(&run->pool, double, level->placing.x, mesh->vertex_count * mesh->space),
        .feet = POOL_COPY(&run->pool, Index, level->placing.feet, bound->count)};
    const Count warnings = run->log->warning_count;
    TRY(solve(run));
    for (int round = 0; round < MAX_ROUNDS; round++) {
        const Stance end = {level->placing.x, level->placing.feet};
        const char *stop = run->report.solver.stop;
        if ((stop && strcmp(stop, "time_limit") == 0) ||
            geometry_hold_chords(level->geometry, start, end, FIRST_RINGS << round) == 0) {
            break;
        }
        TRY(restart(run, start, warnings));
        TRY(solve(run));
    }
    return STATUS_OK;
}
