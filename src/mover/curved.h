/* The solvers move the corners of curved cells. Each stage of a solve then ends with one of these,
 * which brings the inner nodes along. `from` is the whole mesh before the stage, [node][space]. */
#pragma once

#include "mover/level.h"

/* A copy of the level's positions, to be such a `from`. It is {0} for cells of first order, and
 * lasts until the next call. */
Positions level_note_positions(Level *level);

/* If the geometry has been fitted to new walls, gives it their curved facets as they now stand. */
void level_renew_shape(Level *level);

/* After untangling or a motion, which cannot be taken back: repairs the cells that curving folds.
 * `sent` is as in curved/follow.h. STATUS_DATA names a cell that stays folded. */
Status level_repair_curved(Level *level, const double *from, const double *sent, Log *log);

/* After adapting: puts the mesh to the guard, which may take some of the move back. */
Status level_admit_curved(Level *level, Positions from, Log *log);
