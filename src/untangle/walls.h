/* The guard's test of the walls, for a mesh that is still folded and so can have no Guard. */
#pragma once

#include "guard/guard.h"
#include "guard/wall.h"

typedef struct {
    const Mesh *mesh;
    const Geometry *geometry;
    Wall *walls[3]; /* By dimension: 1 and 2. NULL where none is tested. */
} WallCheck;

/* The tolerances are those of the input x. A fold in a wall has no shape to keep, and gets none. */
WallCheck wall_check_create(const Mesh *mesh, const Geometry *geometry, const double *x,
                            bool safeguards);
void wall_check_free(WallCheck *check);

/* Puts each vertex that takes a wall beyond its tolerance back where `accepted` has it, and clears
 * its entry in slides[bound vertex]. Returns whether there was any. */
bool wall_check_admit(WallCheck *check, Positions accepted, Positions trial, uint8_t *slides);
