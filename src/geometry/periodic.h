/* Merges the pairs of periodic vertices into classes that move as one. */
#pragma once

#include "base/frame.h"
#include "geometry/marks.h"
#include "geometry/vec.h"

/* Each member but a class's first is paired with an earlier one, its parent. */
typedef struct {
    Index parent; /* A place among the members; -1 for the first. */
    Index link;
    bool is_master; /* Of its parent; otherwise the parent is its master. */
} Descent;

typedef struct {
    const MarkLink *links; /* `linear` is in working coordinates. */
    Count link_count;
    Count class_count;
    Index *class_start, *member;
    Descent *descent; /* [member] */
    Index *place;     /* [mesh vertex]: its place among the members, or -1. NULL without links. */
} Periodic;

Periodic periodic_classes(const MarkLink *given, Count link_count, const Frame *frame,
                          Count vertex_count, Pool *pool);

/* The linear part of each link's map on these positions, [link]: the one given if it fits, else the
 * isometry that does, else the identity, which serves a link that mixes several translations. */
Matrix *periodic_maps(const Periodic *periodic, const Points *points, Pool *pool);

/* [member]: the product of the maps from the first member of its class. */
Matrix *periodic_rotations(const Periodic *periodic, const Matrix *maps, Pool *pool);

/* Flags each member whose pairs cannot all stay matched as it slides, as on an axis of rotation or
 * where the partner's side has another shape. `projectors` is [member][6]. */
void periodic_conflicts(const Periodic *periodic, const Matrix *maps, const Matrix *rotations,
                        const double *projectors, bool *conflict);
