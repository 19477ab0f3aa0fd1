/* Carries the vertices of `move` rules to their goals, and the rest of the mesh with them. */
#pragma once

#include "base/effort.h"
#include "geometry/build.h"
#include "guard/guard.h"

typedef struct {
    const Mesh *mesh;
    Geometry *geometry; /* It has movers, and ends with these at their goals. */
    Guard *guard;       /* One that was made for a motion; it is of no use afterwards. */
    const Frame *frame; /* For messages. */
    const double *goal; /* [vertex][space]; only the movers' entries are read. */
    Effort *effort;

    /* In stages it ends early, at a mesh that would do better with other cells. */
    bool in_stages;
    double done; /* The share of the way that earlier stages went. */
} Motion;

typedef struct {
    double done; /* As in Motion, with this stage; 1 at the goal. */
    Index torn;  /* A mover that has left a wall which no rule moves, or -1. */
} MotionResult;

/* Moves the positions until each mover is exactly at its goal, by steps that the guard admits. When
 * that cannot be done, STATUS_DATA says how far it got and why, and they are as they were. */
Status motion_run(const Motion *motion, Positions positions, MotionResult *result, Log *log);
