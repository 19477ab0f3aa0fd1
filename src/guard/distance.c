#include "guard/distance.h"

#include "guard/parts.h"

#include <stdlib.h>

struct WallDistance {
    const Guard *guard;
    const double *input;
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
    *distance = (WallDistance){.guard = guard, .input = input};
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

void distance_take_triangles(WallDistance *distance, const Index *corners, Count count,
                             const double *x) {
    const Guard *guard = distance->guard;
    if (distance->walls[2] && !distance->made[2]) {
        distance->walls[2] = distance->made[2] =
            wall_create(guard->mesh, guard->geometry, 2, distance->input);
    }
    if (distance->walls[2]) {
        wall_replace_pieces(distance->walls[2], corners, count, x);
    }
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
