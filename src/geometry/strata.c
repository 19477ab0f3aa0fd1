#include "geometry/strata.h"

#include "base/parallel.h"
#include "geometry/creases.h"
#include "mesh/whole.h"

#include <stdlib.h>

/* The features found so far, by dimension. Each dimension hands its borders to the one below. */
typedef struct {
    const Mesh *mesh;
    const Points *points;
    const Ties *ties;
    PieceList list[3];
    bool *corner; /* [vertex] */
    bool *held;
    bool *in_fold;
    const bool *turned; /* [triangle]: as in Folds. */
} Features;

static void add_feature(Features *features, int dim, const Index *vertex, uint64_t key) {
    if (dim == 0) {
        features->corner[vertex[0]] = true;
    } else {
        piece_list_add(&features->list[dim], vertex, key);
    }
}

/* The samples that cover a surface with whole cells; NULL for a plain mesh. */
static const Index *covering_samples(const Mesh *mesh, Count *count, Pool *pool) {
    *count = mesh->cell_count;
    if (!mesh->whole) {
        return NULL;
    }
    Index *samples = POOL_NEW(pool, Index, 2 * whole_count(mesh));
    *count = 0;
    for (Index sample = 0; sample < mesh->cell_count; sample++) {
        if (mesh->whole->cover[sample]) {
            samples[(*count)++] = sample;
        }
    }
    return samples;
}

static void add_cells(Features *features, const Index *label, Strata *strata, Pool *pool) {
    const Mesh *mesh = features->mesh;
    const Count corners = mesh->dim + 1;
    Count count = 0;
    strata->piece_sample = covering_samples(mesh, &count, pool);
    PieceList *list = &features->list[mesh->dim];
    *list = (PieceList){mesh->dim, count, count, NEW(Index, count * corners), NEW(uint64_t, count)};
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count piece = 0; piece < count; piece++) {
        const Count cell = strata_sample(strata, piece);
        COPY(list->vertex + piece * corners, mesh->cells + cell * corners, corners);
        list->key[piece] = label ? (uint64_t)label[cell] : 0;
    }
}

/* The facets on the boundary, and those between two regions. */
static void add_facets(Features *features, const Index *label) {
    const Mesh *mesh = features->mesh;
    const int dim = mesh->dim;
    const Chunks chunks = chunks_of(mesh->cell_count);
    PieceList found[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        found[c] = (PieceList){.dim = dim - 1};
        for (Count cell = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); cell < end;
             cell++) {
            for (int side = 0; side <= dim; side++) {
                const Index next = mesh->across[cell * (dim + 1) + side];
                if (next < 0 || (label && label[cell] < label[next])) {
                    Index vertex[3] = {0};
                    simplex_side(dim, mesh->cells + cell * (dim + 1), side, vertex);
                    piece_list_add(&found[c], vertex, 0);
                }
            }
        }
    }
    for (Count c = 0; c < chunks.count; c++) {
        for (Count i = 0; i < found[c].count; i++) {
            add_feature(features, dim - 1, found[c].vertex + i * dim, 0);
        }
        piece_list_free(&found[c]);
    }
}

/* Whether these are distinct vertices of one cell. */
static bool is_in_a_cell(const Mesh *mesh, const Index *vertex, int count) {
    for (Count i = mesh->star_start[vertex[0]]; i < mesh->star_start[vertex[0] + 1]; i++) {
        const Count cell = sample_owner(mesh, mesh->star[i]);
        const Index *corner = whole_corners(mesh, cell);
        int shared = 0;
        for (int c = 0; c < shape_corners(whole_shape(mesh, cell)); c++) {
            shared += place_of(vertex, count, corner[c]) >= 0;
        }
        if (shared == count) {
            return true;
        }
    }
    return false;
}

static void add_marked(Features *features, const Marks *marks, int dim) {
    const MarkList *list = &marks->simplices[dim];
    for (Count i = 0; i < list->count; i++) {
        const MarkLabel *label = &marks->labels[list->label[i]];
        const Index *vertex = list->vertices + i * (dim + 1);
        const bool stray = !label->passive && !is_in_a_cell(features->mesh, vertex, dim + 1);
        for (int c = 0; c <= dim && stray; c++) {
            features->held[vertex[c]] = true;
        }
        if (!label->passive && !stray) {
            add_feature(features, dim, vertex, (uint64_t)list->label[i] + 1);
        }
    }
}

static bool leads_along(const Mesh *mesh, const Index *curve, Count vertex, Index next) {
    return next != vertex && (curve[next] < 0 || curve[next] == curve[vertex]) &&
           mesh_has_edge(mesh, (Index)vertex, next);
}

/* A vertex inside a model curve follows it along the straightest pair of edges that lead to a
 * vertex of the same curve or to a model point. Returns whether there is such a pair. */
