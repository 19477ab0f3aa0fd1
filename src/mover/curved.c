#include "mover/curved.h"

#include "curved/follow.h"
#include "geometry/true_shape.h"
#include "guard/curved.h"
#include "linear/vector.h"
#include "mesh/soundness.h"

#include <stdlib.h>

enum { MOST_HALVINGS = 6 };

static void copy_positions(const Level *level, Positions to, Positions from) {
    COPY(to.x, from.x, model_coordinate_count(&level->model));
    COPY(to.feet, from.feet, geometry_constraints(level->geometry)->count);
}

Positions level_note_positions(Level *level) {
    if (level->model.curved && !level->noted.x) {
        level->noted = (Positions){
            POOL_NEW(&level->pool, double, model_coordinate_count(&level->model)),
            POOL_NEW(&level->pool, Index, geometry_constraints(level->geometry)->count)};
    }
    if (level->model.curved) {
        copy_positions(level, level->noted, coords_positions(&level->coords));
    }
    return level->noted;
}

void level_renew_shape(Level *level) {
    const Model *model = &level->model;
    if (model->curved && !geometry_has_true_shape(level->geometry)) {
        geometry_take_true_shape(
            level->geometry, model->curved,
            POOL_COPY(&level->pool, double, level->coords.x, model_coordinate_count(model)));
    }
}

Status level_repair_curved(Level *level, const double *from, const double *sent, Log *log) {
    const Model *model = &level->model;
    const Positions now = coords_positions(&level->coords);
    curved_follow(&(Following){model->curved, level->geometry, from, sent, level->pinned, true},
                  now.x, now.feet);
    level_renew_shape(level);
    const Count count = curved_folded_cells(model->curved, now.x, NULL);
    if (count > 0) {
        const Count sample = whole_first(&model->mesh, curved_first_folded(model->curved, now.x));
        double place[3];
        mesh_cell_place(&model->mesh, &model->frame, sample, place);
        return FAIL(log, STATUS_DATA,
                    "%td curved cell%s cannot be unfolded, such as cell %lld at (%.6g, %.6g, "
                    "%.6g); refine the wall there, or let it slide",
                    count, count > 1 ? "s" : "", (long long)mesh_cell_number(&model->mesh, sample),
                    place[0], place[1], place[2]);
    }
    return STATUS_OK;
}

static void place_inner_nodes(void *following, Positions trial) {
    curved_follow(following, trial.x, trial.feet);
}

/* The corners' move is shortened as a whole when taking a few of them back is not enough. */
static double admit_share(Level *level, Positions from) {
    const Mesh *mesh = &level->model.mesh;
    const Positions trial = coords_positions(&level->coords);
    Following following = {level->model.curved, level->geometry, from.x, .pinned = level->pinned};
    const Curving curving = {level->model.curved, place_inner_nodes, &following};
    double *move = NEW(double, mesh->vertex_count * mesh->space);
    vector_add(mesh->vertex_count * mesh->space, trial.x, -1, from.x, move);
    double share = 1;
    for (int halvings = 0; guard_admit_curved(level->guard, &curving, from, trial) != BREACH_NONE;
         halvings++) {
        if (halvings == MOST_HALVINGS) {
            copy_positions(level, trial, from);
            share = 0;
            break;
        }
        share /= 2;
        slider_step(guard_slider(level->guard), from.x, from.feet, share, move, trial.x,
                    trial.feet);
    }
    free(move);
    return share;
}

Status level_admit_curved(Level *level, Positions from, Log *log) {
    const double share = admit_share(level, from);
    guard_resume(level->guard, coords_positions(&level->coords));
    if (share < 1) {
        log_warn(log,
                 "the mesh went only %g%% of the way, or its curved cells would fold or get worse; "
                 "refine the curved walls",
                 100 * share);
    }
    return level_sample(level, log);
}
