#include "untangle/walls.h"

#include "geometry/build.h"

#include <stdlib.h>

WallCheck wall_check_create(const Mesh *mesh, const Geometry *geometry, const double *x,
                            bool safeguards) {
    WallCheck check = {mesh, geometry, {NULL}};
    for (int dim = 1; dim <= 2 && geometry_constraints(geometry)->curved; dim++) {
        Wall *wall = wall_create(mesh, geometry, dim, x);
        if (wall) {
            wall_set_tolerance(wall, mesh, geometry, x, safeguards && mesh->dim > 1, NULL);
        }
        if (!wall || !wall->any_tested) {
            wall_free(wall);
            continue;
        }
        for (Count w = 0; w < wall->count; w++) {
            wall->tested[w] = wall->tested[w] && !geometry_in_fold(geometry, wall->vertex[w]);
        }
        check.walls[dim] = wall;
    }
    return check;
}

void wall_check_free(WallCheck *check) {
    wall_free(check->walls[1]);
    wall_free(check->walls[2]);
}

static void find_blame(WallCheck *check, const double *x, uint8_t *blame) {
    ZERO(blame, check->mesh->vertex_count);
    for (int dim = 1; dim <= 2; dim++) {
        if (check->walls[dim]) {
            wall_move(check->walls[dim], x);
            wall_test(check->walls[dim], NULL, BREACH_WALL, blame);
        }
    }
}

bool wall_check_admit(WallCheck *check, Positions accepted, Positions trial, uint8_t *slides) {
    const Constraints *bound = geometry_constraints(check->geometry);
    const int space = check->mesh->space;
    uint8_t *blame = NEW(uint8_t, check->mesh->vertex_count);
    bool any = false;
    for (bool again = true; again; any = any || again) {
        again = false;
        find_blame(check, trial.x, blame);
        for (Count b = 0; b < bound->count; b++) {
            const Count vertex = bound->vertex[b];
            if (blame[vertex] && slides[b] && !geometry_in_fold(check->geometry, vertex)) {
                COPY(trial.x + vertex * space, accepted.x + vertex * space, space);
                trial.feet[b] = accepted.feet[b];
                slides[b] = 0;
                again = true;
            }
        }
    }
    free(blame);
    return any;
}
