/* Carries the vertices of `move` rules to their goals, and the rest of the mesh with them. */
#pragma once

#include "geometry/build.h"

typedef struct {
    const Mesh *mesh;
    Geometry *geometry; /* It has movers, and ends with these at their goals. */
    const Frame *frame; /* For messages. */
    const double *goal; /* [vertex][space]; only the movers' entries are read. */
} Motion;

/* Moves the unfolded positions x, with their feet, until each mover is exactly at its goal. No cell
 * folds on the way. When that cannot be done, STATUS_DATA says how far it got. */
Status motion_run(const Motion *motion, double *x, Index *feet, Log *log);
