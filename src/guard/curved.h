/* The guard's tests of curved cells. The solvers move corners, and most of their steps are tested
 * on the straight forms alone. A mesh that is to be kept then passes guard_admit once more, with
 * its inner nodes placed, and each cell proved valid by Bezier bounds. */
#pragma once

#include "guard/guard.h"
#include "quality/curved.h"

typedef struct {
    const CurvedMesh *mesh;
    /* Fills in the inner nodes of a trial, whose corners have passed. */
    void (*place)(void *context, Positions trial);
    void *context;
} Curving;

/* As guard_admit with back_off, for positions that are [node][space]. */
Breach guard_admit_curved(Guard *guard, const Curving *curving, Positions accepted,
                          Positions trial);
