/* Finds the boundary vertices that lie on a boundary facet which is not their own. One on a corner
 * of that facet coincides with it, as across a crack or between tied parts. Any other hangs on the
 * facet, or on one of its edges. */
#pragma once

#include "geometry/geometry.h"
#include "geometry/marks.h"
#include "geometry/vec.h"

typedef struct {
    MarkLink coincident;
    /* By vertex. One that hangs in two different places, or in a cycle, may be listed but cannot
     * follow its parents. */
    Hanging *hanging;
    Count hanging_count;

    /* [mesh vertex], or NULL when none hangs. */
    Index *place;   /* Its first entry in `hanging`, or -1. */
    bool *involved; /* It hangs, or is a parent. */
    bool *twinned;  /* It coincides with another. */
} Ties;

/* A vertex that a rule moves goes where it is told, so it is tied to none. `movers` may be NULL. */
Ties ties_find(const Mesh *mesh, const Points *points, const Index *movers, Pool *pool);

/* The smallest facet or edge that holds a simplex of `count` vertices, given as corners that do not
 * hang. Returns their number; or 0 unless some vertex hangs, the two have one dimension, and both
 * sides share those corners. */
int ties_parent_facet(const Ties *ties, const Index *vertex, int count, Index parent[4]);
