/* A deep fold needs room to open, however many cells that takes. */
#pragma once

#include "mesh/mesh.h"

/* Sets marked[vertex] within `depths` times the depth of each fold, along edges. `unsound` is
 * [cell]. */
void room_mark(const Mesh *mesh, const double *x, const uint8_t *unsound, double depths,
               uint8_t *marked);
