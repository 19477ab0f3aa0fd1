/* Point location among curved cells: a walk, with Newton's method in each cell. */
#pragma once

#include "mesh/curved.h"

typedef struct {
    Index cell;
    double reference[3]; /* A little outside the reference cell for a point off the mesh. */
} CurvedLocation;

/* Whether the walk may go from one cell to the other. With none, it stays in the first. */
typedef bool Passage(const void *context, Count from, Count to);

/* Starts from a cell near the point, and never crosses a wall. x is [node][space]. */
CurvedLocation curved_locate(const CurvedMesh *mesh, const double *x, const double *point,
                             Index cell, Passage *passage, const void *context);
