/* What one run of the flow leaves for the next, in a time loop. The mesh, the reference and the
 * functional must stay the same. */
#pragma once

#include "flow/state.h"

/* Starts as {0}. */
struct WarmStart {
    double *move;         /* [vertex][space]: what the last run did; NULL before the first. */
    double most_promised; /* As in State, over all runs: each stops by the standard of the first. */

    /* These only save time. The next run would make the same. */
    Assembly assembly;
    Multigrid *multigrid; /* Of the reference mesh, or NULL. */
};

/* A system for a run, with the kept assembly if there is one. `warm` may be NULL. */
System warm_start_system(WarmStart *warm, const Mesh *mesh);

/* Notes where the run starts. With `predict` it then makes the last run's move again, if that
 * lowers the energy: a front that moves steadily leaves one Newton step to be taken, and not five.
 */
Status warm_start_begin(WarmStart *warm, State *state, bool predict);

/* Takes from the state what the next run can use. Call it before state_finish. */
void warm_start_end(WarmStart *warm, State *state);

void warm_start_free(WarmStart *warm);
