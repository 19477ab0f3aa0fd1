/* What a run has to say, and the forms that it is written in. The writers leave write errors to
 * whoever closes the stream. */
#pragma once

#include "base/stopwatch.h"
#include "job/job.h"
#include "mover/result.h"

#include <stdio.h>

/* It only points to things: whoever fills it keeps them alive. */
typedef struct {
    const Job *job; /* After job_note_choices. */
    const MoverResult *result;
    const Log *log; /* For its warnings. */
    const Stopwatch *timing;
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
