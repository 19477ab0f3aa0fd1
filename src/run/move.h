/* Meets the job's `move` rules. */
#pragma once

#include "run/state.h"

/* Does nothing when there are none. Otherwise the moved mesh takes the input's place as what the
 * reference, the metric and the flow start from. */
Status move_boundaries(Run *run);

/* Whether the moved mesh is its own reference under a uniform metric, and so the result. */
bool move_is_final(const Run *run);
