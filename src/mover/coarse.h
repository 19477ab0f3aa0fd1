/* The two-level strategy of HK15: the flow runs on a coarse mesh of the domain, and the fine mesh
 * rides in its cells. */
#pragma once

#include "mover/mover.h"

/* Prepares the coarse level for the flow, with the fine level's reference and fields. */
Status coarse_prepare(Mover *mover, Log *log);

/* Moves the fine mesh as the coarse one has moved, and samples its metric. No cell folds, and
 * bound vertices stay on the fine mesh's own shapes. */
Status coarse_carry(const Level *coarse, Level *fine, Effort *effort, Log *log);
