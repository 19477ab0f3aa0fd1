/* One entry of the metric, and the kinds that there are. Each kind is prepared once, on the input
 * mesh, and then fills the tensor array m with its own formula wherever the sites stand. */
#pragma once

#include "metric/implied.h"

typedef struct {
    MetricOptions options;
    double factor;        /* Its scale within the list. */
    double extra_density; /* Over METRIC_DENSITY, for `alpha: auto`. */
    double alpha;         /* Of the last sample of a `hessian`, in working units. */

    const Implied *implied; /* What the derivatives of u are measured in, or NULL for lengths. */

    Field *unseen; /* What the exact derivatives of an expression miss, or NULL: see unseen.h. */
    Index *hints;  /* [vertex]: for the look-up in the source's field or in `unseen`. */
    bool linear;   /* u is linear, for all that least squares can tell. */
    double floor;  /* The least curvature that counts, of u or of the shape. */
} Entry;

/* identity, scalar, size and tensor */
Status stated_sample(Entry *entry, Sites *sites, double *m, Log *log);

/* gradient and arclength */
Status gradient_sample(Entry *entry, Sites *sites, double *m, Log *log);

Status hessian_sample(Entry *entry, Sites *sites, double *m, Log *log);

/* Gives up `alpha: hkr15`, with a warning, for a u whose Hessian is singular everywhere. */
Status hessian_prepare(Entry *entry, Sites *sites, double *m, Log *log);

void curvature_prepare(Entry *entry, Sites *sites, double *m, Log *log);
void curvature_sample(const Entry *entry, Sites *sites, double *m);
