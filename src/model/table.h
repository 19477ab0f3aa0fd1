/* The input's cells of all shapes as the rows of one table. */
#pragma once

#include "base/memory.h"
#include "base/status.h"
#include "model/arrays.h"

typedef struct {
    int dim, width;
    Count count;
    const uint8_t *shape; /* [cell]; NULL when all are simplices. */
    const Index *corner; /* [cell][width]: distinct, but that the last is repeated to fill a row. */
} CellTable;

/* A cell that names a vertex more than once gets the shape that it has collapsed to, as when a
 * prism is written as a hexahedron. STATUS_DATA when there is no cell, or one has no such shape.
 * The table points into the arrays, or into the pool. */
Status cell_table_create(const MeshArrays *arrays, CellTable *table, Pool *pool, Log *log);

/* The same for one element. Replaces its corners and its shape, and returns whether it has a shape
 * of the same dimension. */
bool element_collapse(Shape *shape, Index *corner);
