/* The program's commands, from a job to the files. Nothing here prints. */
#pragma once

#include "io/format.h"
#include "io/output.h"
#include "mesh/generate.h"
#include "report/report.h"

/* What the command line says beside the job. A path is NULL when that file is not wanted; "-" is
 * standard output. */
typedef struct {
    FormatRequest format;
    const char *report, *history, *plot, *depfile;
    Outputs *outputs; /* Empty before and after; the caller's, so that a signal can reach it. */
} RunOptions;

typedef struct Run Run;

/* The job names the mesh, and may name the output, which is otherwise NAME.o.EXT beside the input,
 * or standard output when the input is standard input. The run writes what it chooses into the
 * job. All three arguments must outlive it. */
Run *run_create(Job *job, const RunOptions *options, Log *log);

/* Each writes all its files or none. With STATUS_REQUIRE the report and history are written, but
 * no mesh. */
Status run_adapt(Run *run);
Status run_quality(Run *run);

/* Complete after STATUS_OK and STATUS_REQUIRE; it lives as long as the run. */
const Report *run_report(const Run *run);

void run_free(Run *run);

/* Of the options, these two heed `format`, `depfile` and `outputs`. */
Status run_convert(const char *input, const char *output, const RunOptions *options, Log *log);
Status run_generate(const GenerateOptions *mesh, const char *output, const RunOptions *options,
                    Log *log);
