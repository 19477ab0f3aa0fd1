/* Keeps the rims of moving bodies on their walls between the start and the goal. */
#include "motion/path.h"

#include "base/parallel.h"

#include <stdlib.h>

/* A way that sets out at a lesser mean angle to the wall, in radians, needs no better one. */
static const double ALONG_WALL = 1e-3;

/* Gaps under this share of the domain, and turns under this angle, are rounding. */
static const double NEGLIGIBLE = 1e-9;

enum { WALK_STEPS = 16 };

static Vec gap_to_wall(const Geometry *geometry, Foothold *foothold, Vec x) {
    Vec direction;
    return vec_sub(geometry_land(geometry, foothold, x, &direction), x);
}

/* The mean sine of the angle at which the body's rim sets out from its walls; 0 without a rim. */
static double departure(const Path *path, const Body *body, const Foothold *rims) {
    const double moment = 1e-3;
    double off = 0, length = 0;
    for (Count i = body->begin; i < body->end; i++) {
        Foothold foothold = rims[path->vertex[i]];
        if (foothold.dim > 0) {
            const Vec next = path_at(path, i, moment);
            const Vec gap = gap_to_wall(path->geometry, &foothold, path->start[i]);
            off += vec_norm(vec_sub(gap_to_wall(path->geometry, &foothold, next), gap));
            length += vec_norm(vec_sub(next, path->start[i]));
        }
    }
    return length > 0 ? off / length : 0;
}

/* A piston goes straight in a straight pipe however it tilts, and on a screw in a bend. */
static void choose_path(Path *path, Body *body, const Foothold *rims) {
    Body best = *body;
    double least = departure(path, body, rims);
    Body screw = path_fit_body(path, body->begin, body->end), straight = screw;
    straight.angle = 0;
    screw.screw = true;
    const Body others[] = {straight, screw};
    for (int k = 0; k < (fabs(screw.angle) > NEGLIGIBLE ? 2 : 1) && least > ALONG_WALL; k++) {
        *body = others[k];
        const double own = departure(path, body, rims);
        if (own < least / 2) {
            least = own;
            best = *body;
        }
    }
    *body = best;
}

typedef struct {
    const Path *path;
    const Index *mover; /* [vertex] */
} TrackSource;

static Vec track_at(const void *context, Index vertex, double t) {
    const TrackSource *source = context;
    return path_at(source->path, source->mover[vertex], t);
}

/* A mover whose goal is off its wall is meant to leave it. */
static void list_rim(Path *path, const Foothold *rims) {
    for (Count i = 0; i < path->count; i++) {
        Foothold foothold = rims[path->vertex[i]];
        Vec gap = {0, 0, 0};
        for (int k = 1; k <= WALK_STEPS && foothold.dim > 0; k++) {
            gap = gap_to_wall(path->geometry, &foothold, path_at(path, i, (double)k / WALK_STEPS));
        }
        if (foothold.dim > 0 && vec_norm(gap) < geometry_piece_size(path->geometry, foothold) / 2) {
            path->rim[path->rim_count++] = (RimVertex){i, rims[path->vertex[i]], gap};
        }
    }
}

void path_follow_walls(Path *path, Geometry *geometry, Count vertex_count, Pool *pool) {
    Foothold *rims = NEW(Foothold, vertex_count);
    Index *mover = NEW(Index, vertex_count);
    path->geometry = geometry;
    geometry_rims(geometry, rims);
    path->most_angle = 0;
    for (Index i = 0; i < path->count; i++) {
        Body *body = &path->bodies[path->body[i]];
        if (i == body->begin) {
            choose_path(path, body, rims);
            path->most_angle = real_max(path->most_angle, fabs(body->angle));
        }
        mover[path->vertex[i]] = i;
    }
    geometry_extend(geometry, (Tracks){track_at, &(TrackSource){path, mover}});
    path->rim = POOL_NEW(pool, RimVertex, path->count);
    list_rim(path, rims);
    free(rims);
    free(mover);
}

/* What puts a rim vertex on its wall at the time t. It fades to nothing at the goal. */
static Vec correction(const Path *path, RimVertex *rim, double t) {
    const Vec gap = gap_to_wall(path->geometry, &rim->foothold, path_at(path, rim->mover, t));
    return vec_step(gap, -t, rim->last_gap);
}

/* Shepard's interpolation, with the power that makes it linear between the two ends of a line. */
static Vec spread_to(const Path *path, Count mover, const RimVertex *rim, const Vec *shift,
                     Count count) {
    Vec sum = {0, 0, 0};
    double total = 0;
    for (Count r = 0; r < count; r++) {
        const double distance = vec_norm(vec_sub(path->start[mover], path->start[rim[r].mover]));
        if (distance == 0) {
            return shift[r];
        }
        const double weight = path->space == 3 ? 1 / (distance * distance) : 1 / distance;
        sum = vec_step(sum, weight, shift[r]);
        total += weight;
    }
    return vec_scale(1 / total, sum);
}

void path_place(Path *path, double t, Vec *places) {
    for (Count i = 0; i < path->count; i++) {
        places[i] = path_at(path, i, t);
    }
    Vec *shift = NEW(Vec, path->rim_count);
    for (Count first = 0, end = 0; first < path->rim_count && t < 1; first = end) {
        const Body *body = &path->bodies[path->body[path->rim[first].mover]];
        double most = 0;
        for (; end < path->rim_count && path->rim[end].mover < body->end; end++) {
            shift[end] = correction(path, &path->rim[end], t);
            most = real_max(vec_norm(shift[end]), most);
        }
        if (most < NEGLIGIBLE) {
            continue;
        }
        PARALLEL_FOR((body->end - body->begin) * (end - first) > 8 * (Count)PARALLEL_GRAIN)
        for (Count i = body->begin; i < body->end; i++) {
            places[i] = vec_add(places[i],
                                spread_to(path, i, path->rim + first, shift + first, end - first));
        }
    }
    free(shift);
}

double path_sag(Path *path, double from, double to) {
    double most = 0;
    for (Count r = 0; r < path->rim_count; r++) {
        RimVertex rim = path->rim[r];
        Vec place[3];
        for (int k = 0; k < 3; k++) {
            const double t = from + (to - from) * k / 2;
            place[k] = vec_add(path_at(path, rim.mover, t), correction(path, &rim, t));
        }
        const Vec sag = vec_step(place[1], -0.5, vec_add(place[0], place[2]));
        const Vec chord = vec_unit(vec_sub(place[2], place[0]));
        most = real_max(vec_norm(vec_reject(sag, chord)) /
                            geometry_piece_size(path->geometry, path->rim[r].foothold),
                        most);
    }
    return most;
}
