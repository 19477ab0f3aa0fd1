#include "geometry/folds.h"

#include "base/parallel.h"
#include "mesh/soundness.h"

enum { MAX_FAN = 64, MAX_FOLD = 256, MAX_FLAP = 4 };

/* Cosines of the turn between two pieces. Beyond the first one of them may have turned over, and
 * beyond the second they lie back to back. */
static const double REVERSED = -0.1, BACKWARD = -0.85;

/* The sine of the angle by which a pleat's edges may leave its plane. */
static const double MOST_RISE = 0.5;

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

/* Lists the seed and the triangles beyond it that lie as it does, and returns their number; or 0
 * when they are more than `most`. */
static int list_sheet(const Pieces *triangles, const Points *points, Index seed, int most,
                      Index *sheet) {
    int count = 1;
    sheet[0] = seed;
    for (int head = 0; head < count; head++) {
        for (int side = 0; side < 3; side++) {
            const Index next = triangles->across[3 * (Count)sheet[head] + side];
            if (next < 0 || place_of(sheet, count, next) >= 0 ||
                !(turn_cosine(triangles, points, sheet[head], side) > -BACKWARD)) {
                continue;
            }
            if (count == most) {
                return 0;
            }
            sheet[count++] = next;
        }
    }
    return count;
}

/* Marks the seed, and its sheet unless that is more than a fold would hold. */
static void mark_sheet(const Pieces *triangles, const Points *points, Index seed, bool *turned) {
    Index sheet[MAX_FOLD];
    turned[seed] = true;
    for (int i = list_sheet(triangles, points, seed, MAX_FOLD, sheet); i-- > 0;) {
        turned[sheet[i]] = true;
    }
}

/* A vertex that has strayed over the border of its face leaves no pleat, but a flap: a few
 * triangles that lie back to back, along two sides or more, with a larger sheet. */
static void mark_flap(const Pieces *triangles, const Points *points, Index seed, bool *turned) {
    Index flap[MAX_FLAP], other[MAX_FLAP];
    const int count = list_sheet(triangles, points, seed, MAX_FLAP, flap);
    int hinges = 0;
    for (int i = 0; i < 3 * count; i++) {
        const Index next = triangles->across[3 * (Count)flap[i / 3] + i % 3];
        hinges += next >= 0 && turn_cosine(triangles, points, flap[i / 3], i % 3) < BACKWARD &&
                  list_sheet(triangles, points, next, MAX_FLAP, other) == 0;
    }
    for (int i = 0; i < count && hinges >= 2; i++) {
        turned[flap[i]] = true;
    }
}

/* Whether the fan's edges lie near the plane with this unit normal, and go once round in it. */
static bool is_flat_disk(const TriangleFan *fan, Vec normal) {
    double turn = 0;
    for (int i = 0; i < fan->count; i++) {
        if (fabs(vec_dot(vec_unit(fan->edge[i]), normal)) > MOST_RISE) {
            return false;
        }
        turn += atan2(vec_dot(fan_area(fan, i), normal),
                      vec_dot(vec_reject(fan->edge[i], normal), fan->edge[i + 1]));
    }
    return turn > M_PI;
}

/* The normal is the mean by area, since that of a sliver on a curved surface may point anywhere. */
static void mark_pleat(const Pieces *triangles, const Points *points, Index vertex, bool *turned) {
    const TriangleFan fan = fan_round(triangles, points, vertex);
    Vec normal = {0, 0, 0};
    for (int i = 0; i < fan.count; i++) {
        normal = vec_add(normal, fan_area(&fan, i));
    }
    if (!is_flat_disk(&fan, vec_unit(normal))) {
        return;
    }
    for (int i = 0; i < fan.count; i++) {
        if (!turned[fan.piece[i]] && vec_dot(fan_area(&fan, i), normal) < 0) {
            mark_sheet(triangles, points, fan.piece[i], turned);
        }
    }
}

/* What lies round a wall or a curve, and must be folded too. */
typedef struct {
    const Mesh *mesh;
    const bool *in_fold;
} Surroundings;

static bool is_suspect(Surroundings round, int dim, Count vertex) {
    const Mesh *mesh = round.mesh;
    if (dim == mesh->dim || dim < mesh->space - 1) {
        return dim == 2 || (round.in_fold && round.in_fold[vertex]);
    }
    for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        if (mesh_cell_measure(mesh, mesh->x, mesh->star[s]) < 0) {
            return true;
        }
    }
    return false;
}

/* Marks the run of segments that starts beyond a reversal, if it ends at another. */
static void mark_run(const Pieces *segments, const Points *points, Surroundings round, Index first,
                     int side, bool *turned) {
    Index run[MAX_FAN];
    Index piece = first;
    for (int count = 0; count < MAX_FAN;) {
        const Index *end = piece_vertices(segments, piece);
        const Index next = segments->across[2 * (Count)piece + 1 - side];
        if (!is_suspect(round, 1, end[0]) || !is_suspect(round, 1, end[1]) || next < 0) {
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

Folds folds_find(const Pieces *pieces, const Mesh *mesh, const Points *points, const bool *in_fold,
                 Pool *pool) {
    const Surroundings round = {mesh, in_fold};
    const int corners = pieces->dim + 1;
    if (!any_reversal(pieces, points)) {
        return (Folds){0};
    }
    bool *turned = POOL_NEW(pool, bool, pieces->count);
    for (Count i = 0; i < pieces->count * corners; i++) {
        const Index piece = (Index)(i / corners);
        const int side = (int)(i % corners);
        const double cosine = pieces->across[i] < 0 ? 1 : turn_cosine(pieces, points, piece, side);
        if (pieces->dim == 1 && cosine < BACKWARD) {
            mark_run(pieces, points, round, piece, side, turned);
        } else if (pieces->dim == 2 && cosine < REVERSED &&
                   is_suspect(round, 2, piece_vertices(pieces, piece)[(side + 1) % 3])) {
            mark_pleat(pieces, points, piece_vertices(pieces, piece)[(side + 1) % 3], turned);
            mark_pleat(pieces, points, piece_vertices(pieces, piece)[(side + 2) % 3], turned);
            mark_flap(pieces, points, piece, turned);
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