static bool follow_curve(const Features *features, const Index *curve, Count vertex, Index *pair) {
    const Mesh *mesh = features->mesh;
    const Vec x = point_at(features->points, vertex);
    double least = INFINITY;
    for (Count i = mesh->ring_start[vertex]; i < mesh->ring_start[vertex + 1]; i++) {
        const Index a = mesh->ring[i];
        if (!leads_along(mesh, curve, vertex, a)) {
            continue;
        }
        for (Count j = mesh->ring_start[vertex]; j < i; j++) {
            const Index b = mesh->ring[j];
            if (!leads_along(mesh, curve, vertex, b)) {
                continue;
            }
            const double cosine = vec_dot(vec_unit(vec_sub(point_at(features->points, a), x)),
                                          vec_unit(vec_sub(point_at(features->points, b), x)));
            if (cosine < least) {
                least = cosine;
                pair[0] = a;
                pair[1] = b;
            }
        }
    }
    return least < 0;
}

/* Adds the model's points, and the edges of those of its curves that the file does not list. */
static void add_model_curves(Features *features, const Index *curve) {
    const Mesh *mesh = features->mesh;
    Pool pool = {0};
    bool *listed = POOL_NEW(&pool, bool, mesh->vertex_count);
    for (Count i = 0; i < 2 * features->list[1].count; i++) {
        listed[features->list[1].vertex[i]] = true;
    }
    for (Index v = 0; v < mesh->vertex_count; v++) {
        Index pair[2] = {0};
        if (curve[v] < 0) {
            features->corner[v] = true;
        } else if (curve[v] > 0 && mesh->dim > 1 && !listed[v] &&
                   follow_curve(features, curve, v, pair)) {
            add_feature(features, 1, (Index[]){v, pair[0]}, 0);
            add_feature(features, 1, (Index[]){v, pair[1]}, 0);
        }
    }
    pool_free(&pool);
}

/* Parts the pieces that share these vertices, which are one of their sides. */
static void cut_at(Pieces *pieces, const Index *vertex) {
    Index piece = 0;
    if (pieces_with(pieces, vertex, pieces->dim, &piece, 1) == 2) {
        for (int side = 0; side <= pieces->dim; side++) {
            if (place_of(vertex, pieces->dim, piece_vertices(pieces, piece)[side]) < 0) {
                pieces_cut(pieces, piece, side);
            }
        }
    }
}

static void cut_at_features(Pieces *pieces, const Features *features) {
    if (pieces->dim == 2) {
        for (Count i = 0; i < features->list[1].count; i++) {
            cut_at(pieces, features->list[1].vertex + 2 * i);
        }
        return;
    }
    for (Index v = 0; v < pieces->vertex_count; v++) {
        if (features->corner[v]) {
            cut_at(pieces, &v);
        }
    }
}

static void add_borders(Features *features, const Pieces *pieces) {
    for (Count piece = 0; piece < pieces->count; piece++) {
        for (int side = 0; side <= pieces->dim; side++) {
            if (pieces->across[piece * (pieces->dim + 1) + side] < 0) {
                Index vertex[2] = {0};
                simplex_side(pieces->dim, piece_vertices(pieces, piece), side, vertex);
                add_feature(features, pieces->dim - 1, vertex, 0);
            }
        }
    }
}

/* A curve has a corner where it leaves a surface, or where another sheet touches it. Where nodes
 * hang, the sheets that meet along a curve do not share its edges. */
static void add_junctions(Features *features, const Pieces *triangles) {
    const PieceList *list = &features->list[1];
    for (Count i = 0; i < list->count && triangles->count > 0; i++) {
        const Index *vertex = list->vertex + 2 * i;
        const int sheets = pieces_with(triangles, vertex, 2, NULL, 0);
        const bool *tied = features->ties->involved;
        for (int end = 0; end < 2 && !(tied && tied[vertex[0]] && tied[vertex[1]]); end++) {
            if (nodes_at(triangles, vertex[end]) != sheets) {
                features->corner[vertex[end]] = true;
            }
        }
    }
}

/* Where nodes hang, the small simplices lie on a large one, which alone stands for the feature. */
static void drop_covered(const Features *features, PieceList *list) {
    const int corners = list->dim + 1;
    Count kept = 0;
    for (Count i = 0; i < list->count; i++) {
        Index parent[4] = {0};
        const int count =
            ties_parent_facet(features->ties, list->vertex + i * corners, corners, parent);
        if (count == 0 || !is_in_a_cell(features->mesh, parent, count)) {
            memmove(list->vertex + kept * corners, list->vertex + i * corners,
                    (size_t)corners * sizeof(Index));
            list->key[kept++] = list->key[i];
        }
    }
    list->count = kept;
}

