/* How far the walls of a mesh have come from the input's, for the report. */
#pragma once

#include "guard/guard.h"

typedef struct WallDistance WallDistance;

/* Between the geometry's curves and surfaces at `input` and at x, both ways. It borrows the guard's
 * walls where those are the input's, so the guard may test nothing until it is released. */
WallDistance *distance_create(Guard *guard, const double *input, const double *x);
void distance_free(WallDistance *distance);

/* The greatest at the `count` vertices of the list, in working units; a NULL list is all. */
double distance_at(WallDistance *distance, const Index *list, Count count);
