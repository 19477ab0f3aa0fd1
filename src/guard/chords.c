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

/* The square of the part of its allowance by which the edge leaves the tangent at a vertex. */
INLINE double used_at(const double *tangent, int space, double allowance, Vec edge) {
    if (allowance == 0) {
        return 0;
    }
    const double along[3] = {edge.x, edge.y, edge.z};
    double projected[3] = {0};
    sym_apply(space, tangent, along, projected);
    const Vec off = vec_sub(edge, vec_load(3, projected, 0));
    return vec_dot(off, off) / (allowance * allowance);
}

typedef struct {
    const Wall *wall;
    const Index *slot;
    const double *tangents, *allowance;
} Survey;

/* Side c of a piece runs from corner c to the next. */
static Chord chord_at(const Survey *survey, Count piece, int c) {
    const Wall *wall = survey->wall;
    const Mesh *mesh = &wall->moved.mesh;
    const Index *corner = mesh->cells + piece * (mesh->dim + 1);
    Index end[2] = {corner[c], corner[c == mesh->dim ? 0 : c + 1]};
    /* The next triangle has it the other way round. In a quadrilateral, that leaves this place for
     * the other diagonal. */
    if (mesh->dim == 2 && end[0] > end[1]) {
        end[0] = corner[(c + 2) % 3];
        end[1] = wall->moved.fourth ? wall->moved.fourth[3 * piece + (c + 2) % 3] : -1;
    }
    if (end[1] < 0) {
        return (Chord){0};
    }
    Chord chord = {{wall->vertex[end[0]], wall->vertex[end[1]]}, 0};
    const Vec edge =
        vec_sub(vec_load(mesh->space, mesh->x, end[1]), vec_load(mesh->space, mesh->x, end[0]));
    double used = 0;
    for (int i = 0; i < 2; i++) {
        const Count b = count_max(survey->slot[chord.vertex[i]], 0);
        used = real_max(used_at(survey->tangents + b * sym_size(mesh->space), mesh->space,
                                survey->allowance[end[i]], edge),
                        used);
    }
    chord.stretch = used < WATCHED * WATCHED ? 0 : sqrt(used) / vec_dot(edge, edge);
    return chord;
}

static void find_on_wall(Guard *guard, const Wall *wall, const double *tangents) {
    const Constraints *bound = geometry_constraints(guard->geometry);
    double *allowance = find_allowances(wall, bound);
    const Survey survey = {wall, bound->slot, tangents, allowance};
    const int sides = wall->pieces.dim == 1 ? 1 : 3;
    const Count n = sides * wall->pieces.count;
    uint8_t *watched = NEW(uint8_t, n);
    PARALLEL_FOR(n > PARALLEL_GRAIN)
    for (Count piece = 0; piece < wall->pieces.count; piece++) {
        for (int c = 0; c < sides; c++) {
            watched[piece * sides + c] = chord_at(&survey, piece, c).stretch > 0;
        }
    }
    for (Count i = bytes_next(watched, 0, n); i < n; i = bytes_next(watched, i + 1, n)) {
        if (guard->chord_count == guard->chord_capacity) {
            guard->chord_capacity = 2 * guard->chord_capacity + 256;
            guard->chords = memory_resize(guard->chords, guard->chord_capacity, sizeof(Chord));
        }
        guard->chords[guard->chord_count++] = chord_at(&survey, i / sides, (int)(i % sides));
    }
    free(watched);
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
