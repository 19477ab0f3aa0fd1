/* A correction to a metric: smaller and rounder cells at the places where a mesh at rest had them
 * too large. */
#pragma once

#include "field/field.h"
#include "metric/metric.h"
#include "metric/sites.h"

/* Starts as {0}, which corrects nothing. */
typedef struct {
    bool isotropic; /* In place of the field: round cells everywhere, as wide as M's narrowest. */
    Field *field;   /* On a copy of the mesh, standing where it did at the last addition. */
    Index *hints;
    Pool pool;
} Relief;

/* Adds to the correction, from the Q_eq of each cell of the mesh at x. */
void relief_add(Relief *relief, const Mesh *mesh, const Frame *frame, const double *x,
                const double *q_eq);

void relief_apply(Relief *relief, Sites *sites, double *m);
void relief_free(Relief *relief);

/* Makes the metric's samples take the correction, until this is called with NULL. */
void metric_relieve(Metric *metric, Relief *relief);
