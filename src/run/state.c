#include "run/state.h"

#include "base/clock.h"

#include <stdlib.h>

Run *run_create(Job *job, const RunOptions *options, Log *log) {
    Run *run = NEW(Run, 1);
    *run = (Run){.job = job, .options = options, .log = log, .report = {.job = job, .log = log}};
    run->started = run->lapped = clock_seconds();
    return run;
}

const Report *run_report(const Run *run) {
    return &run->report;
}

void run_free(Run *run) {
    if (!run) {
        return;
    }
    level_free(&run->coarse);
    if (run->fields) {
        fields_free(run->fields);
    }
    level_free(&run->level);
    free(run->report.solver.history);
    pool_free(&run->pool);
    free(run);
}

void run_lap(Run *run, const char *stage) {
    Report *report = &run->report;
    int place = 0;
    while (place < report->stage_count && strcmp(report->stages[place].name, stage) != 0) {
        place++;
    }
    if (place == report->stage_count) {
        report->stages[report->stage_count++].name = stage;
    }
    const double now = clock_seconds();
    report->stages[place].seconds += now - run->lapped;
    report->total_seconds = now - run->started;
    run->lapped = now;
}
