#include "mover/coarse.h"

#include "base/parallel.h"
#include "mesh/locate.h"
#include "mesh/soundness.h"
#include "untangle/untangle.h"

#include <stdlib.h>

enum { HALVINGS = 8 };

/* How far a vertex of one mesh may lie outside the other, against the domain's size. */
static const double GREATEST_GAP = 0.25;

/* Finds a vertex of `to` in the cells of `from`, both as they began. It is approached from inside
 * one of its own cells, so as to be found on its own side of a slit. */
static Location locate_vertex(Locator *locator, const Level *from, const Level *to, Count vertex,
                              Index hint) {
    const Mesh *mesh = &to->model.mesh;
    double world[3];
    double point[3];
    mesh_cell_place(mesh, &to->model.frame, locate_hint(mesh, vertex), world);
    frame_from_world(&from->model.frame, world, point);
    hint = locate(locator, point, hint).cell;
    frame_to_world(&to->model.frame, to->x0 + vertex * mesh->space, world);
    frame_from_world(&from->model.frame, world, point);
    return locate(locator, point, hint);
}

/* Interpolates values, [vertex of `from`][width], at the vertices of `to`. Returns the greatest
 * distance of one from `from`'s cells, in its units. */
static double interpolate(const Level *from, const Level *to, int width, const double *values,
                          double *out) {
    Locator *locator = locator_create(&from->model.mesh, from->x0);
    const Chunks chunks = chunks_of(to->model.mesh.vertex_count);
    double gap = 0;
#pragma omp parallel for reduction(max : gap) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        Location at = {.cell = -1};
        for (Count v = chunk_begin(chunks, c); v < chunk_begin(chunks, c + 1); v++) {
            at = locate_vertex(locator, from, to, v, at.cell);
            gap = real_max(gap, at.distance);
            location_interpolate(&from->model.mesh, &at, width, values, out + v * width);
        }
    }
    locator_free(locator);
    return gap;
}

/* The coarse vertices that would drag a fixed fine vertex along, some of them more than once. */
static IndexList vertices_to_hold(Level *coarse, const Level *fine) {
    const Mesh *mesh = &coarse->model.mesh;
    const Constraints *bound = geometry_constraints(fine->geometry);
    IndexList held = {0, POOL_NEW(&coarse->pool, Index, bound->count * MAX_CORNERS)};
    Locator *locator = locator_create(mesh, coarse->x0);
    Location at = {.cell = -1};
    for (Count b = 0; b < bound->count; b++) {
        if (bound->freedom[b] > 0) {
            continue;
        }
        at = locate_vertex(locator, coarse, fine, bound->vertex[b], at.cell);
        int count;
        const Index *corner = location_corners(mesh, &at, &count);
        for (int j = 0; j < count; j++) {
            if (at.weight[j] > (count > 4 ? 0.1 : 0.2)) {
                held.at[held.count++] = corner[j];
            }
        }
    }
    locator_free(locator);
    return held;
}

/* The fine mesh's reference file, as the coarse vertices see it. */
static Status restrict_reference(Level *coarse, const Level *fine, const double **positions,
                                 Log *log) {
    const Mesh *mesh = &coarse->model.mesh;
    const Count length = mesh->vertex_count * mesh->space;
    double *xi = POOL_NEW(&coarse->pool, double, length);
    interpolate(fine, coarse, mesh->space, fine->reference.xi, xi);
    if (mesh_unsound_cells(mesh, xi, coarse->model.precision, NULL) > 0) {
        return FAIL(log, STATUS_DATA,
                    "%s: the coarse mesh folds in the reference's domain; give a finer one",
                    coarse->model.arrays.name);
    }
    const double unit = pow(mesh_measure(mesh, xi), 1.0 / mesh->dim);
    for (Count i = 0; i < length; i++) {
        xi[i] /= unit;
    }
    *positions = xi;
    return STATUS_OK;
}

