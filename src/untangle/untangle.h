/* Repairs folded and flat cells. */
#pragma once

#include "base/frame.h"
#include "geometry/build.h"

typedef struct {
    const Mesh *mesh;
    Geometry *geometry; /* If its walls are folded, it is fitted to the repaired ones. */
    const Frame *frame; /* For messages. */
    double precision;   /* Of a working coordinate: see simplex_is_sound. */
} Tangle;

/* When x has unsound cells, moves the vertices near those and near crushed ones until all cells are
 * sound and of fair shape. Bound vertices slide only when the free ones cannot do it alone, and
 * `feet` follows them. When it cannot be done, STATUS_DATA names the cells, and x is of no use. */
Status untangle(const Tangle *tangle, double *x, Index *feet, Log *log);
