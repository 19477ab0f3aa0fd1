/* Sums over cells into vertices and edges, on threads and in a fixed order. Each thread owns a run
 * of vertices, and visits in ascending order every cell that touches one. */
#pragma once

#include "linear/edge_matrix.h"
#include "mesh/mesh.h"

typedef struct {
    Index begin, end; /* The vertices that it owns, and so the edges of which one is the lesser. */
    Count cell_count;
    Index *cells;
} AssemblyPart;

typedef struct {
    EdgeMatrix matrix;
    Index *cell_edges; /* [cell][pair of corners]: (1, 0), (2, 0), (2, 1), (3, 0) and so on. */
    Count part_count;
    AssemblyPart *parts;
} Assembly;

Assembly assembly_create(const Mesh *mesh);
void assembly_free(Assembly *assembly);
