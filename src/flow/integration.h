/* One integration of the flow: the steps that integrators take, its limits, and its history. */
#pragma once

#include "flow/integrator.h"

typedef struct {
    State state;
    const FlowOptions *options;
    FlowResult *result;
    Count capacity; /* Of the history. */
    double deadline;
    bool blocked; /* As the last step was. */
} Integration;

/* Starts the history. End with state_finish. */
Integration integration_create(const Problem *problem, const FlowOptions *options,
                               const Coordinates *coords, FlowResult *result, Log *log);

/* Steps until the mesh comes to rest or a limit is met, and says which in the result. */
Status integration_run(Integration *integration, Step step, const FlowOptions *options);

/* The same, but all the steps count as one, which is undone unless it lowers the problem's energy.
 * So the mesh can cross a rise in that energy, while the history still falls. */
Status integration_run_or_undo(Integration *integration, Step step, const FlowOptions *options,
                               bool *kept);
