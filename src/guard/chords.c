/* The edges of curved walls that the barrier keeps from growing. A chord sags by a quarter of how
 * far it leaves the tangent at either end, and that goes as the square of its length. */
#include "guard/parts.h"

#include "base/parallel.h"
#include "geometry/vec.h"

#include <stdlib.h>

/* A chord that uses less of the tolerance than this is unlikely to reach the barrier in one step.
 */
static const double WATCHED = 0.2;

/* For each wall vertex, how far an edge may leave the tangent there; 0 for any distance. Where the
 * input's own edges sag by more than the tolerance, no length would do, and it is left to the test.
 */
static double *find_allowances(const Wall *wall, const Constraints *bound) {
    double *allowance = NEW(double, wall->count);
    PARALLEL_FOR(wall->count > PARALLEL_GRAIN)
    for (Count w = 0; w < wall->count; w++) {
        const Index b = bound->slot[wall->vertex[w]];
        if (wall->tested[w] && b >= 0 && bound->freedom[b] == wall->pieces.dim) {
            const Count near = wall_input_vertex(wall, w);
            allowance[w] = real_max(4 * wall->tolerance[near], 3 * wall->bend[near]);
        }
    }
    return allowance;
}

static double used_at(const Guard *guard, const double *tangents, Index vertex, double allowance,
                      Vec edge) {
    if (allowance == 0) {
        return 0;
    }
    const int space = guard->mesh->space;
    const Count b = geometry_constraints(guard->geometry)->slot[vertex];
    const double along[3] = {edge.x, edge.y, edge.z};
    double projected[3] = {0};
    sym_apply(space, tangents + b * sym_size(space), along, projected);
    return small_distance(3, along, projected) / allowance;
}

static void find_on_wall(Guard *guard, const Wall *wall, const double *tangents) {
    const Mesh *mesh = &wall->moved.mesh;
    double *allowance = find_allowances(wall, geometry_constraints(guard->geometry));
    for (Count piece = 0; piece < mesh->cell_count; piece++) {
        const Index *corner = mesh->cells + piece * (mesh->dim + 1);
        for (int c = 0; c < (mesh->dim == 1 ? 1 : 3); c++) {
            const Index a = corner[c], b = corner[c == mesh->dim ? 0 : c + 1];
            if (mesh->dim == 2 && a > b) { /* The next triangle has it the other way round. */
                continue;
            }
            const Vec edge =
                vec_sub(vec_load(mesh->space, mesh->x, b), vec_load(mesh->space, mesh->x, a));
            const double used =
                real_max(used_at(guard, tangents, wall->vertex[a], allowance[a], edge),
                         used_at(guard, tangents, wall->vertex[b], allowance[b], edge));
            if (used < WATCHED) {
                continue;
            }
            if (guard->chord_count == guard->chord_capacity) {
                guard->chord_capacity = 2 * guard->chord_capacity + 256;
                guard->chords = memory_resize(guard->chords, guard->chord_capacity, sizeof(Chord));
            }
            guard->chords[guard->chord_count++] =
                (Chord){{wall->vertex[a], wall->vertex[b]}, used / vec_dot(edge, edge)};
        }
    }
    free(allowance);
}

void guard_find_chords(Guard *guard, const double *x, const Index *feet) {
    guard->chord_count = 0;
    const Wall *const walls[] = {guard->walls[1], guard->walls[2], guard->walls_before[1],
                                 guard->walls_before[2]};
    if (!walls[0] && !walls[1] && !walls[2] && !walls[3]) {
        return;
    }
    const Count bound = geometry_constraints(guard->geometry)->count;
    double *tangents = NEW(double, sym_size(guard->mesh->space) * bound);
    geometry_tangents(guard->geometry, x, feet, tangents);
    for (Count i = 0; i < COUNT_OF(walls); i++) {
        if (walls[i]) {
            find_on_wall(guard, walls[i], tangents);
        }
    }
    free(tangents);
}
