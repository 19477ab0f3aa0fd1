#include "geometry/periodic.h"

#include "geometry/pieces.h"

static const Matrix IDENTITY = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/* Mesh generators match partners to about this share of the domain's size. */
static const double MATCH = 1e-7;

static Matrix product(const Matrix *a, bool transpose_a, const Matrix *b) {
    Matrix c = {{{0}}};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            for (int k = 0; k < 3; k++) {
                c.at[i][j] += (transpose_a ? a->at[k][i] : a->at[i][k]) * b->at[k][j];
            }
        }
    }
    return c;
}

static MarkLink working_link(const MarkLink *link, const Frame *frame, Pool *pool) {
    MarkLink copy = {link->count,
                     POOL_COPY(pool, Index, link->pairs, 2 * link->count),
                     link->known,
                     {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int i = 0; i < frame->space && link->known; i++) {
        for (int j = 0; j < frame->space; j++) {
            copy.linear[i][j] = 0;
            for (int k = 0; k < 3; k++) {
                copy.linear[i][j] +=
                    frame->axis[i][k] * small_dot(3, link->linear[k], frame->axis[j]);
            }
        }
    }
    return copy;
}

/* Breadth first through the pairs, which are segments whose key is their link. */
static void grow_class(Periodic *periodic, const Pieces *pairs, const uint64_t *link, Index first) {
    Index end = periodic->class_start[periodic->class_count];
    periodic->member[end] = first;
    periodic->descent[end].parent = -1;
    periodic->place[first] = end++;
    for (Index head = end - 1; head < end; head++) {
        const Index vertex = periodic->member[head];
        for (Count i = pairs->star_start[vertex]; i < pairs->star_start[vertex + 1]; i++) {
            const Index *pair = piece_vertices(pairs, pairs->star[i]);
            const bool is_master = pair[0] == vertex;
            if (periodic->place[pair[is_master]] < 0) {
                periodic->member[end] = pair[is_master];
                periodic->descent[end] = (Descent){head, (Index)link[pairs->star[i]], is_master};
                periodic->place[pair[is_master]] = end++;
            }
        }
    }
    periodic->class_start[++periodic->class_count] = end;
}

Periodic periodic_classes(const MarkLink *given, Count link_count, const Frame *frame,
                          Count vertex_count, Pool *pool) {
    MarkLink *links = POOL_NEW(pool, MarkLink, link_count);
    PieceList list = {.dim = 1};
    for (Count l = 0; l < link_count; l++) {
        links[l] = working_link(&given[l], frame, pool);
        for (Count i = 0; i < links[l].count; i++) {
            piece_list_add(&list, links[l].pairs + 2 * i, (uint64_t)l);
        }
    }
    Periodic periodic = {.links = links,
                         .link_count = link_count,
                         .class_start = POOL_NEW(pool, Index, list.count + 1),
                         .member = POOL_NEW(pool, Index, 2 * list.count),
                         .descent = POOL_NEW(pool, Descent, 2 * list.count)};
    if (list.count == 0) {
        return periodic;
    }
    Pool scratch = {0};
    const Pieces pairs = pieces_create(&list, vertex_count, &scratch);
    periodic.place = POOL_NEW(pool, Index, vertex_count);
    memset(periodic.place, -1, (size_t)vertex_count * sizeof(Index));
    for (Index v = 0; v < vertex_count; v++) {
        if (periodic.place[v] < 0 && pieces_round(&pairs, v) > 0) {
            grow_class(&periodic, &pairs, list.key, v);
        }
    }
    piece_list_free(&list);
    pool_free(&scratch);
    return periodic;
}

/* From the first pair to pair i; on the masters' side when `end` is 1. */
static Vec pair_offset(const MarkLink *link, const Points *points, Count i, int end) {
    return vec_sub(point_at(points, link->pairs[2 * i + end]), point_at(points, link->pairs[end]));
}

static bool map_fits(const Matrix *map, const MarkLink *link, const Points *points) {
    for (Count i = 1; i < link->count; i++) {
        const Vec image = vec_apply(map, pair_offset(link, points, i, 1));
        if (!(vec_norm(vec_sub(image, pair_offset(link, points, i, 0))) <
              MATCH + 8 * points->noise)) {
            return false;
        }
    }
    return true;
}

/* Builds an orthonormal frame on either side from the same far-flung pairs. Directions that the
 * pairs do not span are completed so that the map is a rotation; no partner moves along those. */
static Matrix infer_map(const MarkLink *link, const Points *points) {
    Vec axis[2][3] = {{{0, 0, 0}}};
    for (int k = 0; k < 3; k++) {
        Vec best[2] = {{0, 0, 0}, {0, 0, 0}};
        for (Count i = 1; i < link->count; i++) {
            Vec rest[2];
            for (int end = 0; end < 2; end++) {
                rest[end] = vec_reject(vec_reject(pair_offset(link, points, i, end), axis[end][0]),
                                       axis[end][1]);
            }
            if (vec_norm(rest[1]) > vec_norm(best[1])) {
                COPY(best, rest, 2);
            }
        }
        const bool spanned = vec_norm(best[1]) > 10 * (MATCH + points->noise);
        for (int end = 0; end < 2; end++) {
            axis[end][k] = spanned  ? vec_unit(best[end])
                           : k == 0 ? (Vec){1, 0, 0}
                           : k == 1 ? vec_perpendicular(axis[end][0])
                                    : vec_cross(axis[end][0], axis[end][1]);
        }
    }
    Matrix frame[2];
    for (int k = 0; k < 3; k++) {
        vec_store(3, frame[0].at[k], 0, axis[0][k]);
        vec_store(3, frame[1].at[k], 0, axis[1][k]);
    }
    return product(&frame[0], true, &frame[1]);
}

static Matrix link_map(const MarkLink *link, const Points *points) {
    Matrix map;
    memcpy(map.at, link->linear, sizeof map.at);
    if (map_fits(&map, link, points)) {
        return map;
    }
    if (map_fits(&IDENTITY, link, points)) {
        return IDENTITY;
    }
    map = infer_map(link, points);
    return map_fits(&map, link, points) ? map : IDENTITY;
}

Matrix *periodic_maps(const Periodic *periodic, const Points *points, Pool *pool) {
    Matrix *maps = POOL_NEW(pool, Matrix, periodic->link_count);
    for (Count l = 0; l < periodic->link_count; l++) {
        maps[l] = link_map(&periodic->links[l], points);
    }
    return maps;
}

Matrix *periodic_rotations(const Periodic *periodic, const Matrix *maps, Pool *pool) {
    const Count count = periodic->class_start[periodic->class_count];
    Matrix *rotations = POOL_NEW(pool, Matrix, count);
    for (Count m = 0; m < count; m++) {
        const Descent from = periodic->descent[m];
        rotations[m] = from.parent < 0
                           ? IDENTITY
                           : product(&maps[from.link], from.is_master, &rotations[from.parent]);
    }
    return rotations;
}

/* Whether every move of the class's first member takes the pair to matching places, each along its
 * own shape. Fitted tangents may differ a little where only one side has a corner nearby. */
static bool pair_agrees(const Matrix *map, const Matrix *rotations, const double *projectors,
                        Count vertex, Count master, Count first) {
    const Matrix moves = sym_unpack(3, projectors + 6 * first);
    const Matrix own = sym_unpack(3, projectors + 6 * vertex);
    const Matrix masters = sym_unpack(3, projectors + 6 * master);
    for (int k = 0; k < 3; k++) {
        const Vec move = vec_load(3, moves.at[k], 0);
        const Vec a = vec_apply(&rotations[vertex], move), b = vec_apply(&rotations[master], move);
        const double error =
            vec_norm(vec_sub(a, vec_apply(map, b))) + vec_norm(vec_sub(a, vec_apply(&own, a))) +
            vec_norm(vec_sub(b, vec_apply(&masters, b))) + fabs(vec_norm(a) - vec_norm(b));
        if (!(error < 0.01)) {
            return false;
        }
    }
    return true;
}

void periodic_conflicts(const Periodic *periodic, const Matrix *maps, const Matrix *rotations,
                        const double *projectors, bool *conflict) {
    for (Count l = 0; l < periodic->link_count; l++) {
        const MarkLink *link = &periodic->links[l];
        for (Count i = 0; i < link->count; i++) {
            const Index vertex = periodic->place[link->pairs[2 * i]];
            const Index master = periodic->place[link->pairs[2 * i + 1]];
            Index first = vertex;
            while (periodic->descent[first].parent >= 0) {
                first = periodic->descent[first].parent;
            }
            if (!pair_agrees(&maps[l], rotations, projectors, vertex, master, first)) {
                conflict[vertex] = true;
            }
        }
    }
}
