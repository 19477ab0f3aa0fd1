/* Takes the inner nodes of a curved mesh along with its corners. */
#pragma once

#include "mesh/curved.h"

/* The corners have gone from `from` to x. Each inner node of x keeps its offset from the straight
 * form, turned and scaled as its parents are. One whose parents stayed keeps its bits. */
void carry_inner_nodes(const CurvedMesh *mesh, const double *from, double *x);
