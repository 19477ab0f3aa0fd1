/* Numbers a mesh for locality, by its connectivity alone, so that the order is the same in any
 * units and in any position. */
#pragma once

#include "model/model.h"

typedef struct {
    int dim;
    Count vertex_count, cell_count; /* There is at least one cell; vertices may be unused. */
    const Index *cells;             /* [cell][dim + 1], with distinct corners */
} Simplices;

/* Fills the model's four maps, and its mesh but for the coordinates; the mesh is connected. Copies
 * of a cell are merged. Cells end up sorted by their least vertex. */
void order_cells(Model *model, const Simplices *simplices);
