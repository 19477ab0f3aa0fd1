/* Which forms and energies a run goes through. */
#pragma once

#include "flow/flow.h"

/* As flow_run, but it sets neither `converged` nor any warning. The metric may be NULL. */
Status stages_run(const Problem *problem, const FlowOptions *options, Coordinates *coords,
                  FlowResult *result, Log *log);
