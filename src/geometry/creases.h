/* The features that show in the positions alone: sharp angles, kinks and the tips of cones. */
#pragma once

#include "geometry/exact.h"
#include "geometry/folds.h"
#include "mesh/whole.h"

/* Cuts the pieces apart wherever they turn by more than `angle` radians, where a straight run or a
 * flat face ends, and where they turn far more than they do nearby. Pieces of one exact surface
 * stay joined where that is smooth. At a fold only the turns count that would be left if it were
 * opened. The diagonal of one of the mesh's quadrilaterals is never cut. */
void creases_cut(Pieces *pieces, const Mesh *mesh, const Points *points, const Exact *exact,
                 const Folds *folds, double angle);

/* Whether a closed fan of triangles comes to a point, though none of its edges is sharp. */
bool creases_is_tip(const Pieces *triangles, const Points *points, Count vertex, double angle);
