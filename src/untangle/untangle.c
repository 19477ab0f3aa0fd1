/* Each round relaxes a wider region round the cells that are left, so the cost follows the size of
 * the tangle and not that of the mesh. */
#include "untangle/untangle.h"

#include "mesh/soundness.h"
#include "untangle/region.h"
#include "untangle/room.h"
#include "untangle/walls.h"

#include <stdio.h>
#include <stdlib.h>

/* A few sweeps of averaging bring a stray vertex back; more would even out the mesh's grading. */
enum { ROUNDS = 7, AVERAGING_SWEEPS = 6, NAMED_CELLS = 5 };

enum { UNSOUND = 1, HOPELESS = 2 };

/* Which bound vertices may slide: the fewer, the less a wall can change. */
typedef enum { SLIDE_NONE, SLIDE_FOLDS, SLIDE_ALL } Sliding;

typedef struct {
    const Tangle *tangle;
    const Constraints *bound;
    double *x;
    Index *feet;
    uint8_t *unsound; /* [cell]: 0, UNSOUND or HOPELESS. */
    uint8_t *slides;  /* [bound vertex]: whether it may, if it comes to that. */
    Sliding sliding;
    WallCheck walls;    /* Made when the walls first slide. */
    Positions accepted; /* Of the last round. */
    bool held_by_walls;
    const bool *stretched; /* As in a Region. */
    double *rest;
    double *projectors;
    Index *list;  /* [vertex] */
    Count budget; /* Moves of a vertex that are left, so that a hopeless mesh is soon refused. */
} Repair;

static bool may_move(const Repair *repair, Count vertex) {
    const Index slot = repair->bound->slot[vertex];
    if (slot < 0 || repair->sliding == SLIDE_NONE) {
        return slot < 0;
    }
    return repair->slides[slot] &&
           (repair->sliding == SLIDE_ALL || geometry_in_fold(repair->tangle->geometry, vertex));
}

/* The region of the movable vertices within `rings` edges of those marked. Takes over the marks. */
static Region grow_region(const Repair *repair, uint8_t *marked, Count rings) {
    const Mesh *mesh = repair->tangle->mesh;
    Index *list = repair->list;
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
        if (marked[v] && may_move(repair, v)) {
            list[count++] = v;
        }
    }
    free(marked);
    return (Region){mesh,
                    repair->x,
                    list,
                    count,
                    repair->bound->slot,
                    repair->projectors,
                    repair->stretched,
                    repair->rest};
}

static void mark_unsound_corners(const Repair *repair, uint8_t *marked) {
    const Mesh *mesh = repair->tangle->mesh;
    for (Count c = 0; c < mesh->cell_count; c++) {
        for (int j = 0; repair->unsound[c] && j <= mesh->dim; j++) {
            marked[mesh->cells[c * (mesh->dim + 1) + j]] = 1;
        }
    }
}

static Count find_unsound(const Repair *repair) {
    const Tangle *tangle = repair->tangle;
    return geometry_unsound_cells(tangle->geometry, repair->x, repair->feet, tangle->precision,
                                  repair->unsound);
}

/* Counts the unsound cells that have no vertex to move, and marks each as hopeless. */
static Count find_stuck(const Repair *repair) {
    const Mesh *mesh = repair->tangle->mesh;
    Count count = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        bool stuck = repair->unsound[c];
        for (int j = 0; stuck && j <= mesh->dim; j++) {
            stuck = !may_move(repair, mesh->cells[c * (mesh->dim + 1) + j]);
        }
        repair->unsound[c] = stuck ? HOPELESS : repair->unsound[c] > 0;
        count += stuck;
    }
    return count;
}

/* What folded some cells has crushed others without quite folding them. */
static uint8_t *crushed_anywhere(const Repair *repair) {
    const Count count = repair->tangle->mesh->vertex_count;
    uint8_t *all = memset(NEW(uint8_t, count), 1, (size_t)count);
    const Region whole = grow_region(repair, all, 0);
    return region_crushed(&whole);
}

