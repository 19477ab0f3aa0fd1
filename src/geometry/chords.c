/* Finds where a wall has lost its shape between its vertices.
 *
 * Vertices that slide apart on a tight bend leave a chord that cuts across it, as next to a corner,
 * which cannot follow them. They are all on the shape, and yet a fillet has become a chamfer. */
#include "base/parallel.h"
#include "geometry/build.h"
#include "geometry/parts.h"

#include <stdlib.h>

/* An edge cuts a bend when it spans the feature angle and has grown by the first of these factors,
 * or half that angle and has grown by the second. */
static const double SOME_GROWTH = 1.5, MUCH_GROWTH = 4;

/* The direction of the piece's own patch at one of its vertices. */
static Vec direction_at(const Geometry *geometry, int dim, Count piece, int corner, Stance at) {
    const Spline *spline = &geometry->spline[dim];
    const Index vertex = piece_vertices(spline->pieces, piece)[corner];
    const Index b = geometry->constraints.slot[vertex];
    const Vec here = vec_load(geometry->mesh->space, at.x, vertex);
    if (vec_equal(here, point_at(&geometry->home, vertex))) {
        return spline->nodes[spline->pieces->node[piece * (dim + 1) + corner]].direction;
    }
    if (geometry->strata.stratum[vertex] == dim && geometry->freedom[b] > 0) {
        return spline_at(spline, here, at.feet[b]).direction;
    }
    return spline_land(spline, here, &(Index){(Index)piece}).direction;
}

/* The greatest angle between the shape's directions at two of the piece's vertices. */
static double span_of(const Geometry *geometry, int dim, Count piece, Stance at) {
    Vec direction[3];
    double cosine = 1;
    for (int c = 0; c <= dim; c++) {
        direction[c] = direction_at(geometry, dim, piece, c, at);
        for (int other = 0; other < c; other++) {
            cosine = real_min(vec_dot(direction[c], direction[other]), cosine);
        }
    }
    return acos(real_max(cosine, -1));
}

static Count mark_cutting(const Geometry *geometry, int dim, Stance start, Stance end,
                          bool *marked) {
    const Pieces *pieces = &geometry->strata.pieces[dim];
    bool *cutting = NEW(bool, pieces->count);
    PARALLEL_FOR(pieces->count > PARALLEL_GRAIN)
    for (Count piece = 0; piece < pieces->count; piece++) {
        const double span = span_of(geometry, dim, piece, end);
        const double growth = span > geometry->feature_angle ? SOME_GROWTH : MUCH_GROWTH;
        cutting[piece] = 2 * span > geometry->feature_angle &&
                         span > growth * span_of(geometry, dim, piece, start);
    }
    Count count = 0;
    for (Count piece = 0; piece < pieces->count; piece++) {
        for (int c = 0; c <= dim && cutting[piece]; c++) {
            marked[piece_vertices(pieces, piece)[c]] = true;
        }
        count += cutting[piece];
    }
    free(cutting);
    return count;
}

/* Marks the vertices of the bent pieces that touch a marked vertex. */
static void spread_marks(const Geometry *geometry, bool *marked) {
    Pool pool = {0};
    const bool *before = POOL_COPY(&pool, bool, marked, geometry->mesh->vertex_count);
    for (int dim = 1; dim <= 2; dim++) {
        const Pieces *pieces = &geometry->strata.pieces[dim];
        for (Count i = 0; i < pieces->count * (dim + 1); i++) {
            const Count piece = i / (dim + 1);
            for (int c = 0; c <= dim && before[pieces->vertex[i]]; c++) {
                marked[piece_vertices(pieces, piece)[c]] |= geometry->spline[dim].bent[piece];
            }
        }
    }
    pool_free(&pool);
}

static void mark_partners(const Constraints *bound, bool *marked) {
    for (Count c = 0; c < bound->class_count; c++) {
        bool any = false;
        for (Count m = bound->class_start[c]; m < bound->class_start[c + 1]; m++) {
            any = any || marked[bound->member[m]];
        }
        for (Count m = bound->class_start[c]; m < bound->class_start[c + 1]; m++) {
            marked[bound->member[m]] = any;
        }
    }
}

Count geometry_mark_chords(const Geometry *geometry, Stance start, Stance end, int rings,
                           bool *marked) {
    const Count cutting = mark_cutting(geometry, 1, start, end, marked) +
                          mark_cutting(geometry, 2, start, end, marked);
    for (int ring = 0; ring < rings && cutting > 0; ring++) {
        spread_marks(geometry, marked);
    }
    mark_partners(&geometry->constraints, marked);
    return cutting;
}

Count geometry_hold_chords(Geometry *geometry, Stance start, Stance end, int rings) {
    const Constraints *bound = &geometry->constraints;
    bool *marked = NEW(bool, geometry->mesh->vertex_count);
    geometry_mark_chords(geometry, start, end, rings, marked);
    const Count space = geometry->mesh->space;
    Count held = 0;
    for (Count b = 0; b < bound->count; b++) {
        const Count vertex = bound->vertex[b];
        if (marked[vertex] && geometry->freedom[b] > 0) {
            geometry->freedom[b] = 0;
            COPY(geometry_own_home(geometry) + vertex * space, start.x + vertex * space, space);
            held++;
        }
    }
    free(marked);
    return held;
}

Index geometry_torn_mover(const Geometry *geometry) {
    const int dim = geometry->mesh->space - 1;
    const Pieces *pieces = &geometry->strata.pieces[dim];
    for (Index piece = 0; piece < pieces->count && geometry_is_bulk(geometry); piece++) {
        const Index *vertex = piece_vertices(pieces, piece);
        for (int c = 0; c <= dim; c++) {
            if (geometry->movers[vertex[c]] < 0 ||
                geometry->movers[vertex[c == dim ? 0 : c + 1]] >= 0) {
                continue;
            }
            const Vec x = point_at(&geometry->home, vertex[c]);
            const Landing landing = spline_land(&geometry->spline[dim], x, &(Index){piece});
            if (vec_norm(vec_sub(x, landing.x)) > landing.size / 2) {
                return vertex[c];
            }
        }
    }
    return -1;
}
