#include "run/state.h"

#include <stdlib.h>

Run *run_create(Job *job, const RunOptions *options, Log *log) {
    Run *run = NEW(Run, 1);
    *run = (Run){.job = job,
                 .options = options,
                 .log = log,
                 .report = {job, &run->mover.result, log, &run->watch},
                 .watch = stopwatch_start()};
    return run;
}

const Report *run_report(const Run *run) {
    return &run->report;
}

void run_free(Run *run) {
    if (!run) {
        return;
    }
    mover_free(&run->mover);
    fields_free(run->fields);
    document_free(&run->coarse);
    document_free(&run->document);
    pool_free(&run->pool);
    free(run);
}
