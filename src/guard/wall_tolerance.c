/* How far a wall may move. `auto` is the greater of a tenth of the height of its cells and its bend
 * over one edge, which is what taking out one vertex would cost. */
#include "base/eigen.h"
#include "base/parallel.h"
#include "guard/facets.h"
#include "guard/wall.h"
#include "mesh/locate_cell.h"

#include <stdlib.h>

static const double HEIGHT_SHARE = 0.1;

/* Two walls that each keep within this part of their gap cannot meet. */
static const double GAP_SHARE = 0.45;

/* At a vertex whose facets turn by more than 20 degrees from their mean, the wall has an edge and
 * not a bend. This is the cosine. */
static const double SMOOTH = 0.9397;

/* Where the pieces bound no cells, their size stands for the height. */
static double piece_height(const Mesh *mesh, const WallPieces *pieces, const double *x,
                           const Index *corner) {
    if (mesh->dim == mesh->space && pieces->dim == mesh->dim - 1) {
        return facet_height(mesh, x, corner);
    }
    const double measure = facet_measure(pieces->dim, mesh->space, x, corner);
    return pieces->dim == 2 ? sqrt(measure) : measure;
}

/* Whether a piece faces along the axis at its vertex v. Half of a quadrilateral must, however that
 * is cut. */
static bool is_smooth(const Wall *wall, Count piece, Count v, Vec axis) {
    const Mesh *own = &wall->input.mesh;
    const Index *corner = own->cells + piece * (own->dim + 1);
    double least = fabs(vec_dot(axis, facet_direction(own->dim, own->space, own->x, corner)));
    for (int i = 0; wall->input.fourth && i < 6; i++) {
        const Index half[3] = {corner[i / 2], corner[(i / 2 + 1 + i % 2) % 3],
                               wall->input.fourth[3 * piece + i / 2]};
        if (half[2] >= 0 && (wall->vertex[half[0]] == v || wall->vertex[half[1]] == v)) {
            least = real_min(least, fabs(vec_dot(axis, facet_direction(2, 3, own->x, half))));
        }
    }
    return least >= SMOOTH;
}

/* Finds the bend at a vertex, and returns the greatest height of its pieces. */
static double inspect_vertex(const Mesh *mesh, const Wall *wall, const double *x, Count v,
                             double *bend) {
    const WallPieces *pieces = &wall->pieces;
    const int space = mesh->space;
    const Count size = wall_star_size(pieces, v);
    Vec axis = {0, 0, 0};
    double height = 0;
    for (Count k = 0; k < size; k++) {
        const Index *corner = wall_corners(pieces, wall_star_piece(pieces, v, k));
        const Vec direction = facet_direction(pieces->dim, space, x, corner);
        axis = vec_step(axis, vec_dot(axis, direction) < 0 ? -1 : 1, direction);
        height = real_max(piece_height(mesh, pieces, x, corner), height);
    }
    axis = vec_unit(axis);
    *bend = 0;
    for (Count k = 0; k < size; k++) {
        const Index *corner = wall_corners(pieces, wall_star_piece(pieces, v, k));
        if (!is_smooth(wall, wall_star_piece(pieces, v, k), v, axis)) {
            *bend = 0;
            break;
        }
        for (int c = 0; c <= pieces->dim; c++) {
            const Vec edge = vec_sub(vec_load(space, x, corner[c]), vec_load(space, x, v));
            const bool is_normal = pieces->dim == space - 1;
            *bend = real_max(
                is_normal ? fabs(vec_dot(edge, axis)) : vec_norm(vec_reject(edge, axis)), *bend);
        }
    }
    return height;
}

/* Gives each vertex the greatest, or with a sign of -1 the least, of the values at its pieces. */
static void spread(const Wall *wall, double sign, const double *values, double *out) {
    const Mesh *mesh = &wall->input.mesh;
    PARALLEL_FOR(wall->count > PARALLEL_GRAIN)
    for (Count w = 0; w < wall->count; w++) {
        double most = -INFINITY;
        for (Count k = 0; k < wall_star_size(&wall->pieces, wall->vertex[w]); k++) {
            const Count piece = wall_star_piece(&wall->pieces, wall->vertex[w], k);
            for (int c = 0; c <= mesh->dim; c++) {
                most = real_max(sign * values[mesh->cells[piece * (mesh->dim + 1) + c]], most);
            }
        }
        out[w] = sign * most;
    }
}

/* The search for the nearest facet that faces a vertex across a gap. */
typedef struct {
    const Mesh *mesh;
    Index vertex, piece;
    double gap;
} GapQuery;

/* Judged by the piece's box. */
static bool is_out_of_reach(const GapQuery *query, const Index *corner) {
    const Mesh *mesh = query->mesh;
    double squared = 0;
    FOR_SMALL (k, mesh->space) {
        const double *x = mesh->x + k;
        const double own = x[(Count)query->vertex * mesh->space];
        const double a = x[(Count)corner[0] * mesh->space], b = x[(Count)corner[1] * mesh->space];
        const double c = x[(Count)corner[mesh->dim] * mesh->space];
        const double beyond =
            real_max(real_min(real_min(a, b), c) - own, own - real_max(real_max(a, b), c));
        squared += beyond > 0 ? beyond * beyond : 0;
    }
    return squared >= query->gap * query->gap;
}

