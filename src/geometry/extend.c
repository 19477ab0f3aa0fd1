/* Each side of a wall's border that a rim draws outward sweeps a strip of new pieces. The strips
 * are fitted as any wall is, and joined to the spline's pieces, so that feet walk on to them. */
#include "geometry/parts.h"
#include "geometry/rims.h"

#include <stdlib.h>

enum { TRACK_SAMPLES = 64, LEAST_STEPS = 2, MOST_STEPS = 256 };

/* A track draws the wall out if it leaves the border at an angle with a greater sine than the
 * first, and runs on for more than the second, in pieces. Anything less would sweep slivers. */
static const double LEAST_OUTWARD = 0.1, LEAST_LENGTH = 0.05;

/* The part of a rim vertex's track that lies past the border. */
typedef struct {
    Index vertex, node;
    double start; /* The time at which it leaves. */
} Rail;

typedef struct {
    Index piece;
    int side;
    Index rail[2]; /* At its ends, in the piece's order. */
} Strip;

typedef struct {
    const Geometry *geometry;
    const Spline *spline;
    Tracks tracks;
    Rail *rails;
    Index *rail_at; /* [node]: its rail, from 1; 0 before it is traced, and -1 for none. */
    Strip *strips;
    Index rail_count, strip_count, steps; /* Every rail is cut into that many steps. */
} Sweep;

static Vec rail_point(const Sweep *sweep, const Rail *rail, double share) {
    return share == 0 ? sweep->spline->nodes[rail->node].x
                      : sweep->tracks.at(sweep->tracks.context, rail->vertex,
                                         rail->start + share * (1 - rail->start));
}

/* The unit vector along the wall that crosses the side at one of its corners, outward. */
static Vec outward_at(const Spline *spline, Count piece, int side, int corner) {
    const int dim = spline->pieces->dim;
    const Index *node = spline->pieces->node + piece * (dim + 1);
    const Node *own = &spline->nodes[node[corner]];
    Vec out = own->direction;
    if (dim == 2) {
        out = vec_unit(vec_cross(out, vec_sub(spline->nodes[node[3 - side - corner]].x, own->x)));
    }
    return vec_scale(vec_dot(out, vec_sub(own->x, spline->nodes[node[side]].x)) < 0 ? -1 : 1, out);
}

/* Sets the time at which the track first passes the border. False if it never does. */
static bool find_start(const Sweep *sweep, Rail *rail, Vec out, double size) {
    const Tracks tracks = sweep->tracks;
    const Vec border = sweep->spline->nodes[rail->node].x;
    double before = vec_dot(vec_sub(tracks.at(tracks.context, rail->vertex, 0), border), out);
    for (int k = 1; k <= TRACK_SAMPLES; k++) {
        const Vec here = tracks.at(tracks.context, rail->vertex, (double)k / TRACK_SAMPLES);
        const double past = vec_dot(vec_sub(here, border), out);
        if (past > 0) {
            rail->start = before < 0 ? (k - past / (past - before)) / TRACK_SAMPLES : 0;
            const Vec exit = tracks.at(tracks.context, rail->vertex, rail->start);
            return vec_norm(vec_sub(exit, border)) < size;
        }
        before = past;
    }
    return false;
}

