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

/* It shares the first model's frame and vertices. Release it with rewired_free. */
typedef struct {
    Model model;
    Index *region; /* [sample] */
    /* [element]: the first model's element that it is, or stands for; NULL where a shape's elements
     * are all as they were. */
    Index *origin[SHAPE_COUNT];
    Count dropped; /* Lines and triangles that are no longer sides of any cell. */
} Rewired;

/* `region` is model_regions'. The model must outlive the result, which must not be moved. */
void model_rewire(const Model *model, const Index *region, const Connectivity *cells,
                  Rewired *rewired);
void rewired_free(Rewired *rewired);
