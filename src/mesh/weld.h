/* Finds the seams of a mapped mesh. */
#pragma once

#include "mesh/mesh.h"

/* `x` is [vertex][3], the image of the connected mesh's vertices. Returns, for each vertex, the one
 * that stands for all the boundary vertices in its place; release with free. A curve or surface
 * that only crosses itself is not joined there. */
Index *weld_seams(const Mesh *mesh, const double *x);
