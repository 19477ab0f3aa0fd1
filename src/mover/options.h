/* What a mover is asked to do: the options of the parts below it. */
#pragma once

#include "flow/flow.h"
#include "geometry/build.h"
#include "guard/options.h"
#include "metric/build.h"

typedef enum { OBJECTIVE_METRIC, OBJECTIVE_ERROR } Objective;
typedef enum { CONNECTIVITY_KEEP, CONNECTIVITY_FREE } ConnectivityMode;

typedef struct {
    BoundaryRule rule;
    FieldRequest displacement; /* For a `move` whose displacement_count is 0. */
} FieldRule;

/* It only points to its lists and expressions, which must outlive the mover. */
typedef struct {
    const char *place; /* Where the options come from, for messages. */

    Functional functional;
    ReferenceKind reference;
    Objective objective;
    ConnectivityMode connectivity;
    FlowOptions flow;
    GuardOptions guard;

    const MetricOptions *metrics; /* At least one. */
    Count metric_count;

    BoundaryOptions boundary;
    const FieldRule *rules; /* [boundary.rule_count]: boundary.rules, with their fields. */
} MoverOptions;

/* The first of `count` entries that has a `u`, or NULL. */
static inline const MetricOptions *function_entry(const MetricOptions *entries, Count count) {
    for (Count i = 0; i < count; i++) {
        if (metric_has_function(entries[i].type)) {
            return &entries[i];
        }
    }
    return NULL;
}

/* Whether the error in `u`, which there must be, is to be measured in the H1 norm. */
static inline bool options_use_h1(const MoverOptions *options) {
    return function_entry(options->metrics, options->metric_count)->norm == NORM_H1;
}
