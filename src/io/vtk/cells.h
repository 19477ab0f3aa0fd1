/* VTK's types of cell, which SU2 shares, and the order of their nodes. */
#pragma once

#include "element/kind.h"

enum { VTK_PIXEL = 8, VTK_VOXEL = 11, VTK_FIRST_LAGRANGE = 68 };

typedef struct {
    int type;
    Kind kind;
    int node_count;
    int node[MAX_NODES]; /* [VTK's node]: ours. */
} VtkCell;

/* Two edges of a Lagrange hexahedron changed places in VTK 9. `old_edges` is the order before.
 * False for a type that we do not take, or not with so many nodes. */
bool vtk_cell_of_type(VtkCell *cell, int64_t type, Count node_count, bool old_edges);

/* The type with the most of the kind's nodes; `cell.kind` is what VTK will see. It has the
 * old edges, which VTK expects in the versions of its formats that we write. */
VtkCell vtk_cell_of_kind(Kind kind, bool prefer_lagrange);

/* As "a polyhedron". */
const char *vtk_type_name(int64_t type);

static inline int vtk_linear_type(Shape shape) {
    static const int types[SHAPE_COUNT] = {1, 3, 5, 10, 9, 14, 13, 12};
    return types[shape];
}

/* SHAPE_COUNT for any other type. */
static inline Shape vtk_linear_shape(int64_t type) {
    Shape shape = 0;
    while (shape < SHAPE_COUNT && vtk_linear_type(shape) != type) {
        shape++;
    }
    return shape;
}

/* VTK runs the other way round a prism's triangles. */
static inline int vtk_linear_corner(Shape shape, int corner) {
    static const int prism[] = {0, 2, 1, 3, 5, 4};
    return shape == SHAPE_PRISM ? prism[corner] : corner;
}
