/* What became of the walls. */
#pragma once

#include "mover/mover.h"

/* Fills the result's max_drift, max_distance and groups. */
void walls_measure(Mover *mover);
