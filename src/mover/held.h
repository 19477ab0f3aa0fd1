/* What held a solve back, and where. */
#pragma once

#include "mover/mover.h"

/* Fills the result's `held`, and warns of a solve that the guard stopped short, that moved nothing,
 * or that left cells outside the job's limits. */
void held_explain(Mover *mover, Log *log);
