/* The geometric parts of LTZ02's Algorithm 1, for a bulk mesh. Vectors are [vertex][space]. */
#pragma once

#include "mesh/mesh.h"

/* (4.10): the move dx of the physical mesh x, given that its logical mesh is xi + dxi and ought to
 * be xi. */
void li_tang_zhang_displacement(const Mesh *mesh, const double *x, const double *xi,
                                const double *dxi, double *dx);

/* (5.2): the least s > 0 for which x + s dx has a flat cell, or `limit` if that is less. */
double li_tang_zhang_limit(const Mesh *mesh, const double *x, const double *dx, double limit);
