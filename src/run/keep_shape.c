#include "run/keep_shape.h"

#include "flow/slider.h"
#include "linear/vector.h"

#include <stdlib.h>

/* Held vertices are a new pin for the rest to pull away from, so each round holds a wider ring. */
enum { FIRST_RINGS = 2, MAX_ROUNDS = 5, PARTS = 8 };

/* A curve mesh shares its length out as the metric asks, so no cell of it is torn open. */
static bool has_bends(const Level *level) {
    return geometry_constraints(level->geometry)->curved && level->model.mesh.dim > 1;
}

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

static Count count_marked(const Level *level, Stance start, int rings) {
    const Count n = level->model.mesh.vertex_count;
    bool *marked = NEW(bool, n);
    geometry_mark_chords(level->geometry, start, (Stance){level->placing.x, level->placing.feet},
                         rings, marked);
    Count count = 0;
    for (Count v = 0; v < n; v++) {
        count += marked[v];
    }
    free(marked);
    return count;
}

bool shape_is_lost(const Level *level, Stance start) {
    return has_bends(level) && count_marked(level, start, 0) > 0;
}

/* On a coarse surface, holding those vertices would hold most. They all go part of the way. */
static Status back_off(Run *run, Stance start) {
    Level *level = &run->level;
    const Mesh *mesh = &level->model.mesh;
    const Count length = mesh->vertex_count * mesh->space;
    double *way = POOL_NEW(&run->pool, double, length);
    vector_add(length, level->placing.x, -1, start.x, way);
    Slider slider = slider_create(mesh, level->geometry, start.x);
    int parts = PARTS;
    do {
        parts--;
        slider_step(&slider, start.x, start.feet, (double)parts / PARTS, way, level->placing.x,
                   level->placing.feet);
    } while (parts > 0 && (slider_folds(&slider, level->placing.x, level->placing.feet) ||
                           shape_is_lost(level, start)));
    slider_free(&slider);
    log_warn(run->log,
             "the vertices went %d/%d of the way, since larger cells would lose the surface's "
             "shape; refine the mesh, or raise boundary.feature_angle",
             parts, PARTS);
    return level_sample(level, run->log);
}

Status keep_shape(Run *run, Status (*solve)(Run *run)) {
    Level *level = &run->level;
    const Mesh *mesh = &level->model.mesh;
    const Constraints *bound = geometry_constraints(level->geometry);
    if (!has_bends(level) || run->job->coarse) {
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
        const int rings = FIRST_RINGS << round;
        if (mesh->dim < mesh->space && 2 * count_marked(level, start, rings) > mesh->vertex_count) {
            return back_off(run, start);
        }
        if ((stop && strcmp(stop, "time_limit") == 0) ||
            geometry_hold_chords(level->geometry, start, end, rings) == 0) {
            break;
        }
        TRY(restart(run, start, warnings));
        TRY(solve(run));
    }
    return STATUS_OK;
}