static void relax(Repair *repair, int round) {
    const Tangle *tangle = repair->tangle;
    const Count rings = 2 << round;
    uint8_t *marked =
        round == 0 ? crushed_anywhere(repair) : NEW(uint8_t, tangle->mesh->vertex_count);
    mark_unsound_corners(repair, marked);
    Region region = grow_region(repair, marked, rings);
    region_average(&region, AVERAGING_SWEEPS);
    repair->budget -= AVERAGING_SWEEPS * region.count / 4; /* A sweep costs a quarter of a step. */

    if (round == 0 && repair->stretched) {
        COPY(repair->rest, repair->x, tangle->mesh->vertex_count * tangle->mesh->space);
    }

    marked = region_crushed(&region);
    find_unsound(repair);
    mark_unsound_corners(repair, marked);
    room_mark(tangle->mesh, repair->x, repair->unsound, (double)rings, marked);
    region = grow_region(repair, marked, rings);
    geometry_tangents(tangle->geometry, repair->x, repair->feet, repair->projectors);
    const Count steps = count_min(300 * rings, repair->budget / (region.count + 1));
    if (repair->sliding == SLIDE_ALL) {
        COPY(repair->accepted.x, repair->x, tangle->mesh->vertex_count * tangle->mesh->space);
        COPY(repair->accepted.feet, repair->feet, repair->bound->count);
    }
    repair->budget -= region_unfold(&region, steps, tangle->effort) * region.count;
    if (repair->sliding != SLIDE_NONE) {
        geometry_project(tangle->geometry, repair->x, repair->feet);
    }
    if (repair->sliding == SLIDE_ALL) {
        repair->held_by_walls |= wall_check_admit(
            &repair->walls, repair->accepted, (Positions){repair->x, repair->feet}, repair->slides);
    }
}

/* Names the cells that are marked with `mark` or more, by their places in the input. */
static Status refuse(const Repair *repair, Count count, int mark, const char *why, Log *log) {
    const Mesh *mesh = repair->tangle->mesh;
    char names[NAMED_CELLS * 100] = "";
    for (Count c = 0, named = 0, last = -1; c < mesh->cell_count && named < NAMED_CELLS; c++) {
        if (repair->unsound[c] >= mark && sample_owner(mesh, c) != last) {
            last = sample_owner(mesh, c);
            double world[3];
            mesh_cell_place(mesh, repair->tangle->frame, c, world);
            const size_t used = strlen(names);
            snprintf(names + used, sizeof(names) - used, "%s%lld at (%.6g, %.6g, %.6g)",
                     named++ ? ", " : "", (long long)mesh_cell_number(mesh, c), world[0], world[1],
                     world[2]);
        }
    }
    return FAIL(log, STATUS_DATA,
                "%td folded or flat cell%s cannot be repaired%s: cell%s %s%s; %s, or mend the "
                "boundary and remesh",
                count, count > 1 ? "s" : "", why, count > 1 ? "s" : "", names,
                count > NAMED_CELLS ? " and more" : "",
                repair->held_by_walls ? "raise boundary.tolerance" : "free the vertices there");
}

/* The vertices of a wall's fold have no tolerance to keep. But to open a pleat hardly changes the
 * measure that the walls enclose, in which folded cells count as negative. Where that changes, the
 * "pleat" was a part of the domain's outline. */
static bool keeps_domain(const Repair *repair, const double *start) {
    static const double MOST_CHANGE = 0.05;
    const Mesh *mesh = repair->tangle->mesh;
    return mesh->dim < mesh->space || !geometry_has_folds(repair->tangle->geometry) ||
           fabs(mesh_measure(mesh, repair->x) / mesh_measure(mesh, start) - 1) <= MOST_CHANGE;
}

/* Returns whether no unsound cell is left, in the same domain. */
static bool attempt(Repair *repair, const double *start, Sliding sliding) {
    const Mesh *mesh = repair->tangle->mesh;
    COPY(repair->x, start, mesh->vertex_count * mesh->space);
    geometry_home(repair->tangle->geometry, repair->feet);
    repair->sliding = sliding;
    repair->budget = 100 * mesh->vertex_count + 40000000 / (mesh->dim * mesh->dim);
    repair->budget /= sliding == SLIDE_NONE ? 1 : 3;
    Count left = find_unsound(repair);
    if (find_stuck(repair) > 0) {
        return false;
    }
    for (int round = 0; round < ROUNDS && left > 0 && repair->budget > 0 &&
                        effort_has_time(repair->tangle->effort);
         round++) {
        relax(repair, round);
        left = find_unsound(repair);
    }
    return left == 0 && keeps_domain(repair, start);
}

