/* Numbers a mesh for locality, by its connectivity alone, so that the order is the same in any
 * units and in any position. */
#pragma once

#include "model/model.h"
#include "model/table.h"

/* Fills the model's four maps, and its mesh's dimension and count of vertices. Copies of a cell are
 * merged, and cells end up sorted by their least vertex. Simplices alone become the mesh's cells,
 * and it is connected; a table with other shapes is returned, in the pool. */
CellTable order_cells(Model *model, const CellTable *cells, Pool *pool);