/* The rail from a corner of a border's side, or -1. A flat wall needs none to go straight on. */
static Index trace_rail(Sweep *sweep, Count piece, int side, int corner) {
    const Spline *spline = sweep->spline;
    const int dim = spline->pieces->dim;
    Rail rail = {piece_vertices(spline->pieces, piece)[corner],
                 spline->pieces->node[piece * (dim + 1) + corner], 0};
    const Node *node = &spline->nodes[rail.node];
    const Vec out = outward_at(spline, piece, side, corner);
    const double size = spline_at(spline, node->x, piece).size;
    if (!find_start(sweep, &rail, out, size)) {
        return -1;
    }
    double length = 0;
    bool bends = spline->bent[piece];
    Vec last = node->x;
    for (int k = 1; k <= TRACK_SAMPLES; k++) {
        const Vec here = rail_point(sweep, &rail, (double)k / TRACK_SAMPLES);
        length += vec_norm(vec_sub(here, last));
        bends = bends || spline_height(spline, here, piece) > 1e-6 * (size + length);
        last = here;
    }
    const Vec way = vec_unit(vec_sub(rail_point(sweep, &rail, 2.0 / TRACK_SAMPLES),
                                     rail_point(sweep, &rail, 1.0 / TRACK_SAMPLES)));
    const double rise =
        dim == 1 ? vec_norm(vec_reject(way, node->direction)) : fabs(vec_dot(way, node->direction));
    if (!bends || length < LEAST_LENGTH * size || vec_dot(way, out) < LEAST_OUTWARD ||
        rise > sin(sweep->geometry->feature_angle)) {
        return -1;
    }
    sweep->steps = (Index)real_min(real_max(ceil(length / size), sweep->steps), MOST_STEPS);
    sweep->rails[sweep->rail_count] = rail;
    return sweep->rail_count++;
}

static void try_side(Sweep *sweep, Index piece, int side) {
    const Pieces *pieces = sweep->spline->pieces;
    const int dim = pieces->dim;
    Strip strip = {piece, side, {0, 0}};
    for (int end = 0; end < dim; end++) {
        const int corner = (side + 1 + end) % (dim + 1);
        if (sweep->geometry->movers[piece_vertices(pieces, piece)[corner]] < 0) {
            return;
        }
        Index *known = &sweep->rail_at[pieces->node[(Count)piece * (dim + 1) + corner]];
        if (*known == 0) {
            const Index rail = trace_rail(sweep, piece, side, corner);
            *known = rail < 0 ? -1 : rail + 1;
        }
        if (*known < 0) {
            return;
        }
        strip.rail[end] = *known - 1;
    }
    sweep->strips[sweep->strip_count++] = strip;
}

/* The strips' pieces, on the rails' points. Each strip has dim * steps of them, wound as the piece
 * that it grows from; the first has the border as its side 2, or on a curve as its 1 - side. */
static Pieces strip_pieces(const Sweep *sweep, Pool *pool) {
    const Pieces *wall = sweep->spline->pieces;
    const Index points = sweep->steps + 1;
    PieceList list = {.dim = wall->dim};
    for (const Strip *strip = sweep->strips; strip < sweep->strips + sweep->strip_count; strip++) {
        for (Index k = 0; k < sweep->steps; k++) {
            const Index a = strip->rail[0] * points + k, b = strip->rail[1] * points + k;
            if (wall->dim == 1) {
                piece_list_add(&list, (Index[]){a + strip->side, a + 1 - strip->side}, 0);
            } else {
                piece_list_add(&list, (Index[]){b, a, a + 1}, 0);
                piece_list_add(&list, (Index[]){b, a + 1, b + 1}, 0);
            }
        }
    }
    Pieces pieces = pieces_create(&list, (Count)sweep->rail_count * points, pool);
    piece_list_free(&list);
    pieces_finish(&pieces, pool);
    return pieces;
}

static Spline fit_strips(const Sweep *sweep, const Pieces *pieces, Pool *pool) {
    const Geometry *geometry = sweep->geometry;
    const int space = geometry->mesh->space;
    double *x = POOL_NEW(pool, double, space * pieces->vertex_count);
    for (Count i = 0; i < pieces->vertex_count; i++) {
        const double share = (double)(i % (sweep->steps + 1)) / sweep->steps;
        vec_store(space, x, i, rail_point(sweep, &sweep->rails[i / (sweep->steps + 1)], share));
    }
    return spline_fit(pieces, &(Points){space, x, geometry->home.noise}, &(Exact){0}, false, pool);
}

static void *with_room(Pool *pool, const void *array, Count count, Count more, size_t size) {
    return memcpy(pool_new(pool, count + more, size), array, (size_t)count * size);
}

