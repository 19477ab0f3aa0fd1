/* The way from the start to the goal. Each connected set of movers is a body. One that mostly turns
 * does so along arcs, since straight lines would shrink it, to a point for half a turn. */
#pragma once

#include "geometry/vec.h"
#include "mesh/mesh.h"

typedef struct {
    Vec from, to; /* Its centre. */
    Vec axis;
    double angle; /* 0 for a body that goes straight. */
} Body;

typedef struct {
    int space;
    Count count;
    Index *vertex, *body; /* [mover] */
    Vec *start, *goal;    /* [mover] */
    Body *bodies;
    double most_angle;
} Path;

/* `movers` is [vertex], and negative for a vertex that is none. */
Path path_create(const Mesh *mesh, const Index *movers, const double *start, const double *goal,
                 Pool *pool);

/* Where a mover stands at the time t, which runs from 0 to 1. */
Vec path_at(const Path *path, Count mover, double t);
