/* The tangent or normal and the curvature at each node, from the nodes round it in its own patch.
 * Both fits are exact on circles and spheres, and of second order elsewhere. */
#include "geometry/spline.h"

#include "base/parallel.h"

enum { MAX_STENCIL = 48, UNKNOWNS = 5 };

/* Entry 0 is the node that is being fitted. */
typedef struct {
    int count;
    Index node[MAX_STENCIL], vertex[MAX_STENCIL];
    Vec offset[MAX_STENCIL];
} Stencil;

/* The pieces at a node. */
typedef struct {
    int count;
    Index piece;   /* One of them. */
    Vec direction; /* The sum of the segments, or of the triangles' vector areas. */
} Fan;

/* Adds the neighbours of entry `at`. */
static Fan widen(Stencil *stencil, const Pieces *pieces, const Points *points, int at) {
    const int corners = pieces->dim + 1;
    const Count vertex = stencil->vertex[at];
    const Vec centre = point_at(points, stencil->vertex[0]);
    Fan fan = {0};
    for (Count i = pieces->star_start[vertex]; i < pieces->star_start[vertex + 1]; i++) {
        const Index *corner = piece_vertices(pieces, pieces->star[i]);
        const Index *node = pieces->node + (corner - pieces->vertex);
        if (place_of(node, corners, stencil->node[at]) < 0) {
            continue;
        }
        Vec offset[3] = {{0, 0, 0}};
        for (int c = 0; c < corners; c++) {
            offset[c] = vec_sub(point_at(points, corner[c]), centre);
            if (stencil->count < MAX_STENCIL &&
                place_of(stencil->vertex, stencil->count, corner[c]) < 0) {
                stencil->node[stencil->count] = node[c];
                stencil->vertex[stencil->count] = corner[c];
                stencil->offset[stencil->count++] = offset[c];
            }
        }
        const Vec edge = vec_sub(offset[1], offset[0]);
        const Vec direction = corners == 2 ? edge : vec_cross(edge, vec_sub(offset[2], offset[0]));
        fan = (Fan){fan.count + 1, pieces->star[i], vec_add(fan.direction, direction)};
    }
    return fan;
}

static void add_ring(Stencil *stencil, const Pieces *pieces, const Points *points) {
    for (int at = 1, count = stencil->count; at < count; at++) {
        widen(stencil, pieces, points, at);
    }
}

static bool is_flat(const Stencil *stencil, int dim, Vec direction, double noise) {
    for (int i = 1; i < stencil->count; i++) {
        const Vec offset = stencil->offset[i];
        const double height =
            dim == 1 ? vec_norm(vec_reject(offset, direction)) : fabs(vec_dot(offset, direction));
        if (height > 2 * noise) {
            return false;
        }
    }
    return true;
}

/* Inversion in the node sends the circle through it and two others to a line along its tangent. */
static Vec fit_circle(const Stencil *stencil, Vec rough, double *curvature) {
    const Vec a =
        vec_scale(1 / vec_dot(stencil->offset[1], stencil->offset[1]), stencil->offset[1]);
    const Vec b =
        vec_scale(1 / vec_dot(stencil->offset[2], stencil->offset[2]), stencil->offset[2]);
    const Vec tangent = vec_unit(vec_sub(a, b));
    vec_store(3, curvature, 0, vec_reject(vec_add(a, b), tangent));
    return vec_dot(tangent, rough) < 0 ? vec_scale(-1, tangent) : tangent;
}

/* Solves normal equations, whose last column is the right side, from their upper triangle. An
 * unknown that the earlier ones nearly account for is set to zero; returns whether none was. */
static bool solve_normal(double a[UNKNOWNS][UNKNOWNS + 1], double *solution) {
    double diagonal[UNKNOWNS], inverse[UNKNOWNS];
    bool determined = true;
    for (int i = 0; i < UNKNOWNS; i++) {
        diagonal[i] = a[i][i];
    }
    for (int i = 0; i < UNKNOWNS; i++) {
        const bool kept = a[i][i] > 0.01 * diagonal[i];
        determined = determined && kept;
        inverse[i] = kept ? 1 / a[i][i] : 0;
        for (int j = i + 1; j < UNKNOWNS; j++) {
            for (int k = j; k <= UNKNOWNS; k++) {
                a[j][k] -= a[i][j] * inverse[i] * a[i][k];
            }
        }
    }
    for (int i = UNKNOWNS - 1; i >= 0; i--) {
        double sum = a[i][UNKNOWNS];
        for (int k = i + 1; k < UNKNOWNS; k++) {
            sum -= a[i][k] * solution[k];
        }
        solution[i] = sum * inverse[i];
    }
    return determined;
}

/* Least squares for z = c0 x + c1 y + c2 (x^2 + y^2 + z^2) + c3 x y + c4 y^2, in axes with
 * z along the rough normal. The first three terms are a sphere through the node. */
