/* Each round relaxes a wider patch round the cells that are left, so the cost follows the size of
 * the tangle and not that of the mesh. */
#include "untangle/untangle.h"

#include "mesh/soundness.h"
#include "untangle/patch.h"

#include <stdio.h>
#include <stdlib.h>

/* Averaging removes a throw in a few sweeps, and with each one wears down the grading. */
enum { ROUNDS = 7, AVERAGING_SWEEPS = 6, NAMED_CELLS = 5 };

typedef struct {
    const Tangle *tangle;
    const Constraints *bound;
    double *x;
    Index *feet;
    uint8_t *unsound; /* [cell] */
    uint8_t *slides;  /* [bound vertex]: whether it may, if it comes to that. */
    double *projectors;
    Index *list;  /* [vertex] */
    Count budget; /* Moves of a vertex that are left, so that a hopeless mesh is soon refused. */
} Work;

static bool may_move(const Work *work, Count vertex, bool sliding) {
    const Index slot = work->bound->slot[vertex];
    return slot < 0 || (sliding && work->slides[slot]);
}

/* The patch of the movable vertices within `rings` edges of those marked. Takes over the marks. */
static Patch grow_patch(const Work *work, uint8_t *marked, Count rings, bool sliding) {
    const Mesh *mesh = work->tangle->mesh;
    Index *list = work->list;
    Count count = 0;
    for (Index v = 0; v < mesh->vertex_count; v++) {
        if (marked[v]) {
            list[count++] = v;
        }
    }
    for (Count ring = 0, next = 0; ring < rings; ring++) {
        for (const Count end = count; next < end; next++) {
            for (Count r = mesh->ring_start[list[next]]; r < mesh->ring_start[list[next] + 1];
                 r++) {
                if (!marked[mesh->ring[r]]) {
                    marked[mesh->ring[r]] = 1;
                    list[count++] = mesh->ring[r];
                }
            }
        }
    }
    count = 0;
    for (Index v = 0; v < mesh->vertex_count; v++) {
        if (marked[v] && may_move(work, v, sliding)) {
            list[count++] = v;
        }
    }
    free(marked);
    return (Patch){mesh, work->x, list, count, work->bound->slot, work->projectors};
}

static void mark_unsound_corners(const Work *work, uint8_t *marked) {
    const Mesh *mesh = work->tangle->mesh;
    for (Count c = 0; c < mesh->cell_count; c++) {
        for (int j = 0; work->unsound[c] && j <= mesh->dim; j++) {
            marked[mesh->cells[c * (mesh->dim + 1) + j]] = 1;
        }
    }
}

/* How far a folded cell's corner lies beyond the opposite facet, roughly. */
static double fold_depth(const Mesh *mesh, const double *x, Count cell) {
    const Index *corner = mesh->cells + cell * (mesh->dim + 1);
    double longest = 0;
    for (int j = 1; j <= mesh->dim; j++) {
        longest = real_max(longest, small_distance(mesh->space, x + (Count)corner[0] * mesh->space,
                                                   x + (Count)corner[j] * mesh->space));
    }
    const double det = mesh_cell_measure(mesh, x, cell) * factorial(mesh->dim);
    return det < 0 ? -det / pow(longest, mesh->dim - 1) : 0;
}

/* A fold needs room to open, however many cells that takes: marks the vertices within `depths`
 * times its depth, along edges. */
static void mark_room(const Work *work, double depths, uint8_t *marked) {
    const Mesh *mesh = work->tangle->mesh;
    const Count count = mesh->vertex_count;
    double *reach = NEW(double, count);
    for (Count c = 0; c < mesh->cell_count; c++) {
        for (int j = 0; work->unsound[c] && j <= mesh->dim; j++) {
            const Index v = mesh->cells[c * (mesh->dim + 1) + j];
            reach[v] = real_max(reach[v], depths * fold_depth(mesh, work->x, c));
        }
    }
    Index *queue = work->list;
    Count end = 0;
    for (Index v = 0; v < count; v++) {
        if (reach[v] > 0) {
            queue[end++] = v;
        }
    }
    for (Count next = 0; next < end; next++) {
        const Count v = queue[next];
        marked[v] = 1;
        for (Count r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
            const Count w = mesh->ring[r];
            const double left = reach[v] - small_distance(mesh->space, work->x + v * mesh->space,
                                                          work->x + w * mesh->space);
            if (left > reach[w]) {
                if (reach[w] == 0) {
                    queue[end++] = (Index)w;
                }
                reach[w] = left;
            }
        }
    }
    free(reach);
}

static Count find_unsound(const Work *work) {
    const Tangle *tangle = work->tangle;
    Count count = mesh_unsound_cells(tangle->mesh, work->x, tangle->precision, work->unsound);
    if (count == 0) {
        count = geometry_flipped(tangle->geometry, work->x, work->feet, work->unsound);
    }
    return count;
}

/* Counts the unsound cells that have no vertex to move, and marks each with 2. */
static Count find_stuck(const Work *work, bool sliding) {
    const Mesh *mesh = work->tangle->mesh;
    Count count = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        bool stuck = work->unsound[c];
        for (int j = 0; stuck && j <= mesh->dim; j++) {
            stuck = !may_move(work, mesh->cells[c * (mesh->dim + 1) + j], sliding);
        }
        work->unsound[c] = stuck ? 2 : work->unsound[c] > 0;
        count += stuck;
    }
    return count;
}