static Status check_domain(const Level *coarse, const Level *fine, Log *log) {
    const Model *a = &coarse->model;
    const Model *b = &fine->model;
    bool same = a->mesh.dim == b->mesh.dim && a->mesh.space == b->mesh.space &&
                fabs(a->frame.scale / b->frame.scale - 1) < GREATEST_GAP;
    for (int k = 0; k < a->mesh.space; k++) {
        same &= small_dot(3, a->frame.axis[k], b->frame.axis[k]) > 0.99;
    }
    double nothing = 0;
    if (!same || interpolate(fine, coarse, 0, &nothing, &nothing) > GREATEST_GAP) {
        return FAIL(log, STATUS_DATA,
                    "%s: the coarse mesh does not cover the domain of %s; give a coarser mesh of "
                    "the same domain, in the same units",
                    coarse->model.arrays.name, fine->model.arrays.name);
    }
    return STATUS_OK;
}

Status coarse_prepare(Mover *mover, Log *log) {
    Level *coarse = &mover->coarse;
    const Level *fine = &mover->level;
    TRY(level_model(coarse, &mover->coarse_arrays, log));
    TRY(check_domain(coarse, fine, log));
    const Status status =
        level_constrain(coarse, &mover->options.boundary, vertices_to_hold(coarse, fine), log);
    if (status != STATUS_OK) {
        log_place(log, "%s", coarse->model.arrays.name);
        return status;
    }
    TRY(level_untangle(coarse, &mover->options, &mover->effort, log));
    const double *positions = coarse->x0;
    if (fine->reference.kind == REFERENCE_FILE) {
        TRY(restrict_reference(coarse, fine, &positions, log));
    }
    level_refer(coarse, &mover->options, positions);
    level_guard(coarse, &mover->options, positions == coarse->x0 ? NULL : positions, false);
    return level_metric(coarse, fine, &mover->options, mover->fields, log);
}

/* How each fine vertex would move, in the fine mesh's units. Release with free. */
static double *fine_moves(const Level *coarse, const Level *fine) {
    const Mesh *mesh = &coarse->model.mesh;
    const double ratio = coarse->model.frame.scale / fine->model.frame.scale;
    double *moves = NEW(double, mesh->vertex_count * mesh->space);
    for (Count i = 0; i < mesh->vertex_count * mesh->space; i++) {
        moves[i] = ratio * (coarse->coords.x[i] - coarse->x0[i]);
    }
    double *out = NEW(double, fine->model.mesh.vertex_count * mesh->space);
    interpolate(coarse, fine, mesh->space, moves, out);
    free(moves);
    return out;
}

/* A fine cell that straddles coarse ones can fold, and so can one whose vertex the fine boundary
 * takes back; untangling mends those. */
static bool try_moves(Level *fine, Positions start, const double *moves, double share,
                      Effort *effort) {
    const Mesh *mesh = &fine->model.mesh;
    const Positions trial = coords_positions(&fine->coords);
    slider_step(guard_slider(fine->guard), start.x, start.feet, share, moves, trial.x, trial.feet);
    const Tangle tangle = {mesh, fine->geometry, &fine->model.frame, fine->model.precision,
                           .effort = effort};
    Log quiet = {0};
    return untangle(&tangle, trial.x, trial.feet, &quiet) == STATUS_OK &&
           guard_admit(fine->guard, start, trial, true) == BREACH_NONE;
}

Status coarse_carry(const Level *coarse, Level *fine, Effort *effort, Log *log) {
    double *moves = fine_moves(coarse, fine);
    const Mesh *mesh = &fine->model.mesh;
    Pool pool = {0};
    const Positions start = {
        POOL_COPY(&pool, double, fine->coords.x, mesh->vertex_count * mesh->space),
        POOL_COPY(&pool, Index, fine->coords.feet, geometry_constraints(fine->geometry)->count)};
    double share = 1;
    for (int halvings = 1; !try_moves(fine, start, moves, share, effort) && share > 0; halvings++) {
        share = halvings < HALVINGS ? share / 2 : 0;
    }
    free(moves);
    pool_free(&pool);
    if (share < 1) {
        log_warn(log,
                 "the mesh follows %s for only %g%% of the way, or it would fold or pass a limit; "
                 "give a coarse "
                 "mesh that it refines, or none",
                 coarse->model.arrays.name, 100 * share);
    }
    return level_sample(fine, log);
}
