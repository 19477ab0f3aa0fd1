/* What a mover has to say of its last call. Lengths are in world units. */
#pragma once

#include "flow/flow.h"
#include "quality/quality.h"

/* The cells of one shape. */
typedef struct {
    int order;
    Count count;
    Count not_moved; /* Those whose every corner is where it was. */
} KindCount;

typedef struct {
    int dimension, embedding;
    Count vertices, cells;
    KindCount kinds[SHAPE_COUNT];

    bool adapted; /* False after mover_measure, which gives `before` alone. */
    Quality before, after;
    double *alpha; /* [entry of the metric]: as metric_alpha gives it. */
    FlowResult solver;
    double volume_unit; /* A volume of one in the history's working units, in world units. */
    double max_drift;
} MoverResult;
