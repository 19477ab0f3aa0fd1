/* Finds where a wall or a surface has folded over on itself, so that the edges of the fold are not
 * taken for ridges and corners.
 *
 * A knife edge turns as sharply as a fold does. But a folded surface has a pleat: a vertex round
 * which the triangles still make one full turn, although one of them faces backward; or by its
 * border a small flap. A folded curve turns back and then forth again, beside cells that are
 * folded. */
#pragma once

#include "geometry/pieces.h"
#include "geometry/vec.h"
#include "mesh/mesh.h"

typedef struct {
    bool *turned; /* [piece]: it faces against those round it. NULL when none does. */
    bool *loose;  /* [mesh vertex]: it is a corner of such a piece. NULL when none is. */
} Folds;

/* A wall is folded only beside a folded cell, and a curve on a surface only at the vertices that
 * `in_fold` marks; NULL marks none. */
Folds folds_find(const Pieces *pieces, const Mesh *mesh, const Points *points, const bool *in_fold,
                 Pool *pool);

/* Whether a side of a piece touches a fold. */
bool folds_touch(const Folds *folds, const Pieces *pieces, Count piece, int side);

/* Whether the surface is smooth at either end of such a side, if turned triangles count as
 * negative. `angle` is the feature angle, in radians. */
bool folds_smooth_at(const Folds *folds, const Pieces *triangles, const Points *points, Count piece,
                     int side, double angle);