static bool fit_quadric(const Stencil *stencil, Vec rough, Vec *normal, double *curvature) {
    /* With x along the longest offset, the columns stay independent on a stretched stencil. */
    Vec longest = {0, 0, 0};
    for (int i = 1; i < stencil->count; i++) {
        const Vec offset = stencil->offset[i];
        longest = vec_dot(offset, offset) > 1.01 * vec_dot(longest, longest) ? offset : longest;
    }
    const Vec u = vec_unit(vec_reject(longest, rough)), v = vec_cross(rough, u);
    double a[UNKNOWNS][UNKNOWNS + 1] = {{0}}, c[UNKNOWNS];
    for (int i = 1; i < stencil->count; i++) {
        const Vec offset = stencil->offset[i];
        const double x = vec_dot(offset, u), y = vec_dot(offset, v), z = vec_dot(offset, rough);
        const double square = vec_dot(offset, offset), weight = 1 / square;
        const double row[UNKNOWNS + 1] = {x, y, square, x * y, y * y, z};
        _Pragma("GCC unroll 5") for (int j = 0; j < UNKNOWNS; j++) {
            _Pragma("GCC unroll 6") for (int k = j; k <= UNKNOWNS; k++) {
                a[j][k] += weight * row[j] * row[k];
            }
        }
    }
    const bool determined = solve_normal(a, c);
    const Vec gradient = vec_step(vec_step(rough, -c[0], u), -c[1], v);
    const double scale = 1 / vec_norm(gradient);
    *normal = vec_scale(scale, gradient);
    const Vec s = vec_reject(u, *normal), t = vec_reject(v, *normal);
    const Vec r = vec_reject(rough, *normal);
    ZERO(curvature, 6);
    sym_add_outer(curvature, 2 * scale * c[2], s, s);
    sym_add_outer(curvature, 2 * scale * (c[2] + c[4]), t, t);
    sym_add_outer(curvature, 2 * scale * c[2], r, r);
    sym_add_outer(curvature, 2 * scale * c[3], s, t);
    return determined;
}

/* Returns the node's place and direction, and whether the shape bends there. */
static Landing fit_node(const Pieces *pieces, const Points *points, Count vertex, Count node,
                        double *curvature, bool *bends) {
    const int dim = pieces->dim;
    Stencil stencil;
    stencil.count = 1;
    stencil.node[0] = (Index)node;
    stencil.vertex[0] = (Index)vertex;
    const Fan fan = widen(&stencil, pieces, points, 0);
    const Vec rough = vec_unit(fan.direction);
    Landing fit = {.dim = dim,
                   .surfaces = piece_surfaces(pieces, fan.piece),
                   .x = point_at(points, vertex),
                   .direction = rough};
    const bool enclosed = stencil.count - 1 == fan.count && (dim == 2 || fan.count == 2);
    if (!enclosed) {
        add_ring(&stencil, pieces, points);
    }
    *bends = !is_flat(&stencil, dim, rough, points->noise);
    if (!*bends) {
        return fit;
    }
    if (dim == 1) {
        fit.direction = stencil.count > 2 ? fit_circle(&stencil, rough, curvature) : rough;
    } else if (stencil.count <= UNKNOWNS + 1 ||
               !fit_quadric(&stencil, rough, &fit.direction, curvature)) {
        add_ring(&stencil, pieces, points);
        fit_quadric(&stencil, rough, &fit.direction, curvature);
    }
    /* A fit that leans this far has not understood the shape. */
    if (!(vec_dot(fit.direction, rough) > 0.7)) {
        fit.direction = rough;
        ZERO(curvature, 6);
    }
    return fit;
}

static void store_nodes(Spline *spline, const Exact *exact, Landing *fits, Count count,
                        Count first) {
    if (exact->count > 0) {
        exact_directions(exact, fits, count);
    }
    for (Count i = 0; i < count; i++) {
        spline->nodes[first + i] = (Node){fits[i].x, fits[i].direction};
    }
}

static void fit_range(Spline *spline, const Points *points, const Exact *exact, Count begin,
                      Count end, bool *bends) {
    const Pieces *pieces = spline->pieces;
    Landing fits[EXACT_BATCH];
    Count held = 0;
    for (Count v = begin; v < end; v++) {
        for (Count node = pieces->node_start[v]; node < pieces->node_start[v + 1]; node++) {
            double unused[6];
            double *curvature = spline->curvature ? spline->curvature[node] : unused;
            fits[held++] = fit_node(pieces, points, v, node, curvature, &bends[node]);
            if (held == EXACT_BATCH) {
                store_nodes(spline, exact, fits, held, node + 1 - held);
                held = 0;
            }
        }
    }
    store_nodes(spline, exact, fits, held, pieces->node_start[end] - held);
}

Spline spline_fit(const Pieces *pieces, const Points *points, const Exact *exact, bool curvature,
                  Pool *pool) {
    Spline spline = {.pieces = pieces};
    if (pieces->count == 0) {
        return spline;
    }
    const Count node_count = pieces->node_start[pieces->vertex_count];
    spline.nodes = POOL_NEW(pool, Node, node_count);
    spline.curvature = curvature ? pool_new(pool, node_count, sizeof(*spline.curvature)) : NULL;
    spline.bent = POOL_NEW(pool, bool, pieces->count);
    Pool scratch = {0};
    bool *bends = POOL_NEW(&scratch, bool, node_count);
    const Chunks chunks = chunks_of(pieces->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        fit_range(&spline, points, exact, chunk_begin(chunks, c), chunk_begin(chunks, c + 1),
                  bends);
    }
    const int corners = pieces->dim + 1;
    PARALLEL_FOR(pieces->count > PARALLEL_GRAIN)
    for (Count piece = 0; piece < pieces->count; piece++) {
        for (int c = 0; c < corners; c++) {
            spline.bent[piece] = spline.bent[piece] || bends[pieces->node[piece * corners + c]];
        }
    }
    pool_free(&scratch);
    return spline;
}
