#include "geometry/folds.h"

#include "base/parallel.h"

enum { MAX_FAN = 64 };

/* Cosines. A triangle has turned over beyond the first, and a curve has doubled back beyond the
 * second. */
static const double REVERSED = -0.5, BACKWARD = -0.85;

/* The triangles of a pleat make at least this share of a full turn about their mean normal. */
static const double FULL_TURN = 0.8;

/* The triangles round a vertex, in order, and all wound alike. */
typedef struct {
    int count; /* 0 unless they close up into one ring. */
    Index piece[MAX_FAN];
    Vec edge[MAX_FAN + 1]; /* Triangle i lies between edges i and i + 1. */
} TriangleFan;

static TriangleFan fan_round(const Pieces *triangles, const Points *points, Index vertex) {
    TriangleFan fan = {0};
    const Count count = pieces_round(triangles, vertex);
    Index piece = triangles->star[triangles->star_start[vertex]], end[2];
    simplex_side(2, piece_vertices(triangles, piece), piece_corner(triangles, piece, vertex), end);
    fan.edge[0] = vec_sub(point_at(points, end[0]), point_at(points, vertex));
    for (int i = 0; i < count && i < MAX_FAN; i++) {
        Index pair[2] = {0};
        fan.piece[i] = piece;
        fan.edge[i + 1] = vec_sub(point_at(points, end[1]), point_at(points, vertex));
        if (pieces_with(triangles, (Index[]){vertex, end[1]}, 2, pair, 2) != 2) {
            break;
        }
        piece = pair[pair[0] == piece];
        if (piece == fan.piece[0]) {
            fan.count = i + 1 == count ? i + 1 : 0;
            break;
        }
        const int apex =
            3 - piece_corner(triangles, piece, vertex) - piece_corner(triangles, piece, end[1]);
        end[1] = piece_vertices(triangles, piece)[apex];
    }
    return fan;
}

static Vec fan_area(const TriangleFan *fan, int i) {
    return vec_cross(fan->edge[i], fan->edge[i + 1]);
}

/* The cosine of the turn from a piece to the one across its side. */
static double turn_cosine(const Pieces *pieces, const Points *points, Count piece, int side) {
    const Count next = pieces->across[piece * (pieces->dim + 1) + side];
    Index on[2] = {0};
    simplex_side(pieces->dim, piece_vertices(pieces, piece), side, on);
    const Vec base = point_at(points, on[0]);
    const Index far = piece_vertices(pieces, next)[piece_side_to(pieces, next, piece)];
    Vec before = vec_sub(base, point_at(points, piece_vertices(pieces, piece)[side]));
    Vec after = vec_sub(point_at(points, far), base);
    if (pieces->dim == 2) {
        const Vec along = vec_sub(point_at(points, on[1]), base);
        before = vec_cross(along, before);
        after = vec_cross(along, after);
    }
    return vec_dot(before, after) / sqrt(vec_dot(before, before) * vec_dot(after, after));
}

/* Marks the seed, and the triangles beyond it that lie as it does, unless they are more than a fold
 * would hold. */
static void flood_turned(const Pieces *triangles, const Points *points, Index seed, bool *turned) {
    enum { MAX_FOLD = 256 };
    Index queue[MAX_FOLD] = {seed};
    int count = 1;
    turned[seed] = true;
    for (int head = 0; head < count && count + 3 <= MAX_FOLD; head++) {
        for (int side = 0; side < 3; side++) {
            const Index next = triangles->across[3 * (Count)queue[head] + side];
            if (next >= 0 && !turned[next] &&
                turn_cosine(triangles, points, queue[head], side) > -BACKWARD) {
                turned[next] = true;
                queue[count++] = next;
            }
        }
    }
    for (int i = 1; i < count && count + 3 > MAX_FOLD; i++) {
        turned[queue[i]] = false;
    }
}

static void mark_pleat(const Pieces *triangles, const Points *points, Index vertex, bool *turned) {
    const TriangleFan fan = fan_round(triangles, points, vertex);
    Vec normal = {0, 0, 0};
    for (int i = 0; i < fan.count; i++) {
        const Vec area = fan_area(&fan, i);
        const double angle = atan2(vec_norm(area), vec_dot(fan.edge[i], fan.edge[i + 1]));
        normal = vec_step(normal, angle, vec_unit(area));
    }
    for (int i = 0; i < fan.count && vec_norm(normal) > FULL_TURN * 2 * M_PI; i++) {
        if (!turned[fan.piece[i]] &&
            vec_dot(vec_unit(fan_area(&fan, i)), vec_unit(normal)) < REVERSED) {
            flood_turned(triangles, points, fan.piece[i], turned);
        }
    }
}

