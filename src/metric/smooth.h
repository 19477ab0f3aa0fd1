/* Means of a metric over neighbouring vertices and over periodic partners. */
#pragma once

#include "metric/sites.h"

/* Each pass takes the mean over each cell's corners, LTZ02 (5.5), and then the mean over each
 * vertex's cells by their measure, (5.4). Cells across a periodic side count too. */
void smooth_metric(Sites *sites, int passes, double *m);

/* Gives periodic partners one metric, turned as they are: their mean by `weight`, [vertex], or
 * their plain mean when that is NULL. */
void match_partners(const Sites *sites, const double *weight, double *m);
