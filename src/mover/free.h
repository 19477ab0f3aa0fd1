/* `connectivity: free`: the stages of a solve that change cells. */
#pragma once

#include "mover/mover.h"

/* Refuses a reference that was given, and warns if no cell can change. */
Status free_check(const Mover *mover, Log *log);

/* Whether the options ask for other cells, and the mesh has any that can change. */
bool free_applies(const Mover *mover);

/* In place of prepare_once. Cells change where moving alone does not repair a tangle. */
Status free_prepare_once(Mover *mover, Log *log);

/* In place of prepare_metric, for the present cells. */
Status free_prepare_metric(Mover *mover, Log *log);

/* The measures of the mesh that the solve starts from, against the target. */
Quality free_measure_start(const Mover *mover);

/* In place of move_boundaries. The cells change each time that the motion has strained them. */
Status free_move_boundaries(Mover *mover, Log *log);

/* Lowers the energy in the target, or the error. It leaves mover->changed, with the target as its
 * metric. `flowed` says that the flow has taken the input's cells as near as they can come. */
Status free_minimise(Mover *mover, bool flowed, Log *log);
