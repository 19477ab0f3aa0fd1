/* The facets of the walls as they are now, and how they lie on the input's. They are the segments
 * of a plane mesh's walls and the triangles of a solid's, each in the place of the geometry's piece
 * of the same number; or the cells of a surface. */
#pragma once

#include "geometry/geometry.h"
#include "mesh/connectivity.h"

typedef struct {
    int dim;
    Count count;
    Index *vertex; /* [facet][dim + 1], facing as the geometry's pieces do. */
    Index *foot;   /* [facet]: a piece near it, on its own patch. */
    Index *cover;  /* [vertex]: a facet near the vertex's place in the input, or -1. */
} Facets;

/* Those of the mesh that the geometry was built on. The pool owns the arrays. */
Facets facets_of_input(const Mesh *mesh, const Geometry *geometry, Pool *pool);

Facets facets_copy(const Facets *facets, Count vertex_count, Pool *pool);

/* For a solid: lists in `cells` the facets that differ. */
void facets_list_flips(const Facets *before, const Facets *after, Connectivity *cells, Pool *pool);