/* What folded some cells has crushed others without quite folding them. */
static uint8_t *crushed_anywhere(const Work *work) {
    const Count count = work->tangle->mesh->vertex_count;
    uint8_t *all = memset(NEW(uint8_t, count), 1, (size_t)count);
    const Patch whole = grow_patch(work, all, 0, false);
    return patch_crushed(&whole);
}

static void relax(Work *work, int round, bool sliding) {
    const Tangle *tangle = work->tangle;
    const Count rings = 2 << round;
    uint8_t *marked =
        round == 0 ? crushed_anywhere(work) : NEW(uint8_t, tangle->mesh->vertex_count);
    mark_unsound_corners(work, marked);
    Patch patch = grow_patch(work, marked, rings, sliding);
    patch_average(&patch, AVERAGING_SWEEPS);
    work->budget -= AVERAGING_SWEEPS * patch.count / 4; /* A sweep costs a quarter of a step. */

    marked = patch_crushed(&patch);
    find_unsound(work);
    mark_unsound_corners(work, marked);
    mark_room(work, (double)rings, marked);
    patch = grow_patch(work, marked, rings, sliding);
    geometry_tangents(tangle->geometry, work->x, work->feet, work->projectors);
    const Count steps = count_min(300 * rings, work->budget / (patch.count + 1));
    work->budget -= patch_unfold(&patch, steps) * patch.count;
    if (sliding) {
        geometry_project(tangle->geometry, work->x, work->feet);
    }
}

/* Names the cells that are marked with `mark` or more, by their places in the input. */
static Status refuse(const Work *work, Count count, int mark, const char *why, Log *log) {
    const Mesh *mesh = work->tangle->mesh;
    char names[NAMED_CELLS * 100] = "";
    for (Count c = 0, named = 0; c < mesh->cell_count && named < NAMED_CELLS; c++) {
        if (work->unsound[c] >= mark) {
            double world[3];
            mesh_cell_place(mesh, work->tangle->frame, c, world);
            const size_t used = strlen(names);
            snprintf(names + used, sizeof(names) - used, "%s%lld at (%.6g, %.6g, %.6g)",
                     named++ ? ", " : "", (long long)mesh_cell_number(mesh, c), world[0], world[1],
                     world[2]);
        }
    }
    return FAIL(log, STATUS_DATA,
                "%td folded or flat cell%s cannot be repaired%s: cell%s %s%s; free the vertices "
                "there, or mend the boundary and remesh",
                count, count > 1 ? "s" : "", why, count > 1 ? "s" : "", names,
                count > NAMED_CELLS ? " and more" : "");
}

/* Returns the number of unsound cells that are left. */
static Count attempt(Work *work, bool sliding) {
    const Mesh *mesh = work->tangle->mesh;
    work->budget = 100 * mesh->vertex_count + 40000000 / (mesh->dim * mesh->dim);
    work->budget /= sliding ? 3 : 1;
    Count left = find_unsound(work);
    for (int round = 0; round < ROUNDS && left > 0 && work->budget > 0; round++) {
        relax(work, round, sliding);
        left = find_unsound(work);
    }
    return left;
}

static Status repair(Work *work, Pool *pool, Log *log) {
    const Mesh *mesh = work->tangle->mesh;
    if (find_unsound(work) == 0) {
        return STATUS_OK;
    }
    const Count stuck = find_stuck(work, true);
    if (stuck > 0) {
        return refuse(work, stuck, 2, ", having no vertex that may move", log);
    }
    const Count length = mesh->vertex_count * mesh->space;
    const double *start = POOL_COPY(pool, double, work->x, length);
    if (find_stuck(work, false) == 0 && attempt(work, false) == 0) {
        return STATUS_OK;
    }
    COPY(work->x, start, length);
    if (attempt(work, true) == 0) {
        return STATUS_OK;
    }

    /* A failed attempt drags sound cells along, so name those that were unsound all the time. */
    const uint8_t *left = POOL_COPY(pool, uint8_t, work->unsound, mesh->cell_count);
    COPY(work->x, start, length);
    const Count unsound = find_unsound(work);
    Count both = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        work->unsound[c] = work->unsound[c] && left[c] ? 2 : work->unsound[c];
        both += work->unsound[c] == 2;
    }
    return both > 0 ? refuse(work, both, 2, "", log) : refuse(work, unsound, 1, "", log);
}

Status untangle(const Tangle *tangle, double *x, Index *feet, Log *log) {
    const Mesh *mesh = tangle->mesh;
    const Constraints *bound = geometry_constraints(tangle->geometry);
    Pool pool = {0};
    Work work = {.tangle = tangle,
                 .bound = bound,
                 .x = x,
                 .feet = feet,
                 .unsound = POOL_NEW(&pool, uint8_t, mesh->cell_count),
                 .slides = POOL_NEW(&pool, uint8_t, bound->count),
                 .projectors = POOL_NEW(&pool, double, bound->count *sym_size(mesh->space)),
                 .list = POOL_NEW(&pool, Index, mesh->vertex_count)};
    for (Count b = 0; b < bound->count; b++) {
        work.slides[b] = bound->freedom[b] > 0;
    }
    for (Count i = 0; bound->class_count > 0 && i < bound->class_start[bound->class_count]; i++) {
        work.slides[bound->slot[bound->member[i]]] = 0;
    }
    for (Count h = 0; h < bound->hanging_count; h++) {
        const Hanging *node = &bound->hanging[h];
        work.slides[bound->slot[node->vertex]] = 0;
        for (int i = 0; i < node->count; i++) {
            work.slides[bound->slot[node->parent[i]]] = 0;
        }
    }
    const Status status = repair(&work, &pool, log);
    pool_free(&pool);
    return status;
}
