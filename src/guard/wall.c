#include "guard/wall.h"

#include "base/parallel.h"
#include "mesh/locate_cell.h"

#include <stdlib.h>

static void gather(const Wall *wall, const double *x, WallSide *side) {
    const Count space = side->mesh.space;
    PARALLEL_FOR(wall->count > 4 * PARALLEL_GRAIN)
    for (Count w = 0; w < wall->count; w++) {
        for (Count k = 0; k < space; k++) {
            side->mesh.x[w * space + k] = x[wall->vertex[w] * space + k];
        }
    }
}

static void make_side(Wall *wall, int space, Index *cells, const double *x, WallSide *side) {
    side->mesh = (Mesh){.dim = wall->pieces.dim,
                        .space = space,
                        .vertex_count = wall->count,
                        .cell_count = wall->pieces.count,
                        .cells = cells,
                        .x = POOL_NEW(&wall->pool, double, wall->count *space)};
    gather(wall, x, side);
    side->hint = POOL_NEW(&wall->pool, Index, wall->count);
    for (Count w = 0; w < wall->count; w++) {
        side->hint[w] = (Index)wall_star_piece(&wall->pieces, wall->vertex[w], 0);
    }
}

Wall *wall_create(const Mesh *mesh, const Geometry *geometry, int dim, const double *x) {
    const WallPieces pieces = geometry_walls(geometry, dim);
    if (pieces.count == 0 || dim >= mesh->space) {
        return NULL;
    }
    Wall *wall = NEW(Wall, 1);
    wall->pieces = pieces;
    Index *place = NEW(Index, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        place[v] = wall_star_size(&pieces, v) > 0 ? (Index)wall->count++ : -1;
    }
    wall->vertex = POOL_NEW(&wall->pool, Index, wall->count);
    for (Index v = 0; v < mesh->vertex_count; v++) {
        if (place[v] >= 0) {
            wall->vertex[place[v]] = v;
        }
    }
    Index *cells = POOL_NEW(&wall->pool, Index, (dim + 1) * pieces.count);
    for (Count i = 0; i < pieces.count * (dim + 1); i++) {
        cells[i] = place[pieces.vertex[i]];
    }
    free(place);
    make_side(wall, mesh->space, cells, x, &wall->input);
    make_side(wall, mesh->space, cells, x, &wall->moved);
    wall->input.tree = box_tree_create(&wall->input.mesh, wall->input.mesh.x);
    wall->moved.tree = box_tree_copy(wall->input.tree);
    return wall;
}

void wall_free(Wall *wall) {
    if (wall) {
        box_tree_free(wall->input.tree);
        box_tree_free(wall->moved.tree);
        pool_free(&wall->pool);
        free(wall);
    }
}

void wall_move(Wall *wall, const double *x) {
    gather(wall, x, &wall->moved);
    box_tree_refit(wall->moved.tree, &wall->moved.mesh, wall->moved.mesh.x);
}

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
} Query;

static Count nearest_corner(const Mesh *mesh, Count piece, const double *point) {
    const Index *corner = mesh->cells + piece * (mesh->dim + 1);
    Count nearest = corner[0];
    double least = INFINITY;
    for (int c = 0; c <= mesh->dim; c++) {
        const double distance =
            small_distance(mesh->space, point, mesh->x + (Count)corner[c] * mesh->space);
        nearest = distance < least ? corner[c] : nearest;
        least = real_min(distance, least);
    }
    return nearest;
}

static double visit(void *context, Index piece) {
    Query *query = context;
    if (query->found) {
        return 0;
    }
    const Mesh *mesh = query->mesh;
    double weight[4];
    const double distance =
        simplex_nearest(mesh->dim, mesh->space, mesh->x,
                        mesh->cells + (Count)piece * (mesh->dim + 1), query->point, weight);
    if (distance < query->distance) {
        query->distance = distance;
        query->piece = piece;
        query->found =
            distance <= (query->tolerance
                             ? query->tolerance[nearest_corner(mesh, piece, query->point)]
                             : query->enough);
    }
    return query->found ? 0 : query->distance;
}