/* Marks the run of segments that starts beyond a reversal, if it ends at another. */
static void mark_run(const Pieces *segments, const Points *points, const bool *suspect, Index first,
                     int side, bool *turned) {
    Index run[MAX_FAN];
    Index piece = first;
    for (int count = 0; count < MAX_FAN;) {
        const Index *end = piece_vertices(segments, piece);
        const Index next = segments->across[2 * (Count)piece + 1 - side];
        if (!suspect[end[0]] || !suspect[end[1]] || next < 0) {
            return;
        }
        run[count++] = piece;
        if (turn_cosine(segments, points, piece, 1 - side) < BACKWARD) {
            while (count > 0) {
                turned[run[--count]] = true;
            }
            return;
        }
        side = piece_side_to(segments, next, piece);
        piece = next;
    }
}

static bool any_reversal(const Pieces *pieces, const Points *points) {
    const int corners = pieces->dim + 1;
    bool found = false;
#pragma omp parallel for reduction(|| : found) if (pieces->count > PARALLEL_GRAIN)
    for (Count piece = 0; piece < pieces->count; piece++) {
        for (int side = 0; side < corners; side++) {
            found = found || (pieces->across[piece * corners + side] > piece &&
                              turn_cosine(pieces, points, piece, side) < REVERSED);
        }
    }
    return found;
}

Folds folds_find(const Pieces *pieces, const Points *points, const bool *suspect, Pool *pool) {
    const int corners = pieces->dim + 1;
    if ((pieces->dim == 1 && !suspect) || !any_reversal(pieces, points)) {
        return (Folds){0};
    }
    bool *turned = POOL_NEW(pool, bool, pieces->count);
    for (Count i = 0; i < pieces->count * corners; i++) {
        const Index piece = (Index)(i / corners);
        const int side = (int)(i % corners);
        const double cosine = pieces->across[i] < 0 ? 1 : turn_cosine(pieces, points, piece, side);
        if (pieces->dim == 1 && cosine < BACKWARD) {
            mark_run(pieces, points, suspect, piece, side, turned);
        } else if (pieces->dim == 2 && cosine < REVERSED) {
            mark_pleat(pieces, points, piece_vertices(pieces, piece)[(side + 1) % 3], turned);
            mark_pleat(pieces, points, piece_vertices(pieces, piece)[(side + 2) % 3], turned);
        }
    }
    bool *loose = NULL;
    for (Count i = 0; i < pieces->count * corners; i++) {
        if (turned[i / corners]) {
            loose = loose ? loose : POOL_NEW(pool, bool, pieces->vertex_count);
            loose[pieces->vertex[i]] = true;
        }
    }
    return (Folds){loose ? turned : NULL, loose};
}

bool folds_touch(const Folds *folds, const Pieces *pieces, Count piece, int side) {
    Index on[2] = {0};
    simplex_side(pieces->dim, piece_vertices(pieces, piece), side, on);
    return folds->loose && (folds->loose[on[0]] || folds->loose[on[pieces->dim - 1]]);
}

/* A roof whose ridge turns by `angle` casts a shadow of cos(angle / 2) of its area. */
bool folds_smooth_at(const Folds *folds, const Pieces *triangles, const Points *points, Count piece,
                     int side, double angle) {
    for (int end = 1; end <= 2; end++) {
        const TriangleFan fan =
            fan_round(triangles, points, piece_vertices(triangles, piece)[(side + end) % 3]);
        Vec shadow = {0, 0, 0};
        double area = 0;
        for (int i = 0; i < fan.count; i++) {
            shadow = vec_add(shadow, fan_area(&fan, i));
            area += (folds->turned[fan.piece[i]] ? -1 : 1) * vec_norm(fan_area(&fan, i));
        }
        if (fan.count > 0 && vec_norm(shadow) >= cos(angle / 2) * area) {
            return true;
        }
    }
    return false;
}
