/* Bounds on a metric: by its own proportions, and by another metric. */
#pragma once

#include "metric/sites.h"

/* Shortens the long axes of each wanted cell to at most `ratio` times its shortest. */
void limit_aspect(Sites *sites, double ratio, double *m);

/* The size of a wanted cell is the geometric mean of its axes. Enlarges each, keeping its shape, to
 * at least the greatest size over `ratio`. */
void limit_size_ratio(Sites *sites, double ratio, double *m);

/* Replaces m by the metric of the largest cells that fit both, by simultaneous reduction. */
void intersect_metrics(const Rows *rows, const double *other, double *m);

/* The mesh's measure in the metric, over its own, to the power 2 / dim: the c for which c I would
 * give the same. Leaves only the tangential part in m. */
double metric_level(Sites *sites, double *m);
