/* The metric M(x), as the flow sees it; metric/build.h makes one. */
#pragma once

#include "base/status.h"

typedef struct Metric Metric;

/* Fills m, [vertex][sym_size(space)], with the finished metric at the vertices of the mesh when
 * they stand at x: evaluated or looked up, limited, intersected and smoothed. It is positive
 * definite, in working coordinates, and right up to one constant factor, chosen so that its
 * entries are of order one. The result is a function of x: earlier calls leave only search hints.
 * `feet` are the geometry's. A value that is not finite or not positive is STATUS_DATA. */
Status metric_sample(Metric *metric, const double *x, const Index *feet, double *m, Log *log);

/* True when M at a vertex depends on that vertex's place alone. False when it depends on the
 * moving mesh too, through smoothing, recovery or alpha. */
bool metric_is_fixed(const Metric *metric);

/* True when M is the same everywhere, as for `identity`. */
bool metric_is_uniform(const Metric *metric);

/* The mean of sqrt(det M) that `alpha: auto` gives, where M = I far from any feature. So all but
 * one in this many vertices go to the features. */
enum { METRIC_DENSITY = 2 };

/* Replaces that mean in later samples. False when no entry has `alpha: auto`. */
bool metric_concentrate(Metric *metric, double density);

/* The alpha of an entry's last sample, in the file's units. It is infinite for a linear u, and NaN
 * for an entry that is no `hessian`. */
double metric_alpha(const Metric *metric, Count entry);

void metric_free(Metric *metric);
