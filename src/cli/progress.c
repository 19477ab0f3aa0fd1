#include "cli/progress.h"

#include "base/clock.h"

#include <stdio.h>

static const double pause_seconds = 0.1; /* Before each drawing of the line. */

static void show_step(void *context, const FlowStep *step) {
    Progress *progress = context;
    const double now = clock_seconds();
    if (progress->style == PROGRESS_STEPS) {
        fprintf(
            stderr, "step %4td  t %-10.4g dt %-10.4g energy %-14.9g residual %-9.3g linear %td\n",
            step->step, step->t, step->dt, step->energy, step->residual, step->linear_iterations);
    } else if (now >= progress->due) {
        char line[80];
        snprintf(line, sizeof line, "step %td  energy %.7g  residual %.2g  %.1f s", step->step,
                 step->energy, step->residual, now - progress->start);
        progress->width = fprintf(stderr, "\r%-*s", progress->width, line) - 1;
        progress->due = now + pause_seconds;
    }
}

void progress_start(Progress *progress, ProgressStyle style, FlowOptions *flow) {
    const double now = clock_seconds();
    *progress = (Progress){style, now, now + pause_seconds, 0};
    flow->progress = style == PROGRESS_NONE ? NULL : show_step;
    flow->context = progress;
}

void progress_end(Progress *progress) {
    if (progress->width > 0) {
        fprintf(stderr, "\r%*s\r", progress->width, "");
    }
    progress->width = 0;
}
