/* The way back for other cells: the input's elements as they are once its simplices have changed.
 *
 * A cell that is left keeps its number. A new one takes the number and the labels of one that has
 * gone from its region, and any beyond those get fresh numbers. Where the numbers are positions and
 * there are fewer cells, the last ones fill the gaps. */
#pragma once

#include "mesh/connectivity.h"
#include "model/model.h"

/* [sample]: its region, from 0. Regions are connected, and the cells of one have the same
 * labels, and so the same groups and partitions. Release with free. */
Index *model_regions(const Model *model);

/* How a rewired model stands to the first. That model's pool owns the arrays. */
typedef struct {
    Index *region; /* [sample] */
    /* [element]: the first model's element that it is, or stands for; NULL for the shapes that are
     * no simplices, or are points. */
    Index *origin[SHAPE_COUNT];
    Count dropped; /* Lines and triangles that are no longer sides of any cell. */
} Rewired;

/* Makes `to`, which shares the vertices, the labels and the other shapes of the model that
 * model_create made. `region` is that of the samples of `model`. */
Rewired model_rewire(const Model *model, const Index *region, const Connectivity *cells, Model *to);
