/* What the steps of a run share. */
#pragma once

#include "run/level.h"
#include "run/run.h"

struct Run {
    Job *job;
    const RunOptions *options;
    Log *log;

    Level level, coarse;
    Fields *fields;
    Format format; /* Of the output. */

    Report report;
    QualityCells cells_before, cells_after; /* {0} unless a picture needs them. */
    double started, lapped;                 /* Readings of the clock. */
    Pool pool;
};

/* Adds the time since the last call to a stage of the report's timing. */
void run_lap(Run *run, const char *stage);
