/* A k-d tree of some of the mesh's vertices, for finding those in a box. */
#pragma once

#include "base/memory.h"
#include "geometry/vec.h"

typedef struct {
    double x[3];
    Index vertex;
    int axis; /* Across which it parts the points before it from those after. */
} TreePoint;

/* The middle point of each range is its root. */
typedef struct {
    Count count;
    TreePoint *points;
} PointTree;

/* Of the vertices with chosen[vertex] set. */
PointTree point_tree_create(const Points *points, const bool *chosen, Count vertex_count,
                            Pool *pool);

typedef struct {
    double low[3], high[3];
    void (*visit)(void *context, Index vertex);
    void *context;
} BoxQuery;

/* Visits each vertex in the box, in no set order. */
void point_tree_search(const PointTree *tree, const BoxQuery *query);
