/* The shapes of cells, and their corners, edges and facets in Gmsh's order. */
#pragma once

#include "base/types.h"

/* The shape of a simplex equals its dimension. */
typedef enum {
    SHAPE_POINT,
    SHAPE_LINE,
    SHAPE_TRIANGLE,
    SHAPE_TETRAHEDRON,
    SHAPE_QUADRILATERAL,
    SHAPE_PYRAMID,
    SHAPE_PRISM,
    SHAPE_HEXAHEDRON,
    SHAPE_COUNT
} Shape;

enum { MAX_CORNERS = 8, MAX_EDGES = 12, MAX_FACETS = 6 };

static inline int shape_dim(Shape shape) {
    return shape <= SHAPE_TETRAHEDRON ? (int)shape : shape == SHAPE_QUADRILATERAL ? 2 : 3;
}

static inline int shape_corners(Shape shape) {
    return shape <= SHAPE_TETRAHEDRON ? (int)shape + 1 : shape == SHAPE_HEXAHEDRON ? 8 : (int)shape;
}

/* In the plural: "triangles". */
const char *shape_name(Shape shape);

typedef struct {
    Shape shape;
    int corner[4]; /* Anticlockwise from outside; in 2D, with the cell on the left. */
} ShapeFacet;

typedef struct {
    /* The reference cell has corner 0 at the origin and the edges from it along the unit axes. So
     * the pyramid's apex is at (0, 0, 1). */
    int reference[MAX_CORNERS][3];
    double perfect[MAX_CORNERS][3]; /* The cell whose edges all have length 1. */
    double reference_measure;

    int edge_count, facet_count;
    int edges[MAX_EDGES][2];
    ShapeFacet facets[MAX_FACETS];

    /* A corner and its neighbours along dim edges, with det E > 0: E is the cell's Jacobian at that
     * corner. A simplex has one, itself, and a pyramid has none at its apex. */
    int corner_simplex_count;
    int corner_simplices[MAX_CORNERS][4];
} ShapeTable;

const ShapeTable *shape_table(Shape shape);