/* From vertex w of the other side to this one. */
static Query search(const WallSide *side, const WallSide *other, Count w, double enough,
                    const double *tolerance) {
    Query query = {&side->mesh,   other->mesh.x + w * side->mesh.space,
                   enough,        tolerance,
                   side->hint[w], INFINITY,
                   false};
    visit(&query, side->hint[w]);
    if (!query.found) {
        box_tree_search(side->tree, query.point, query.distance, visit, &query);
    }
    side->hint[w] = query.piece;
    return query;
}

static bool piece_changed(const Wall *wall, Count piece, const uint8_t *changed) {
    const Index *corner = wall_corners(&wall->pieces, piece);
    return changed[corner[0]] || changed[corner[1]] || changed[corner[wall->pieces.dim]];
}

enum { LEFT_BEHIND = 1, STRAYED = 2 };

static unsigned test_vertex(const Wall *wall, Count w, const uint8_t *changed) {
    unsigned faults = 0;
    if (!changed || piece_changed(wall, wall->moved.hint[w], changed)) {
        const double tolerance = wall->tolerance[w];
        faults |= search(&wall->moved, &wall->input, w, tolerance, NULL).found ? 0 : LEFT_BEHIND;
    }
    if (!changed || changed[wall->vertex[w]]) {
        faults |= search(&wall->input, &wall->moved, w, 0, wall->tolerance).found ? 0 : STRAYED;
    }
    return faults;
}

Count wall_test(Wall *wall, const uint8_t *changed, uint8_t mark, uint8_t *blame) {
    uint8_t *faults = NEW(uint8_t, wall->count);
    PARALLEL_FOR(wall->count > PARALLEL_GRAIN / 4)
    for (Count w = 0; w < wall->count; w++) {
        faults[w] = wall->tested[w] ? (uint8_t)test_vertex(wall, w, changed) : 0;
    }
    Count count = 0;
    for (Count w = 0; w < wall->count; w++) {
        count += faults[w] != 0;
        if (faults[w] & STRAYED) {
            blame[wall->vertex[w]] = mark;
        }
        for (int c = 0; (faults[w] & LEFT_BEHIND) && c <= wall->pieces.dim; c++) {
            blame[wall_corners(&wall->pieces, wall->moved.hint[w])[c]] = mark;
        }
    }
    free(faults);
    return count;
}

Count wall_input_vertex(const Wall *wall, Count w) {
    const Mesh *moved = &wall->moved.mesh;
    return nearest_corner(&wall->input.mesh, wall->input.hint[w], moved->x + w * moved->space);
}

static int compare_indices(const void *a, const void *b) {
    return (*(const Index *)a > *(const Index *)b) - (*(const Index *)a < *(const Index *)b);
}

void wall_replace_pieces(Wall *wall, const Index *corners, Count count, const double *x) {
    Mesh *mesh = &wall->moved.mesh;
    mesh->cell_count = count;
    mesh->cells = POOL_NEW(&wall->pool, Index, count * (mesh->dim + 1));
    for (Count i = 0; i < count * (mesh->dim + 1); i++) {
        const Index *at =
            bsearch(&corners[i], wall->vertex, (size_t)wall->count, sizeof(Index), compare_indices);
        mesh->cells[i] = (Index)(at - wall->vertex);
        wall->moved.hint[mesh->cells[i]] = (Index)(i / (mesh->dim + 1));
    }
    gather(wall, x, &wall->moved);
    box_tree_free(wall->moved.tree);
    wall->moved.tree = NULL;
    wall->moved.tree = box_tree_create(mesh, mesh->x);
}

double wall_distance(Wall *wall, const Index *list, Count count) {
    const Chunks chunks = chunks_of(list ? count : wall->count);
    double greatest = 0;
#pragma omp parallel for reduction(max : greatest) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        double most = 0;
        for (Count i = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); i < end; i++) {
            const Index *at = list ? bsearch(&list[i], wall->vertex, (size_t)wall->count,
                                             sizeof(Index), compare_indices)
                                   : &wall->vertex[i];
            if (at) {
                const Count w = at - wall->vertex;
                most = real_max(search(&wall->moved, &wall->input, w, most, NULL).distance, most);
                most = real_max(search(&wall->input, &wall->moved, w, most, NULL).distance, most);
            }
        }
        greatest = real_max(most, greatest);
    }
    return greatest;
}
