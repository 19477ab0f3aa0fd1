/* The interpolation-free update of LTZ02 (4.17). As the vertices go by dx from their old places to
 * their new ones, the finite element function stands still in the weak sense:
 *
 *     sum_i (phi_i, phi_j) dU_i/dtau = (grad u . dx, phi_j),   0 <= tau <= 1.
 *
 * It smears far less than interpolation, and is exact for a linear function. */
#pragma once

#include "mesh/mesh.h"

/* Carries values, [vertex] and finite, from mesh->x to x on a bulk mesh. An explicit step can cross
 * only a part of a cell; false, with the values untouched, when the move would take too many steps
 * for the mesh's size, or would fold a cell on the way. */
bool advect_values(const Mesh *mesh, const double *x, double *values);
