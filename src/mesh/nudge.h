/* Gives the flat cells of a curve or surface a direction. Without one their sides look like
 * creases, and the vertices that could open them would be held. */
#pragma once

#include "mesh/mesh.h"

/* Opens each flat cell of x by a hair, by moving one corner along one of its own edges, and so on
 * the input's facets. A cell that no such move opens is left as it is. */
void nudge_flat_cells(const Mesh *mesh, double *x, double precision);
