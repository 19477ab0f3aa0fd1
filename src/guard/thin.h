/* Cells that are thin on purpose, as in a boundary layer, a wake, a sheet or an adapted front. Such
 * a cell is thin in the same way as its neighbours; a sliver is alone. */
#pragma once

#include "mesh/mesh.h"

/* Sets marked[vertex] at their vertices. `shape` is each sample's Q_geo at x. */
void thin_mark(const Mesh *mesh, const double *x, const float *shape, bool *marked);