static bool attempt_with_walls(Repair *repair, const double *start, Pool *pool) {
    const Tangle *tangle = repair->tangle;
    const Mesh *mesh = tangle->mesh;
    repair->walls = wall_check_create(mesh, tangle->geometry, start, tangle->safeguards);
    repair->accepted = (Positions){POOL_NEW(pool, double, mesh->vertex_count * mesh->space),
                                   POOL_NEW(pool, Index, repair->bound->count)};
    const bool repaired = attempt(repair, start, SLIDE_ALL);
    wall_check_free(&repair->walls);
    return repaired;
}

static void mark_displaced(const Repair *repair, const double *start) {
    const Mesh *mesh = repair->tangle->mesh;
    for (Count v = 0; repair->tangle->displaced && v < mesh->vertex_count; v++) {
        const Count at = v * mesh->space;
        repair->tangle->displaced[v] = !(repair->stretched && repair->stretched[v]) &&
                                       small_distance(mesh->space, start + at, repair->x + at) > 0;
    }
}

static Status unfold_all(Repair *repair, Pool *pool, Log *log) {
    const Mesh *mesh = repair->tangle->mesh;
    if (find_unsound(repair) == 0) {
        return STATUS_OK;
    }
    repair->sliding = SLIDE_ALL;
    const Count stuck = find_stuck(repair);
    if (stuck > 0) {
        return refuse(repair, stuck, HOPELESS, ", having no vertex that may move", log);
    }
    const Count length = mesh->vertex_count * mesh->space;
    const double *start = POOL_COPY(pool, double, repair->x, length);
    bool *stretched = POOL_NEW(pool, bool, mesh->vertex_count);
    if (region_find_stretched(mesh, start, stretched)) {
        repair->stretched = stretched;
        repair->rest = POOL_NEW(pool, double, length);
    }
    const Sliding least = geometry_has_folds(repair->tangle->geometry) ? SLIDE_FOLDS : SLIDE_NONE;
    if (attempt(repair, start, least) || attempt_with_walls(repair, start, pool)) {
        mark_displaced(repair, start);
        return STATUS_OK;
    }
    if (repair->tangle->effort->out_of_time) {
        return FAIL(log, STATUS_DATA,
                    "time_limit stopped the repair of the folded or flat cells; raise time_limit");
    }

    /* A failed attempt drags sound cells along, so name those that were unsound all the time. */
    const uint8_t *left = POOL_COPY(pool, uint8_t, repair->unsound, mesh->cell_count);
    COPY(repair->x, start, length);
    geometry_home(repair->tangle->geometry, repair->feet);
    const Count unsound = find_unsound(repair);
    Count both = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        repair->unsound[c] = repair->unsound[c] && left[c] ? HOPELESS : repair->unsound[c];
        both += repair->unsound[c] == HOPELESS;
    }
    return both > 0 ? refuse(repair, both, HOPELESS, "", log)
                    : refuse(repair, unsound, UNSOUND, "", log);
}

Status untangle(const Tangle *tangle, double *x, Index *feet, Log *log) {
    const Mesh *mesh = tangle->mesh;
    const Constraints *bound = geometry_constraints(tangle->geometry);
    Pool pool = {0};
    Repair repair = {.tangle = tangle,
                     .bound = bound,
                     .x = x,
                     .feet = feet,
                     .unsound = POOL_NEW(&pool, uint8_t, mesh->cell_count),
                     .slides = POOL_NEW(&pool, uint8_t, bound->count),
                     .projectors = POOL_NEW(&pool, double, sym_size(mesh->space) * bound->count),
                     .list = POOL_NEW(&pool, Index, mesh->vertex_count)};
    for (Count b = 0; b < bound->count; b++) {
        repair.slides[b] = bound->freedom[b] > 0;
    }
    for (Count i = 0; bound->class_count > 0 && i < bound->class_start[bound->class_count]; i++) {
        repair.slides[bound->slot[bound->member[i]]] = 0;
    }
    for (Count h = 0; h < bound->hanging_count; h++) {
        const Hanging *node = &bound->hanging[h];
        repair.slides[bound->slot[node->vertex]] = 0;
        for (int i = 0; i < node->count; i++) {
            repair.slides[bound->slot[node->parent[i]]] = 0;
        }
    }
    const Status status = unfold_all(&repair, &pool, log);
    if (status == STATUS_OK && geometry_has_folds(tangle->geometry)) {
        geometry_refit(tangle->geometry, x, feet);
    }
    pool_free(&pool);
    return status;
}
