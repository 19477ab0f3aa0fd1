/* What a run has to say, and the forms that it is written in. The writers leave write errors to
 * whoever closes the stream. */
#pragma once

#include "job/job.h"
#include "quality/quality.h"

#include <stdio.h>

enum { REPORT_STAGES = 12 };

typedef struct {
    const char *name; /* A key of `timing`, such as "read". */
    double seconds;
} ReportStage;

/* It only points to things: whoever fills it keeps them alive. */
typedef struct {
    const Job *job; /* With what flow_resolve chose written into job->flow. */

    int dimension, embedding;
    Count vertices, cells;

    bool adapted; /* False for `quality`, which gives `before` alone. */
    Quality before, after;
    FlowResult solver;
    double volume_unit; /* A volume of one in the history's working units, in the file's. */
    double max_drift;   /* In the file's units. */

    const Log *log; /* For its warnings. */

    ReportStage stages[REPORT_STAGES];
    int stage_count;
    double total_seconds;
} Report;

void report_write_text(const Report *report, FILE *stream);
void report_write_json(const Report *report, FILE *stream);
void report_write_history(const Report *report, FILE *stream);

/* What the cells are called: "triangles". */
const char *report_cell_name(const Report *report);

/* Holds the last state that the report has to the job's `require`. A miss is STATUS_REQUIRE. */
Status report_check(const Report *report, Log *log);

/* A Make rule that makes the targets depend on the files that were read. Entries that are NULL,
 * "-" or repeated are left out. */
void report_write_depfile(const char *const *targets, Count target_count, const char *const *inputs,
                          Count input_count, FILE *stream);
