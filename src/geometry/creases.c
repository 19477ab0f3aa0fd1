#include "geometry/creases.h"

#include "base/parallel.h"

#include <stdlib.h>

/* A turn is FLAT when rounding explains it, and BENT when it is CLEAR times what rounding could
 * make. The gap keeps a shape that flattens gradually, like a bell curve, free of kinks. */
typedef enum { TURN_FLAT, TURN_FAINT, TURN_FOLD, TURN_BENT, TURN_SHARP } Grade;
static const double CLEAR = 30;

/* On a smooth shape, neighbouring turns differ by less than this factor. A faint turn must
 * stand out more, as it does when short coordinates are exact after all. */
static const float OUTLIER = 10, FAINT_OUTLIER = 1000;

typedef struct {
    Pieces *pieces;
    const Points *points;
    float *turn;    /* [piece][side]: 2 sin(angle / 2) */
    uint8_t *grade; /* [piece][side] */

    /* [mesh vertex], over the sides that meet there */
    float *most_turn; /* Sharp sides left out. */
    uint8_t *most_grade;
} Turns;

static Count next_piece(const Pieces *pieces, Count piece, int side) {
    return pieces->across[piece * (pieces->dim + 1) + side];
}

/* The vertex of the next piece that is not on the common side. */
static Index far_apex(const Pieces *pieces, Count piece, int side) {
    const Count next = next_piece(pieces, piece, side);
    return piece_vertices(pieces, next)[piece_side_to(pieces, next, piece)];
}

/* The arms run from a side to the apexes of its two pieces, at right angles to it. */
typedef struct {
    Vec near, far;
    double lever; /* By how much they magnify an error in the side's direction. */
} Arms;

static Arms arms_of(const Pieces *pieces, const Points *points, Count piece, int side) {
    Index vertex[2] = {0};
    simplex_side(pieces->dim, piece_vertices(pieces, piece), side, vertex);
    const Vec base = point_at(points, vertex[0]);
    Arms arms = {vec_sub(point_at(points, piece_vertices(pieces, piece)[side]), base),
                 vec_sub(point_at(points, far_apex(pieces, piece, side)), base), 1};
    if (pieces->dim == 2) {
        const Vec edge = vec_sub(point_at(points, vertex[1]), base);
        const double inverse = 1 / vec_dot(edge, edge);
        const double near = vec_dot(arms.near, edge) * inverse;
        const double far = vec_dot(arms.far, edge) * inverse;
        arms = (Arms){vec_step(arms.near, -near, edge), vec_step(arms.far, -far, edge),
                      1 + fabs(near - 0.5) + fabs(far - 0.5)};
    }
    return arms;
}

static void measure_side(Turns *turns, Count piece, int side, double sharp) {
    const Pieces *pieces = turns->pieces;
    const Count here = piece * (pieces->dim + 1) + side, next = pieces->across[here];
    if (next < 0) {
        turns->grade[here] = TURN_SHARP;
    } else if (next > piece) {
        const Arms arms = arms_of(pieces, turns->points, piece, side);
        const double near = 1 / vec_norm(arms.near), far = 1 / vec_norm(arms.far);
        const double turn = vec_norm(vec_step(vec_scale(near, arms.near), far, arms.far));
        const double noise = turns->points->noise * arms.lever * (near + far);
        const Count there = next * (pieces->dim + 1) + piece_side_to(pieces, next, piece);
        turns->turn[here] = turns->turn[there] = (float)turn;
        turns->grade[here] = turns->grade[there] = !(turn <= sharp)       ? TURN_SHARP
                                                   : turn > CLEAR * noise ? TURN_BENT
                                                   : turn > noise         ? TURN_FAINT
                                                                          : TURN_FLAT;
    }
}

/* The long and thin pieces of a fold turn at random, so only a sharp turn is a feature there. The
 * others get the greatest turn that is not, which lets none near them stand out. */
