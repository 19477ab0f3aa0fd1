/* The time that a solve has, and the work of its stages other than the flow. */
#pragma once

#include "base/clock.h"
#include "base/types.h"

typedef struct {
    double deadline; /* As clock_seconds gives it; INFINITY for none. */
    Count steps, linear_iterations;
    bool out_of_time; /* Some stage was cut short. */
} Effort;

/* Ask only when there is more to do, since a no is noted. */
static inline bool effort_has_time(Effort *effort) {
    effort->out_of_time = effort->out_of_time || clock_seconds() >= effort->deadline;
    return !effort->out_of_time;
}

static inline double effort_seconds_left(const Effort *effort) {
    return effort->deadline - clock_seconds();
}
