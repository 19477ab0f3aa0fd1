/* Compares the two sides of a wall. Each vertex of one side looks for a piece of the other that is
 * near enough: first by a walk from where it was last found, and failing that in the tree. */
#include "guard/wall.h"

#include "base/parallel.h"
#include "guard/facets.h"
#include "mesh/locate_cell.h"

#include <stdlib.h>

/* A walk ends where no barycentric coordinate is further below zero than this. A point off a convex
 * wall may lie over no piece at all. */
static const double NEARLY_INSIDE = 0.02;
enum { MAX_WALK = 200 };

/* Pieces that share the nearest edge tie, and round-off is not to choose which of them is blamed.
 */
static const double CLEARLY_NEARER = 1 - 1e-7;

/* A blunt triangle on a curved surface can stand on edge with all its corners in place, and make a
 * crease with its neighbour. This is the cosine of the steepest tilt allowed, 35 degrees. */
static const double STEEPEST_TILT = 0.8192;

/* The search for the piece of one side that is nearest to a point. It ends at any piece that is
 * near enough: within `enough`, or within the tolerance of the piece's nearest corner. */
typedef struct {
    const Mesh *mesh;
    const double *point;
    double enough;
    const double *tolerance; /* [wall vertex], or NULL */
    Index piece;
    double distance;
    bool found;
    const Index *fourth; /* As in WallSide. */
} Query;

static const double *corner_place(const Mesh *mesh, Count piece, int corner) {
    return mesh->x + (Count)mesh->cells[piece * (mesh->dim + 1) + corner] * mesh->space;
}

static Count nearest_corner(const Mesh *mesh, Count piece, const double *point) {
    int nearest = 0;
    double least = INFINITY;
    for (int c = 0; c <= mesh->dim; c++) {
        const double distance = small_distance(mesh->space, point, corner_place(mesh, piece, c));
        nearest = distance < least ? c : nearest;
        least = real_min(distance, least);
    }
    return mesh->cells[piece * (mesh->dim + 1) + nearest];
}

static bool is_tolerated(const Query *query) {
    const Mesh *mesh = query->mesh;
    const Index *corner = mesh->cells + (Count)query->piece * (mesh->dim + 1);
    const double *tolerance = query->tolerance;
    const double least = real_min(real_min(tolerance[corner[0]], tolerance[corner[1]]),
                                  tolerance[corner[mesh->dim]]);
    return query->distance <= least ||
           query->distance <= tolerance[nearest_corner(mesh, query->piece, query->point)];
}

static double to_triangle(const Query *query, Index a, Index b, Index c) {
    double weight[4];
    return simplex_nearest(2, 3, query->mesh->x, (const Index[]){a, b, c}, query->point, weight);
}

/* A warped quadrilateral is as far as the farther of its two cuts, so neither diagonal is favoured.
 * This is what that adds to the distance of a half. It is the same for both, or they would tie. */
static double other_cut_excess(const Query *query, Count piece, double distance) {
    const Index *corner = query->mesh->cells + 3 * piece;
    for (int c = 0; c < 3; c++) {
        const Index far = query->fourth[3 * piece + c];
        if (far >= 0) {
            const Index a = corner[(c + 1) % 3], b = corner[(c + 2) % 3];
            const double other = real_min(to_triangle(query, corner[c], a, far),
                                          to_triangle(query, corner[c], far, b));
            return real_max(other - real_min(distance, to_triangle(query, a, far, b)), 0);
        }
    }
    return 0;
}

static double visit(void *context, Index piece) {
    Query *query = context;
    if (query->found) {
        return 0;
    }
    const Mesh *mesh = query->mesh;
    double weight[4];
    double distance =
        simplex_nearest(mesh->dim, mesh->space, mesh->x,
                        mesh->cells + (Count)piece * (mesh->dim + 1), query->point, weight);
    if (query->fourth && distance < query->distance) {
        distance += other_cut_excess(query, piece, distance);
    }
    if (distance < CLEARLY_NEARER * query->distance) {
        query->distance = distance;
        query->piece = piece;
        query->found = query->tolerance ? is_tolerated(query) : distance <= query->enough;
    }
    return query->found ? 0 : query->distance;
}

