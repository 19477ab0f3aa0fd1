/* Meets the job's `move` rules. */
#pragma once

#include "mover/mover.h"

/* Does nothing when there are none. Otherwise the moved mesh takes the input's place as what the
 * reference, the metric and the flow start from. */
Status move_boundaries(Mover *mover, Log *log);
