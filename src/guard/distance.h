/* How far the walls of a mesh have come from the input's, for the report. */
#pragma once

#include "guard/guard.h"

typedef struct WallDistance WallDistance;

/* Between the geometry's curves and surfaces at `input` and at x, both ways. It borrows the guard's
 * walls where those are the input's, so the guard may test nothing until it is released. */
WallDistance *distance_create(Guard *guard, const double *input, const double *x);
void distance_free(WallDistance *distance);

/* The surfaces at x are `count` other triangles on the same vertices, [triangle][3]. */
void distance_take_triangles(WallDistance *distance, const Index *corners, Count count,
                             const double *x);

/* The greatest at the `count` vertices of the list, in working units; a NULL list is all. */
double distance_at(WallDistance *distance, const Index *list, Count count);
