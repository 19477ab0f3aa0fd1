/* What standard error shows while the mesh moves. */
#pragma once

#include "flow/flow.h"

typedef enum {
    PROGRESS_NONE,
    PROGRESS_LINE, /* One line that is drawn over, for a terminal. A short run shows none. */
    PROGRESS_STEPS /* A line for each step. */
} ProgressStyle;

typedef struct {
    ProgressStyle style;
    double start, due; /* Seconds. */
    int width;         /* Of the line that is showing. */
} Progress;

/* Makes the flow report to `progress`. */
void progress_start(Progress *progress, ProgressStyle style, FlowOptions *flow);

/* Clears the line. */
void progress_end(Progress *progress);
