/* Plain checks of how simplices fit together. They share no code with the mesh's adjacency. */
#pragma once

#include "base/types.h"

typedef struct {
    Count vertices; /* That some cell uses. */
    Count euler;    /* The alternating sum of the counts of vertices, edges, faces and cells. */
    Count boundary; /* Facets of one cell. */
    Count nonconforming; /* Facets of more than two cells, or of two that take them the same way. */
} Topology;

/* `cells` is [count][dim + 1]. */
Topology topology_of(int dim, const Index *cells, Count count);