static void regrade_at_fold(Turns *turns, const Folds *folds, Count piece, int side, double angle) {
    const Pieces *pieces = turns->pieces;
    const Count here = piece * (pieces->dim + 1) + side;
    const double measured = turns->turn[here], sharp = 2 * sin(angle / 2);
    const bool reversed = folds->turned[piece] != folds->turned[pieces->across[here]];
    const double turn = reversed ? sqrt(real_max(4 - measured * measured, 0)) : measured;
    const bool smooth =
        turn <= sharp ||
        (pieces->dim == 2 && folds_smooth_at(folds, pieces, turns->points, piece, side, angle));
    turns->grade[here] = smooth ? TURN_FOLD : TURN_SHARP;
    turns->turn[here] = (float)sharp;
}

static void measure_vertex(Turns *turns, Count vertex) {
    const Pieces *pieces = turns->pieces;
    const int corners = pieces->dim + 1;
    for (Count i = pieces->star_start[vertex]; i < pieces->star_start[vertex + 1]; i++) {
        const Count first = (Count)pieces->star[i] * corners;
        for (Count at = first; at < first + corners; at++) {
            if (pieces->vertex[at] == vertex) {
                continue;
            }
            if (turns->grade[at] > turns->most_grade[vertex]) {
                turns->most_grade[vertex] = turns->grade[at];
            }
            if (turns->grade[at] != TURN_SHARP && turns->turn[at] > turns->most_turn[vertex]) {
                turns->most_turn[vertex] = turns->turn[at];
            }
        }
    }
}

/* A flat is a straight run or a plane face with a vertex or a whole piece inside it, which the
 * facets of a cylinder lack. One that is two pieces wide, with the shape leaving it to opposite
 * sides, may be no more than an inflection, and is DOUBTFUL. */
typedef enum { FLAT_NONE, FLAT_DOUBTFUL, FLAT_SURE } Flatness;

static int flat_corners(const Turns *turns, Count piece) {
    int count = 0;
    for (int c = 0; c <= turns->pieces->dim; c++) {
        count += turns->most_grade[piece_vertices(turns->pieces, piece)[c]] == TURN_FLAT;
    }
    return count;
}

static bool is_inside_flat(const Turns *turns, Count piece) {
    const uint8_t *grade = turns->grade + piece * (turns->pieces->dim + 1);
    const bool all_sides =
        grade[0] == TURN_FLAT && grade[1] == TURN_FLAT && grade[turns->pieces->dim] == TURN_FLAT;
    return all_sides || flat_corners(turns, piece) > 0;
}

static void flood_flat(const Turns *turns, Index seed, uint8_t *flatness, Index *queue) {
    const Pieces *pieces = turns->pieces;
    const int corners = pieces->dim + 1;
    bool wide = false, both_ways = false;
    Vec first_way = {0, 0, 0};
    Count queued = 0;
    queue[queued++] = seed;
    flatness[seed] = FLAT_DOUBTFUL;
    for (Count head = 0; head < queued; head++) {
        const Count piece = queue[head];
        wide = wide || flat_corners(turns, piece) == corners;
        for (int side = 0; side < corners; side++) {
            const Count next = next_piece(pieces, piece, side);
            const Grade grade = turns->grade[piece * corners + side];
            if (grade == TURN_FLAT && flatness[next] == FLAT_NONE) {
                flatness[next] = FLAT_DOUBTFUL;
                queue[queued++] = (Index)next;
            } else if (grade == TURN_BENT) {
                const Arms arms = arms_of(pieces, turns->points, piece, side);
                const Vec way = vec_reject(arms.far, vec_unit(arms.near));
                both_ways = both_ways || vec_dot(way, first_way) < 0;
                first_way = vec_dot(first_way, first_way) > 0 ? first_way : way;
            }
        }
    }
    for (Count i = 0; i < queued && (wide || !both_ways); i++) {
        flatness[queue[i]] = FLAT_SURE;
    }
}