INLINE Index walk(int dim, int space, const WallSide *side, const double *point, Index piece) {
    Index previous = -1;
    for (int step = 0; step < MAX_WALK; step++) {
        const Count first = (Count)piece * (dim + 1);
        double weight[4];
        simplex_coordinates(dim, space, side->mesh.x, side->mesh.cells + first, point, weight);
        double least = -NEARLY_INSIDE;
        Index next = -1;
        FOR_SMALL (i, dim + 1) {
            const Index beyond = side->across[first + i];
            if (weight[i] < least && beyond >= 0 && beyond != previous) {
                least = weight[i];
                next = beyond;
            }
        }
        if (next < 0) {
            break;
        }
        previous = piece;
        piece = next;
    }
    return piece;
}

/* A vertex that has moved far is found sooner from where the one before it was. */
static Index start_of_walk(const Wall *wall, const WallSide *side, const double *point, Count w) {
    const Mesh *mesh = &side->mesh;
    const Index own = side->hint[w];
    const Index other = side->hint[w - 1];
    return wall->pieces.patch[own] == wall->pieces.patch[other] &&
                   3 * small_distance(mesh->space, point, corner_place(mesh, other, 0)) <
                       small_distance(mesh->space, point, corner_place(mesh, own, 0))
               ? other
               : own;
}

typedef struct {
    const Wall *wall;
    Count begin;   /* This thread has done the wall vertices from here on, in order. */
    bool thorough; /* The trees fit, and are searched. */
} Pass;

/* From vertex w of the other side to this one. */
static Query search(const Pass *pass, const WallSide *side, Count w, double enough,
                    const double *tolerance) {
    const Wall *wall = pass->wall;
    const Mesh *mesh = &side->mesh;
    const WallSide *other = side == &wall->input ? &wall->moved : &wall->input;
    const double *point = other->mesh.x + w * mesh->space;
    Index piece = side->hint[w];
    if (side->across) {
        piece = w > pass->begin ? start_of_walk(wall, side, point, w) : piece;
        piece = mesh->dim == 2 ? walk(2, 3, side, point, piece)
                               : walk(1, mesh->space, side, point, piece);
    }
    Query query = {mesh, point, enough, tolerance, piece, INFINITY, false, side->fourth};
    visit(&query, piece);
    if (!query.found && pass->thorough) {
        box_tree_search(side->tree, point, query.distance, visit, &query);
    }
    side->hint[w] = query.piece;
    return query;
}

static bool piece_changed(const Wall *wall, Count piece, const uint8_t *changed) {
    const Index *corner = wall_corners(&wall->pieces, piece);
    return changed[corner[0]] || changed[corner[1]] || changed[corner[wall->pieces.dim]];
}

enum { LEFT_BEHIND = 1, STRAYED = 2 };

/* Those of the `suspected` faults that wall vertex w has. */
static uint8_t find_faults(const Pass *pass, Count w, unsigned suspected) {
    const Wall *wall = pass->wall;
    unsigned faults = 0;
    if (suspected & LEFT_BEHIND) {
        faults |= search(pass, &wall->moved, w, wall->tolerance[w], NULL).found ? 0 : LEFT_BEHIND;
    }
    if (suspected & STRAYED) {
        faults |= search(pass, &wall->input, w, 0, wall->tolerance).found ? 0 : STRAYED;
    }
    return (uint8_t)faults;
}

/* Clears what it can of `faults`, [wall vertex], and returns the kinds that are left. */
static unsigned clear_faults(const Wall *wall, bool thorough, uint8_t *faults) {
    const Chunks chunks = chunks_of(4 * wall->count); /* A search is the work of several cells. */
    unsigned left = 0;
#pragma omp parallel for reduction(| : left) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Pass pass = {wall, chunk_begin(chunks, c) / 4, thorough};
        for (Count w = pass.begin, end = chunk_begin(chunks, c + 1) / 4; w < end; w++) {
            faults[w] = faults[w] ? find_faults(&pass, w, faults[w]) : 0;
            left |= faults[w];
        }
    }
    return left;
}

static Vec triangle_normal(const WallSide *side, Count piece) {
    const Index *corner = side->mesh.cells + 3 * piece;
    const Vec origin = vec_load(3, side->mesh.x, corner[0]);
    return vec_cross(vec_sub(vec_load(3, side->mesh.x, corner[1]), origin),
                     vec_sub(vec_load(3, side->mesh.x, corner[2]), origin));
}