static Status make_pieces(Features *features, int dim, Surfaces *surfaces, double angle,
                          Pieces *pieces, Pool *pool, Log *log) {
    if (dim < features->mesh->dim) {
        drop_covered(features, &features->list[dim]);
        piece_list_merge(&features->list[dim], features->mesh->vertex_count);
    }
    *pieces = pieces_create(&features->list[dim], features->mesh->vertex_count, pool);
    cut_at_features(pieces, features);
    TRY(surfaces_assign(surfaces, pieces, features->points, pool, log));
    const Folds folds =
        folds_find(pieces, features->mesh, features->points, features->in_fold, pool);
    features->in_fold = features->in_fold ? features->in_fold : folds.loose;
    features->turned = dim == 2 ? folds.turned : features->turned;
    creases_cut(pieces, features->mesh, features->points, &surfaces->exact, &folds, angle);
    pieces_finish(pieces, pool);
    add_borders(features, pieces);
    return STATUS_OK;
}

static int stratum_of(const Features *features, const Strata *strata, Count vertex, double angle) {
    const Pieces *triangles = &strata->pieces[2];
    if (features->corner[vertex]) {
        return 0;
    }
    if (pieces_round(&strata->pieces[1], vertex) > 0) {
        return 1;
    }
    const Count sheets = nodes_at(triangles, vertex);
    if (sheets == 0) {
        return features->mesh->dim;
    }
    const bool folded = features->in_fold && features->in_fold[vertex];
    const bool is_tip =
        sheets > 1 || (!folded && creases_is_tip(triangles, features->points, vertex, angle));
    return is_tip ? 0 : 2;
}

/* Whether a triangle's vertices and their neighbours include several corners. */
static bool is_among_corners(const Mesh *mesh, const Strata *strata, const Index *vertex) {
    enum { ROUGH_CORNERS = 3 };
    Index corners[ROUGH_CORNERS];
    int count = 0;
    for (int c = 0; c < 3; c++) {
        for (Count r = mesh->ring_start[vertex[c]];
             r < mesh->ring_start[vertex[c] + 1] && count < ROUGH_CORNERS; r++) {
            if (strata->stratum[mesh->ring[r]] == 0 &&
                place_of(corners, count, mesh->ring[r]) < 0) {
                corners[count++] = mesh->ring[r];
            }
        }
    }
    return count == ROUGH_CORNERS;
}

/* A surface mesh has no cells behind it to tell a fold from a feature. Among corners it is too
 * rough to have a side to face, and a pleat there is a part of the shape. So is the rest of
 * that pleat, since to open half of it would only move the crease. */
static void keep_rough_pleats(Features *features, const Strata *strata) {
    const Pieces *triangles = &strata->pieces[2];
    bool *in_fold = features->in_fold;
    for (bool more = true; more;) {
        more = false;
        for (Count piece = 0; piece < triangles->count; piece++) {
            const Index *vertex = piece_vertices(triangles, piece);
            const int loose = in_fold[vertex[0]] + in_fold[vertex[1]] + in_fold[vertex[2]];
            if (loose > 0 &&
                ((features->turned[piece] && loose == 1) ||
                 (features->turned[piece] && is_among_corners(features->mesh, strata, vertex)))) {
                in_fold[vertex[0]] = in_fold[vertex[1]] = in_fold[vertex[2]] = false;
                more = true;
            }
        }
    }
}

static Status descend(Features *features, Surfaces *surfaces, double angle, Strata *strata,
                      Pool *pool, Log *log) {
    TRY(make_pieces(features, 2, surfaces, angle, &strata->pieces[2], pool, log));
    add_junctions(features, &strata->pieces[2]);
    TRY(make_pieces(features, 1, surfaces, angle, &strata->pieces[1], pool, log));
    strata->in_fold = features->in_fold;
    const Count count = features->mesh->vertex_count;
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        strata->stratum[v] = (uint8_t)stratum_of(features, strata, v, angle);
    }
    if (features->mesh->dim == 2 && features->turned) {
        keep_rough_pleats(features, strata);
    }
    return STATUS_OK;
}

Status strata_find(const Mesh *mesh, const Points *points, const Marks *marks, const Ties *ties,
                   Surfaces *surfaces, double angle, Strata *strata, Pool *pool, Log *log) {
    *strata = (Strata){.stratum = POOL_NEW(pool, uint8_t, mesh->vertex_count),
                       .held = POOL_NEW(pool, bool, mesh->vertex_count)};
    Pool scratch = {0};
    Features features = {mesh,
                         points,
                         ties,
                         {{.dim = 0}, {.dim = 1}, {.dim = 2}},
                         POOL_NEW(&scratch, bool, mesh->vertex_count),
                         strata->held,
                         NULL,
                         NULL};
    if (mesh->dim < mesh->space) {
        add_cells(&features, marks->cell_label, strata, pool);
    } else {
        add_facets(&features, marks->cell_label);
    }
    for (int dim = 0; dim < mesh->dim; dim++) {
        add_marked(&features, marks, dim);
    }
    if (marks->vertex_curve) {
        add_model_curves(&features, marks->vertex_curve);
    }
    for (Count i = 0; i < marks->held_count; i++) {
        strata->held[marks->held[i]] = true;
    }
    const Status status = descend(&features, surfaces, angle, strata, pool, log);
    piece_list_free(&features.list[1]);
    piece_list_free(&features.list[2]);
    pool_free(&scratch);
    return status;
}