static uint8_t *find_flats(const Turns *turns) {
    const Count count = turns->pieces->count;
    uint8_t *flatness = NEW(uint8_t, count);
    Index *queue = NEW(Index, count);
    for (Index piece = 0; piece < count; piece++) {
        if (flatness[piece] == FLAT_NONE && is_inside_flat(turns, piece)) {
            flood_flat(turns, piece, flatness, queue);
        }
    }
    free(queue);
    return flatness;
}

static bool is_crease(const Turns *turns, const uint8_t *flatness, Count piece, int side) {
    const Pieces *pieces = turns->pieces;
    const Count here = piece * (pieces->dim + 1) + side;
    const Grade grade = turns->grade[here];
    if (grade == TURN_FLAT || grade == TURN_FOLD || grade == TURN_SHARP) {
        return grade == TURN_SHARP;
    }
    if (grade == TURN_BENT && flatness[piece] + flatness[pieces->across[here]] >= FLAT_SURE) {
        return true;
    }
    /* An apex on a feature shows only part of the turning round it, so one must lie clear. A curve
     * of just two segments gives no sign of being smooth. */
    const Index near = pieces->vertex[here], far = far_apex(pieces, piece, side);
    if (turns->most_grade[near] == TURN_SHARP && turns->most_grade[far] == TURN_SHARP) {
        return pieces->dim == 1;
    }
    const float factor = grade == TURN_BENT ? OUTLIER : FAINT_OUTLIER;
    return turns->turn[here] > factor * turns->most_turn[near] &&
           turns->turn[here] > factor * turns->most_turn[far];
}

/* Compares the exact normals just either side of the side with the turn of the pieces. */
static bool exactly_smooth(const Turns *turns, const Exact *exact, Count piece, int side) {
    const Pieces *pieces = turns->pieces;
    const Index surface = piece_surfaces(pieces, piece).first;
    if (surface == NO_SURFACE || pieces->dim + 1 != turns->points->space) {
        return false;
    }
    const Count here = piece * (pieces->dim + 1) + side;
    Index vertex[2] = {0};
    simplex_side(pieces->dim, piece_vertices(pieces, piece), side, vertex);
    const Vec base = point_at(turns->points, vertex[0]);
    const Index apex[2] = {pieces->vertex[here], far_apex(pieces, piece, side)};
    Probe probe[2];
    for (int i = 0; i < 2; i++) {
        const Vec arm = vec_sub(point_at(turns->points, apex[i]), base);
        probe[i] = (Probe){.surface = surface, .x = vec_step(base, 1e-3, arm)};
    }
    exact_probe(exact, probe, 2, false);
    const Vec change = vec_sub(vec_unit(probe[0].gradient), vec_unit(probe[1].gradient));
    return vec_norm(change) < 0.1 * turns->turn[here];
}

static bool is_diagonal(const Pieces *pieces, const Mesh *mesh, Count piece, int side) {
    const Index *vertex = piece_vertices(pieces, piece);
    return mesh->whole && pieces->dim == 2 &&
           !mesh_has_edge(mesh, vertex[(side + 1) % 3], vertex[(side + 2) % 3]);
}

