/* All the nodes of a model's cells, when these are of an order above the first. */
#pragma once

#include "model/model.h"

/* Curved cells may leave the plane of their corners. Appends their other nodes to the working
 * vertices in world, [point][3], and returns the count of them all. */
Count model_append_inner_points(const Model *model, double *world);

/* Sets model->curved, if the input is curved. The rest of the model is made. STATUS_DATA when the
 * cells differ in order or do not share their nodes as their corners imply. */
Status model_curve(Model *model, Log *log);

/* [working node]: the inner nodes that must stay, as they are required, or are a point of the model
 * or the corner of another cell; and the corners that they depend on. */
bool *model_pinned_nodes(const Model *model, Pool *pool);
