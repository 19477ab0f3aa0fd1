#include "mover/mover.h"

#include "model/twin.h"
#include "mover/free.h"
#include "mover/freedom.h"
#include "mover/inverted.h"
#include "mover/measure.h"

#include <stdlib.h>

static Status take_reference(Mover *mover, const MeshArrays *reference, Log *log) {
    const Model *model = &mover->level.model;
    double *xi = POOL_NEW(&mover->pool, double, model->mesh.vertex_count * model->mesh.space);
    mover->xi = xi;
    return twin_positions(model, reference, xi, log);
}

Status mover_create(Mover *mover, const MoverInput *input, Log *log) {
    *mover = (Mover){.options = *input->options, .fields = input->fields, .watch = input->watch};
    mover->effort.deadline = INFINITY;
    if (input->coarse) {
        mover->coarse_arrays = *input->coarse;
    }
    mover->options.flow.warm = input->in_loop ? POOL_NEW(&mover->pool, WarmStart, 1) : NULL;
    Level *level = &mover->level;
    TRY(level_model(level, input->mesh, log));
    const Mesh *mesh = &level->model.mesh;
    mover->result = (MoverResult){.dimension = mesh->dim,
                                  .embedding = mesh->space,
                                  .vertices = mesh->vertex_count,
                                  .cells = whole_count(mesh)};
    TRY(functional_check(&mover->options.functional, mesh->dim, log));
    if (mover->options.reference == REFERENCE_FILE) {
        TRY(take_reference(mover, input->reference, log));
    }
    if (input->cells_before) {
        mover->cells_before = measure_cells_create(mesh, &mover->pool);
    }
    if (input->cells_after) {
        mover->cells_after = measure_cells_create(mesh, &mover->pool);
    }
    stopwatch_lap(mover->watch, "mesh");
    TRY(level_constrain(level, &mover->options.boundary, (IndexList){0}, log));
    TRY(free_check(mover, log));
    if (level->unsound > 0 || geometry_has_folds(level->geometry) || level->model.curved) {
        level->unsound = inverted_find(level, &mover->result.inverted_before);
    }
    stopwatch_lap(mover->watch, "geometry");
    return STATUS_OK;
}

void mover_free(Mover *mover) {
    freedom_free(mover);
    level_free(&mover->coarse);
    level_free(&mover->level);
    if (mover->options.flow.warm) {
        warm_start_free(mover->options.flow.warm);
    }
    free(mover->start_metric);
    free(mover->result.solver.history);
    pool_free(&mover->pool);
    *mover = (Mover){0};
}
