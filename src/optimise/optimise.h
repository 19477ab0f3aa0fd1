/* Minimises the interpolation error of u itself, with the meshing energy as a barrier. */
#pragma once

#include "base/effort.h"
#include "flow/flow.h"
#include "quality/curved.h"

typedef struct {
    const Frame *frame;
    Function u;
    bool h1; /* Minimise the H1 seminorm of the error, not its L2 norm. */
    Effort *effort;
    /* May be NULL. A step's energy is the objective, and its residual the objective's last fall. */
    void (*progress)(void *context, const FlowStep *step);
    void *context;
    const CurvedMesh *curved; /* Whose interpolant is meant; NULL for that of first order. */
} OptimiseOptions;

/* Moves the mesh that flow_run left, and samples its metric again. Every step passes
 * the problem's guard, and the error ends no greater. Warns when it can gain nothing. */
Status optimise_run(const Problem *problem, const OptimiseOptions *options, Coordinates *coords,
                    Log *log);
