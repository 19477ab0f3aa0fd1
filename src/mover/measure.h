/* The measures of a level's mesh, for the report and for pictures. */
#pragma once

#include "mover/level.h"

/* The error that round-off alone can leave in interpolating the metric's u, which it must have. */
double measure_error_floor(const Level *level);

/* Room for all four measures of each cell. */
QualityCells measure_cells_create(const Mesh *mesh, Pool *pool);

/* At the coordinates, or with `input` at the level's start. m is the metric there. `cells` may be
 * {0}.
 */
Quality measure_level(const Level *level, const MoverOptions *options, bool input, const double *m,
                      QualityCells cells);
