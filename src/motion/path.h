/* The way from the start to the goal. Each connected set of movers is a body. One that mostly turns
 * does so along arcs, since straight lines would shrink it, to a point for half a turn. One with a
 * rim (geometry/rims.h) takes the way that sets out along the wall, and is then kept on it. */
#pragma once

#include "geometry/rims.h"

typedef struct {
    Vec from, to; /* Its centre. */
    Vec axis;
    double angle;     /* 0 for a body that goes straight. */
    bool screw;       /* Its centre goes round a fixed axis too, and not straight. */
    Count begin, end; /* Its movers. */
} Body;

/* A mover that begins and ends on a wall. */
typedef struct {
    Count mover;
    Foothold foothold; /* Where it last stood. */
    Vec last_gap;      /* From its goal to the wall. */
} RimVertex;

typedef struct {
    int space;
    Count count;
    Index *vertex, *body; /* [mover] */
    Vec *start, *goal;    /* [mover] */
    Body *bodies;
    double most_angle;

    const Geometry *geometry; /* These are set by path_follow_walls. */
    RimVertex *rim;           /* In the order of the movers. */
    Count rim_count;
} Path;

/* `movers` is [vertex], and negative for a vertex that is none. */
Path path_create(const Mesh *mesh, const Index *movers, const double *start, const double *goal,
                 Pool *pool);

/* The rigid motion that best matches that of the movers from `begin` to `end`. */
Body path_fit_body(const Path *path, Count begin, Count end);

/* A vector, turned as the body is by its whole way. */
Vec body_turn(const Body *body, Vec v);

/* Chooses each body's way by the walls, and extends those that it leaves by their ends. It is
 * in path_walls.c, with path_place and path_sag. */
void path_follow_walls(Path *path, Geometry *geometry, Count vertex_count, Pool *pool);

/* Where a mover's body takes it by the time t, which runs from 0 to 1. */
Vec path_at(const Path *path, Count mover, double t);

/* The same for all, [mover], with each rim put on its wall and its body bent to match. */
void path_place(Path *path, double t, Vec *places);

/* How far a rim would leave its wall in going straight from one time to another, in pieces. */
double path_sag(Path *path, double from, double to);