static double visit_gap(void *context, Index piece) {
    GapQuery *query = context;
    const Mesh *mesh = query->mesh;
    const Index *corner = mesh->cells + (Count)piece * (mesh->dim + 1);
    if (corner[0] == query->vertex || corner[1] == query->vertex ||
        corner[mesh->dim] == query->vertex || is_out_of_reach(query, corner)) {
        return query->gap;
    }
    const Vec offset = vec_sub(vec_load(mesh->space, mesh->x, query->vertex),
                               vec_load(mesh->space, mesh->x, corner[0]));
    const double rise =
        fabs(vec_dot(offset, facet_direction(mesh->dim, mesh->space, mesh->x, corner)));
    /* The two faces of a crack have no gap, and are tied. */
    if (rise >= query->gap || rise <= 1e-7 * facet_width(mesh->dim, mesh->space, mesh->x, corner)) {
        return query->gap;
    }
    double weight[4];
    const double distance = simplex_nearest(mesh->dim, mesh->space, mesh->x, corner,
                                            mesh->x + (Count)query->vertex * mesh->space, weight);
    if (distance < query->gap && rise > 0.7 * distance) {
        query->gap = distance;
        query->piece = piece;
    }
    return query->gap;
}

/* A gap is seen from the vertices of either wall, and narrows the tolerance of both. */
static void mind_gaps(Wall *wall, const double *reach) {
    const Mesh *mesh = &wall->input.mesh;
    wall_fit_tree(&wall->input);
    Pool pool = {0};
    double *gap = POOL_NEW(&pool, double, wall->count);
    double *least = POOL_NEW(&pool, double, wall->count);
    Index *facing = POOL_NEW(&pool, Index, wall->count);
    PARALLEL_FOR(wall->count > PARALLEL_GRAIN / 4)
    for (Index w = 0; w < wall->count; w++) {
        GapQuery query = {mesh, w, -1, reach[w] / GAP_SHARE};
        box_tree_search(wall->input.tree, mesh->x + (Count)w * mesh->space, query.gap, visit_gap,
                        &query);
        facing[w] = query.piece;
        least[w] = gap[w] = query.piece < 0 ? INFINITY : query.gap;
    }
    for (Count w = 0; w < wall->count; w++) {
        for (int c = 0; facing[w] >= 0 && c <= mesh->dim; c++) {
            const Index other = mesh->cells[(Count)facing[w] * (mesh->dim + 1) + c];
            least[other] = real_min(gap[w], least[other]);
        }
    }
    spread(wall, -1, least, gap);
    for (Count w = 0; w < wall->count; w++) {
        if (isfinite(wall->tolerance[w])) {
            wall->tolerance[w] = real_min(GAP_SHARE * gap[w], wall->tolerance[w]);
        }
    }
    pool_free(&pool);
}

/* Only a patch that bends somewhere can lose its shape, and one that a motion moves is meant to. */
static void choose_tested(Wall *wall, const Index *moving) {
    enum { BENDS = 1, MOVES = 2 };
    const WallPieces *pieces = &wall->pieces;
    const Count corners = pieces->dim + 1;
    uint8_t *patches = NEW(uint8_t, pieces->count);
    for (Count i = 0; i < pieces->count * corners; i++) {
        patches[pieces->patch[i / corners]] |=
            (pieces->bent[i / corners] ? BENDS : 0) |
            (moving && moving[pieces->vertex[i]] >= 0 ? MOVES : 0);
    }
    for (Count w = 0; w < wall->count; w++) {
        unsigned kinds = 0;
        for (Count k = 0; k < wall_star_size(pieces, wall->vertex[w]); k++) {
            kinds |= patches[pieces->patch[wall_star_piece(pieces, wall->vertex[w], k)]];
        }
        wall->tested[w] = kinds == BENDS;
        wall->any_tested = wall->any_tested || wall->tested[w];
    }
    free(patches);
}

void wall_set_tolerance(Wall *wall, const Mesh *mesh, const Geometry *geometry, const double *x,
                        bool automatic, const Index *moving) {
    wall->tested = POOL_NEW(&wall->pool, bool, wall->count);
    choose_tested(wall, moving);
    if (!wall->any_tested) {
        return;
    }
    wall->tolerance = POOL_NEW(&wall->pool, double, wall->count);
    wall->bend = POOL_NEW(&wall->pool, double, wall->count);
    double *bend = NEW(double, wall->count);
    double *reach = NEW(double, wall->count);
    PARALLEL_FOR(wall->count > PARALLEL_GRAIN / 4)
    for (Count w = 0; w < wall->count; w++) {
        reach[w] = HEIGHT_SHARE * inspect_vertex(mesh, wall, x, wall->vertex[w], &bend[w]);
    }
    spread(wall, 1, bend, wall->bend);
    wall->any_tested = false;
    for (Count w = 0; w < wall->count; w++) {
        const double stated = geometry_tolerance(geometry, wall->vertex[w]);
        const double chosen = real_max(reach[w], wall->bend[w]);
        wall->tolerance[w] = stated != TOLERANCE_AUTO ? stated : automatic ? chosen : INFINITY;
        reach[w] = isfinite(wall->tolerance[w]) ? wall->tolerance[w] : 0;
        wall->any_tested = wall->any_tested || (wall->tested[w] && reach[w] > 0);
    }
    if (automatic && wall->pieces.dim == mesh->space - 1) {
        mind_gaps(wall, reach);
    }
    free(bend);
    free(reach);
}