/* Against the input's triangles under its corners, and against itself as it was. */
static bool is_tilted(const Wall *wall, Count piece) {
    const Index *corner = wall->moved.mesh.cells + 3 * piece;
    const Vec normal = triangle_normal(&wall->moved, piece);
    for (int c = 0; c < 3; c++) {
        if (!wall->tested[corner[c]] || isinf(wall->tolerance[corner[c]])) {
            return false;
        }
    }
    for (int c = 0; c <= 3; c++) {
        const Count under = c < 3 ? wall->input.hint[corner[c]] : piece;
        const Vec was = triangle_normal(&wall->input, under);
        const double along = vec_dot(normal, was);
        if (wall->pieces.patch[under] == wall->pieces.patch[piece] &&
            along * fabs(along) >=
                STEEPEST_TILT * STEEPEST_TILT * vec_dot(normal, normal) * vec_dot(was, was)) {
            return false;
        }
    }
    return true;
}

static void blame_piece(const Wall *wall, Count piece, uint8_t mark, uint8_t *blame) {
    for (int c = 0; c <= wall->pieces.dim; c++) {
        blame[wall_corners(&wall->pieces, piece)[c]] = mark;
    }
}

static Count test_tilts(const Wall *wall, const uint8_t *changed, uint8_t mark, uint8_t *blame) {
    const Count n = wall->pieces.count;
    bool *tilted = NEW(bool, n);
    PARALLEL_FOR(n > PARALLEL_GRAIN)
    for (Count piece = 0; piece < n; piece++) {
        tilted[piece] = (!changed || piece_changed(wall, piece, changed)) && is_tilted(wall, piece);
    }
    Count count = 0;
    for (Count piece = 0; piece < n; piece++) {
        if (tilted[piece]) {
            blame_piece(wall, piece, mark, blame);
            count++;
        }
    }
    free(tilted);
    return count;
}

Count wall_test(Wall *wall, const uint8_t *changed, uint8_t mark, uint8_t *blame) {
    if (wall->passed) {
        return 0;
    }
    uint8_t *faults = NEW(uint8_t, wall->count);
    for (Count w = 0; w < wall->count; w++) {
        if (wall->tested[w]) {
            faults[w] =
                (!changed || piece_changed(wall, wall->moved.hint[w], changed) ? LEFT_BEHIND : 0) |
                (!changed || changed[wall->vertex[w]] ? STRAYED : 0);
        }
    }
    const unsigned left = clear_faults(wall, false, faults);
    if (left & LEFT_BEHIND) {
        wall_fit_tree(&wall->moved);
    }
    if (left & STRAYED) {
        wall_fit_tree(&wall->input);
    }
    Count count = 0;
    if (left && clear_faults(wall, true, faults)) {
        for (Count w = 0; w < wall->count; w++) {
            count += faults[w] != 0;
            if (faults[w] & STRAYED) {
                blame[wall->vertex[w]] = mark;
            }
            if (faults[w] & LEFT_BEHIND) {
                blame_piece(wall, wall->moved.hint[w], mark, blame);
            }
        }
    }
    free(faults);
    count += wall->pieces.dim == 2 ? test_tilts(wall, changed, mark, blame) : 0;
    wall->passed = count == 0 && !changed;
    return count;
}

Count wall_input_vertex(const Wall *wall, Count w) {
    const Mesh *moved = &wall->moved.mesh;
    return nearest_corner(&wall->input.mesh, wall->input.hint[w], moved->x + w * moved->space);
}

double wall_distance(Wall *wall, const Index *list, Count count) {
    wall_fit_tree(&wall->input);
    wall_fit_tree(&wall->moved);
    const Chunks chunks = chunks_of(list ? count : wall->count);
    double greatest = 0;
#pragma omp parallel for reduction(max : greatest) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Pass pass = {wall, list ? wall->count : chunk_begin(chunks, c), true};
        double most = 0;
        for (Count i = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); i < end; i++) {
            const Count w = list ? wall_find_vertex(wall, list[i]) : i;
            if (w >= 0) {
                most = real_max(search(&pass, &wall->moved, w, most, NULL).distance, most);
                most = real_max(search(&pass, &wall->input, w, most, NULL).distance, most);
            }
        }
        greatest = real_max(most, greatest);
    }
    return greatest;
}
