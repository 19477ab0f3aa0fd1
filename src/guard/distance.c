#include "guard/distance.h"

#include "guard/parts.h"

#include <stdlib.h>

struct WallDistance {
    Wall *walls[3], *made[3]; /* By dimension: 1 and 2. */
};

static bool starts_at(const Wall *wall, const double *input) {
    const Mesh *mesh = &wall->input.mesh;
    bool same = true;
    for (Count w = 0; w < wall->count && same; w++) {
        same = small_distance(mesh->space, mesh->x + w * mesh->space,
                              input + (Count)wall->vertex[w] * mesh->space) == 0;
    }
    return same;
}

WallDistance *distance_create(Guard *guard, const double *input, const double *x) {
    WallDistance *distance = NEW(WallDistance, 1);
    for (int dim = 1; dim <= 2; dim++) {
        Wall *wall = guard->walls[dim];
        if (!wall || !starts_at(wall, input)) {
            wall = distance->made[dim] = wall_create(guard->mesh, guard->geometry, dim, input);
        }
        if (wall) {
            wall_move(wall, x);
        }
        distance->walls[dim] = wall;
    }
    return distance;
}

void distance_free(WallDistance *distance) {
    wall_free(distance->made[1]);
    wall_free(distance->made[2]);
    free(distance);
}

double distance_at(WallDistance *distance, const Index *list, Count count) {
    double greatest = 0;
    for (int dim = 1; dim <= 2; dim++) {
        if (distance->walls[dim]) {
            greatest = real_max(wall_distance(distance->walls[dim], list, count), greatest);
        }
    }
    return greatest;
}
