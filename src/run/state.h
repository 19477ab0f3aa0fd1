/* What the steps of a command share. */
#pragma once

#include "mover/mover.h"
#include "run/fields.h"
#include "run/run.h"

struct Run {
    Job *job;
    const RunOptions *options;
    Log *log;

    Document document, coarse;
    Fields *fields;
    Mover mover;
    Format format; /* Of the output. */

    Report report;
    Stopwatch watch;
    Pool pool;
};
