/* The part of a curved mesh that is to be relaxed. */
#pragma once

#include "curved/bonds.h"

typedef struct {
    Count node_count, cell_count;
    Index *node;  /* [node_count]: the leaders that move. */
    Index *place; /* [mesh node]: its leader's place among them, or -1. */
    Index *cell;  /* [cell_count]: all that have a node that moves. */
} CurvedPatch;

/* seed[cell] is 0, or how far the cell has been bent. The patch is the seeds, the cells within a
 * few times that distance, as those of a boundary layer are, and two rings more. Corners move only
 * with `loose`. */
CurvedPatch patch_around(const Bonds *bonds, const double *x, const double *seed, bool loose,
                         Pool *pool);
