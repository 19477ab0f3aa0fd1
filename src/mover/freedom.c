#include "mover/freedom.h"

#include "base/eigen.h"
#include "mesh/soundness.h"
#include "mover/target.h"

#include <stdlib.h>

void freedom_create(Mover *mover) {
    const Level *first = &mover->level;
    Freedom *freedom = mover->freedom = NEW(Freedom, 1);
    freedom->region = pool_adopt(&freedom->pool, model_regions(&first->model));
    freedom->facets = facets_of_input(&first->model.mesh, first->geometry, &freedom->pool);
    freedom->terms = (GuardTerms){.max_angle = 180, .worst_shape = INFINITY, .rms_shape = INFINITY};
}

/* Sets one of the three pointers to cells, and releases the old ones unless another has them. */
static void point_to(Mover *mover, Changed **pointer, Changed *cells) {
    Changed *old = *pointer;
    *pointer = cells;
    if (old != mover->changed && old != mover->freedom->start && old != mover->freedom->repaired) {
        changed_free(old);
    }
}

void freedom_free(Mover *mover) {
    Freedom *freedom = mover->freedom;
    if (freedom) {
        point_to(mover, &mover->changed, NULL);
        point_to(mover, &freedom->start, NULL);
        point_to(mover, &freedom->repaired, NULL);
        guard_terms_free(&freedom->terms);
        pool_free(&freedom->pool);
        free(freedom);
    }
}

Reconnection freedom_problem(const Mover *mover) {
    const Freedom *freedom = mover->freedom;
    const GuardTerms *terms = &freedom->terms;
    const Changed *changed = mover->changed;
    const Level *level = mover_level(mover);
    const Mesh *mesh = &level->model.mesh;
    return (Reconnection){.mesh = mesh,
                          .geometry = level->geometry,
                          .facets = changed ? &changed->made.facets : &freedom->facets,
                          .frame = &mover->level.model.frame,
                          .region = changed ? changed->rewired.region : freedom->region,
                          .held = terms->held,
                          .tolerance = terms->tolerance,
                          .cell_count = whole_count(&mover->level.model.mesh),
                          .measure = terms->measure > 0 ? terms->measure
                                                        : mesh_measure(mesh, level->coords.x),
                          .limits = {terms->min_angle, terms->max_angle},
                          .worst_shape = terms->worst_shape,
                          .rms_shape = terms->rms_shape,
                          .deadline = INFINITY};
}

void freedom_take_cells(Mover *mover, Reconnected made, const double *x) {
    Changed *changed = changed_create(&mover->level, mover->freedom->region, made, x);
    changed->level.grading = mover->freedom->grading;
    mover->level.model.mesh.far_hints = true; /* A vertex's number no longer tells its place. */
    point_to(mover, &mover->changed, changed);
}

void freedom_note_start(Mover *mover) {
    Level *level = freedom_level(mover);
    if (level->metric) { /* It has the last solve's fields. */
        metric_free(level->metric);
        level->metric = NULL;
    }
    mover->result.cells = whole_count(&level->model.mesh);
    point_to(mover, &mover->freedom->start, mover->changed);
}

void freedom_regrade(Mover *mover, const double *from, const Index *order) {
    Freedom *freedom = mover->freedom;
    const Level *level = mover_level(mover);
    const Level *input = freedom_input_level(mover);
    const Mesh *mesh = &level->model.mesh;
    double *grading =
        geometry_movers(level->geometry)
            ? grading_at(mesh, from, freedom->grading, level->coords.x, order)
            : grading_at(&input->model.mesh, input->x0, freedom->home, level->coords.x, order);
    COPY(freedom->grading, grading, mesh->vertex_count * sym_size(mesh->space));
    free(grading);
}

void freedom_reconnect(Mover *mover, Reconnection problem, const double *m) {
    const Mesh *mesh = problem.mesh;
    const Coordinates *coords = &mover->level.coords;
    Pool pool = {0};
    const double *from = POOL_COPY(&pool, double, coords->x, mesh->vertex_count * mesh->space);
    double *target = POOL_NEW(&pool, double, (mesh->vertex_count * sym_size(mesh->space)));
    for (Count v = 0; !m && v < mesh->vertex_count; v++) {
        sym_set_scalar(mesh->space, 1, target + v * sym_size(mesh->space));
    }
    target_of(mesh, m ? m : target, mover->freedom->grading, target);
    problem.target = target;
    const Reconnected made = reconnect(&problem, coords->x, coords->feet);
    mover->result.solver.steps += made.turns;
    freedom_regrade(mover, from, made.order);
    pool_free(&pool);
    freedom_take_cells(mover, made, coords->x);
}
