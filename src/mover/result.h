/* What a mover has to say of its last call. Lengths are in world units. */
#pragma once

#include "flow/flow.h"
#include "quality/quality.h"

typedef struct {
    int dimension, embedding;
    Count vertices, cells;

    bool adapted; /* False after mover_measure, which gives `before` alone. */
    Quality before, after;
    double *alpha; /* [entry of the metric]: as metric_alpha gives it. */
    FlowResult solver;
    double volume_unit; /* A volume of one in the history's working units, in world units. */
    double max_drift;
} MoverResult;
