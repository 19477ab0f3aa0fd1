/* `connectivity: free`: the stages of a solve that change cells. */
#pragma once

#include "mover/mover.h"

/* Refuses a reference that was given, and warns if no cell can change. */
Status free_check(const Mover *mover, Log *log);

/* Whether the options ask for other cells, and the mesh has any that can change. */
bool free_applies(const Mover *mover);

/* The measures of the first level's start, against the target. */
Quality free_measure_start(const Mover *mover);

/* Lowers the energy in the target, or the error, from where the flow left the mesh. It leaves
 * mover->changed, with the target as its metric. */
Status free_minimise(Mover *mover, double deadline, Log *log);
