/* Ties each vertex to the nearest of some, so that the layers on a wall can be moved with it. */
#pragma once

#include "mesh/mesh.h"

/* [vertex]: the place among the seeds of the one nearest at z, or -1 where no edges lead to one.
 * Release with free. */
Index *anchors_find(const Mesh *mesh, const double *z, Count count, const Index *seeds);
