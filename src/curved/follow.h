/* Places the inner nodes of a curved mesh once its corners have moved. */
#pragma once

#include "geometry/geometry.h"
#include "mesh/curved.h"

typedef struct {
    const CurvedMesh *mesh;
    const Geometry *geometry;
    const double *from; /* [node][space]: the mesh before its corners moved. */
    /* [node][space], or NULL: where a motion sends the fixed nodes; NaN where it does not say. */
    const double *sent;
    const bool *pinned; /* [node]: those that the input holds in place. */
    bool loose;         /* Whether corners may move too, round cells that would else stay folded. */
} Following;

/* x is [node][space], with corners that fold no straight form. Carries the inner nodes along, puts
 * those of walls on the walls, bends the cells beside them to match, and relaxes the cells that are
 * folded or uneven. Some may still be folded. */
void curved_follow(const Following *following, double *x, Index *feet);
