/* The derivatives of u that a metric is made from, as a tensor array: grad u grad u' for `gradient`
 * and `arclength`, and for `hessian` a matrix T whose |T| stands for |H|. */
#pragma once

#include "metric/entry.h"

/* With the sites on the input mesh. `m` is scratch. */
Status derivative_prepare(Entry *entry, Sites *sites, double *m, Log *log);

Status derivative_sample(Entry *entry, Sites *sites, double *m, Log *log);