/* A new piece has the mesh vertices, the patch and the exact surfaces of the one it grew from. */
static Spline join_strips(const Sweep *sweep, const Spline *added, Pool *pool) {
    const Pieces *wall = sweep->spline->pieces, *strips = added->pieces;
    const Count corners = wall->dim + 1, old = wall->count, more = strips->count;
    const Index nodes = wall->node_start[wall->vertex_count];
    const Index more_nodes = strips->node_start[strips->vertex_count];
    Pieces *all = POOL_COPY(pool, Pieces, wall, 1);
    Spline spline = *sweep->spline;
    spline.pieces = all;
    spline.curvature = NULL;
    spline.nodes = with_room(pool, spline.nodes, nodes, more_nodes, sizeof(Node));
    COPY(spline.nodes + nodes, added->nodes, more_nodes);
    spline.bent = with_room(pool, spline.bent, old, more, sizeof(bool));
    COPY(spline.bent + old, added->bent, more);
    all->count += more;
    all->vertex = with_room(pool, wall->vertex, old * corners, more * corners, sizeof(Index));
    all->across = with_room(pool, wall->across, old * corners, more * corners, sizeof(Index));
    all->node = with_room(pool, wall->node, old * corners, more * corners, sizeof(Index));
    all->patch = with_room(pool, wall->patch, old, more, sizeof(Index));
    if (wall->surfaces) {
        all->surfaces = with_room(pool, wall->surfaces, old, more, sizeof(SurfacePair));
    }
    const Count each = more / sweep->strip_count;
    for (Count p = 0; p < more; p++) {
        const Strip *strip = &sweep->strips[p / each];
        const Count at = (old + p) * corners;
        for (Count c = 0; c < corners; c++) {
            const Index next = strips->across[p * corners + c];
            all->vertex[at + c] = piece_vertices(wall, strip->piece)[c];
            all->across[at + c] = next < 0 ? -1 : (Index)old + next;
            all->node[at + c] = nodes + strips->node[p * corners + c];
        }
        all->patch[old + p] = wall->patch[strip->piece];
        if (wall->surfaces) {
            all->surfaces[old + p] = wall->surfaces[strip->piece];
        }
        if (p % each == 0) {
            all->across[at + (wall->dim == 2 ? 2 : 1 - strip->side)] = strip->piece;
            all->across[strip->piece * corners + strip->side] = (Index)(old + p);
        }
    }
    return spline;
}

static void extend_spline(Geometry *geometry, int dim, Tracks tracks) {
    const Pieces *pieces = &geometry->strata.pieces[dim];
    Count borders = 0;
    for (Count i = 0; i < pieces->count * (dim + 1); i++) {
        borders += pieces->across[i] < 0;
    }
    if (borders == 0) {
        return;
    }
    Pool pool = {0};
    const bool *slides = pool_adopt(&pool, geometry_sliding_patches(geometry, dim));
    Sweep sweep = {.geometry = geometry,
                   .spline = &geometry->spline[dim],
                   .tracks = tracks,
                   .rails = POOL_NEW(&pool, Rail, dim * borders),
                   .rail_at = POOL_NEW(&pool, Index, pieces->node_start[pieces->vertex_count]),
                   .strips = POOL_NEW(&pool, Strip, borders),
                   .steps = LEAST_STEPS};
    for (Index piece = 0; piece < pieces->count; piece++) {
        for (int side = 0; side <= dim && slides[pieces->patch[piece]]; side++) {
            if (pieces->across[(Count)piece * (dim + 1) + side] < 0) {
                try_side(&sweep, piece, side);
            }
        }
    }
    if (sweep.strip_count > 0) {
        const Pieces strips = strip_pieces(&sweep, &pool);
        const Spline added = fit_strips(&sweep, &strips, &pool);
        geometry->spline[dim] = join_strips(&sweep, &added, &geometry->shape_pool);
        geometry->constraints.curved = geometry->extended = true;
    }
    pool_free(&pool);
}

void geometry_extend(Geometry *geometry, Tracks tracks) {
    COPY(geometry->unextended, geometry->spline, 3);
    for (int dim = 1; dim <= 2; dim++) {
        extend_spline(geometry, dim, tracks);
    }
}

void geometry_retract(Geometry *geometry) {
    if (geometry->extended) {
        COPY(geometry->spline, geometry->unextended, 3);
    }
    geometry->extended = geometry->carrying = false;
}
