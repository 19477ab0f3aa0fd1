/* Repairs folded and flat cells. */
#pragma once

#include "base/effort.h"
#include "base/frame.h"
#include "geometry/build.h"

typedef struct {
    const Mesh *mesh;
    Geometry *geometry; /* If its walls are folded, it is fitted to the repaired ones. */
    const Frame *frame; /* For messages. */
    double precision;   /* Of a working coordinate: see simplex_is_sound. */
    bool safeguards;    /* Whether walls have the automatic tolerance. */
    Effort *effort;
    /* [vertex], or NULL. Set for each vertex that is moved, unless it lay among thin cells: any
     * thin cell that it ends with is an accident. */
    bool *displaced;
} Tangle;

/* When x has unsound cells, moves the vertices near those and near crushed ones until all cells are
 * sound and of fair shape. Bound vertices slide only when the free ones cannot do it alone, and
 * within their walls' tolerance; `feet` follows them. When it cannot be done, STATUS_DATA names the
 * cells, and x is of no use. */
Status untangle(const Tangle *tangle, double *x, Index *feet, Log *log);
