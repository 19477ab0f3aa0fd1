/* Fills a mover's result, and warns of what is amiss in it. */
#pragma once

#include "mover/mover.h"

/* Both need the metric sampled at the coordinates. In a solve that goes on from an earlier one, the
 * first leaves its measuring to the second. */
void outcome_before(Mover *mover);
void outcome_after(Mover *mover, Log *log);