void creases_cut(Pieces *pieces, const Mesh *mesh, const Points *points, const Exact *exact,
                 const Folds *folds, double angle) {
    if (pieces->count == 0) {
        return;
    }
    const int corners = pieces->dim + 1;
    const bool large = pieces->count > PARALLEL_GRAIN;
    Pool pool = {0};
    Turns turns = {pieces,
                   points,
                   POOL_NEW(&pool, float, corners * pieces->count),
                   POOL_NEW(&pool, uint8_t, pieces->count * corners),
                   POOL_NEW(&pool, float, pieces->vertex_count),
                   POOL_NEW(&pool, uint8_t, pieces->vertex_count)};
    /* The margin keeps rounding from deciding a polygon that turns by just this angle. */
    const double sharp = 2 * sin(angle / 2) * (1 + 1e-6) + 1e-9;
    PARALLEL_FOR(large)
    for (Count piece = 0; piece < pieces->count; piece++) {
        for (int side = 0; side < corners; side++) {
            measure_side(&turns, piece, side, sharp);
        }
    }
    for (Count i = 0; folds->loose && i < pieces->count * corners; i++) {
        if (pieces->across[i] >= 0 && folds_touch(folds, pieces, i / corners, (int)(i % corners))) {
            regrade_at_fold(&turns, folds, i / corners, (int)(i % corners), angle);
        }
    }
    PARALLEL_FOR(large)
    for (Count v = 0; v < pieces->vertex_count; v++) {
        measure_vertex(&turns, v);
    }
    const uint8_t *flatness = pool_adopt(&pool, find_flats(&turns));
    bool *cut = POOL_NEW(&pool, bool, corners * pieces->count);
    PARALLEL_FOR(large)
    for (Count piece = 0; piece < pieces->count; piece++) {
        for (int side = 0; side < corners; side++) {
            cut[piece * corners + side] = next_piece(pieces, piece, side) > piece &&
                                          is_crease(&turns, flatness, piece, side) &&
                                          !is_diagonal(pieces, mesh, piece, side) &&
                                          !exactly_smooth(&turns, exact, piece, side);
        }
    }
    for (Count i = 0; i < pieces->count * corners; i++) {
        if (cut[i]) {
            pieces_cut(pieces, i / corners, (int)(i % corners));
        }
    }
    pool_free(&pool);
}

/* The two edges that leave the vertex in the triangle at place i of its star. */
static void fan_edges(const Pieces *triangles, const Points *points, Count vertex, Count i,
                      Vec edge[2]) {
    Index end[2];
    const Count piece = triangles->star[i];
    simplex_side(2, piece_vertices(triangles, piece), piece_corner(triangles, piece, vertex), end);
    edge[0] = vec_sub(point_at(points, end[0]), point_at(points, vertex));
    edge[1] = vec_sub(point_at(points, end[1]), point_at(points, vertex));
}

/* 2 pi less the angles round the vertex: the Gaussian curvature that it carries. */
static double angle_defect(const Pieces *triangles, const Points *points, Count vertex) {
    double defect = 2 * M_PI;
    for (Count i = triangles->star_start[vertex]; i < triangles->star_start[vertex + 1]; i++) {
        Vec edge[2];
        fan_edges(triangles, points, vertex, i, edge);
        defect -= atan2(vec_norm(vec_cross(edge[0], edge[1])), vec_dot(edge[0], edge[1]));
    }
    return defect;
}

bool creases_is_tip(const Pieces *triangles, const Points *points, Count vertex, double angle) {
    /* A cone whose profile turns by `angle` at the tip casts a shadow of this share of its area. */
    const double share = cos(angle / 2);
    const Count begin = triangles->star_start[vertex], end = triangles->star_start[vertex + 1];
    Vec shadow = {0, 0, 0};
    double area = 0;
    for (Count i = begin; i < end; i++) {
        Vec edge[2];
        fan_edges(triangles, points, vertex, i, edge);
        const Vec normal = vec_cross(edge[0], edge[1]);
        shadow = vec_add(shadow, normal);
        area += vec_norm(normal);
    }
    if (vec_norm(shadow) >= share * area) {
        return false;
    }
    /* A coarse sphere is as pointed, but there the neighbours are so too. */
    const double defect = angle_defect(triangles, points, vertex);
    for (Count i = begin; i < end; i++) {
        const Count piece = triangles->star[i];
        const int corner = (piece_corner(triangles, piece, vertex) + 1) % 3;
        const Index other = piece_vertices(triangles, piece)[corner];
        if (nodes_at(triangles, other) == 1 &&
            4 * fabs(angle_defect(triangles, points, other)) > defect) {
            return false;
        }
    }
    return defect > 0;
}
