/* The wall time of each stage of a run. */
#pragma once

enum { STOPWATCH_STAGES = 16 };

typedef struct {
    struct {
        const char *name; /* A key of the report's `timing`, such as "read". */
        double seconds;
    } stages[STOPWATCH_STAGES];
    int stage_count;
    double started, lapped; /* Readings of the clock. */
} Stopwatch;

Stopwatch stopwatch_start(void);

/* Adds the time since the last lap to the stage, whose name must outlive the stopwatch. */
void stopwatch_lap(Stopwatch *watch, const char *stage);

static inline double stopwatch_total(const Stopwatch *watch) {
    return watch->lapped - watch->started;
}
