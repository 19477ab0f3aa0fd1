#include "guard/wall.h"

#include "base/parallel.h"
#include "mesh/whole.h"

#include <stdlib.h>

/* Returns whether any vertex has moved. */
static bool gather(const Wall *wall, const double *x, WallSide *side) {
    const Count space = side->mesh.space;
    bool moved = false;
#pragma omp parallel for reduction(| : moved) if (wall->count > 4 * PARALLEL_GRAIN)
    for (Count w = 0; w < wall->count; w++) {
        for (Count k = 0; k < space; k++) {
            moved |= side->mesh.x[w * space + k] != x[wall->vertex[w] * space + k];
            side->mesh.x[w * space + k] = x[wall->vertex[w] * space + k];
        }
    }
    return moved;
}

static void make_side(Wall *wall, int space, Index *cells, const double *x, WallSide *side) {
    side->mesh = (Mesh){.dim = wall->pieces.dim,
                        .space = space,
                        .vertex_count = wall->count,
                        .cell_count = wall->pieces.count,
                        .cells = cells,
                        .x = POOL_NEW(&wall->pool, double, (wall->count * space))};
    gather(wall, x, side);
    side->across = wall->pieces.across;
    side->hint = POOL_NEW(&wall->pool, Index, wall->count);
    for (Count w = 0; w < wall->count; w++) {
        side->hint[w] = (Index)wall_star_piece(&wall->pieces, wall->vertex[w], 0);
    }
}

/* For WallSide.fourth. `cells` are the pieces on the wall's own vertices. */
static const Index *find_fourths(Wall *wall, const Mesh *mesh, const Index *cells) {
    const WallPieces *pieces = &wall->pieces;
    Index *fourth = POOL_NEW(&wall->pool, Index, 3 * pieces->count);
    PARALLEL_FOR(pieces->count > PARALLEL_GRAIN)
    for (Count i = 0; i < 3 * pieces->count; i++) {
        const Index *corner = wall_corners(pieces, i / 3);
        const Index a = corner[(i + 1) % 3], b = corner[(i + 2) % 3];
        const Count beyond = pieces->across[i];
        fourth[i] = -1;
        for (int c = beyond >= 0 && !mesh_has_edge(mesh, a, b) ? 0 : 3; c < 3; c++) {
            const Index far = wall_corners(pieces, beyond)[c];
            fourth[i] = far != a && far != b ? cells[3 * beyond + c] : fourth[i];
        }
    }
    return fourth;
}

Wall *wall_create(const Mesh *mesh, const Geometry *geometry, int dim, const double *x) {
    const WallPieces pieces = geometry_walls(geometry, dim);
    if (pieces.count == 0 || dim >= mesh->space) {
        return NULL;
    }
    Wall *wall = NEW(Wall, 1);
    wall->pieces = pieces;
    wall->passed = true;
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
    if (mesh->whole && dim == 2) {
        wall->input.fourth = wall->moved.fourth = find_fourths(wall, mesh, cells);
    }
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
    if (gather(wall, x, &wall->moved)) {
        wall->moved.tree_fits = false;
        wall->passed = false;
    }
}

void wall_fit_tree(WallSide *side) {
    if (!side->tree) {
        side->tree = box_tree_create(&side->mesh, side->mesh.x);
    } else if (!side->tree_fits) {
        box_tree_refit(side->tree, &side->mesh, side->mesh.x);
    }
    side->tree_fits = true;
}

static int compare_indices(const void *a, const void *b) {
    return (*(const Index *)a > *(const Index *)b) - (*(const Index *)a < *(const Index *)b);
}

Count wall_find_vertex(const Wall *wall, Index vertex) {
    const Index *at =
        bsearch(&vertex, wall->vertex, (size_t)wall->count, sizeof(Index), compare_indices);
    return at ? at - wall->vertex : -1;
}

void wall_replace_pieces(Wall *wall, const Index *corners, Count count, const double *x) {
    Mesh *mesh = &wall->moved.mesh;
    mesh->cell_count = count;
    wall->moved.across = wall->moved.fourth = NULL;
    mesh->cells = POOL_NEW(&wall->pool, Index, count * (mesh->dim + 1));
    for (Count i = 0; i < count * (mesh->dim + 1); i++) {
        mesh->cells[i] = (Index)wall_find_vertex(wall, corners[i]);
        wall->moved.hint[mesh->cells[i]] = (Index)(i / (mesh->dim + 1));
    }
    gather(wall, x, &wall->moved);
    box_tree_free(wall->moved.tree);
    wall->moved.tree = NULL;
}
