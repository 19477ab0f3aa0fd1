/* The sizes round a body that travels. A grading that only goes with the vertices would be drawn
 * out into a fine wake, and crushed ahead. So near a body the sizes are taken afresh from the
 * input, as the body saw them there. */
#pragma once

#include "mover/level.h"

/* `home` is the grading of `input`, at its x0. `grading` is at the coordinates of `level`, a bulk
 * mesh on the same vertices; its shapes stay as they are. */
void halo_restore_sizes(const Level *input, const double *home, const Level *level,
                        double *grading);
