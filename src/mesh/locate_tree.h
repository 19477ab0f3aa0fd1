/* A tree of boxes over runs of consecutive cells. It needs no sorting, and is right for any
 * numbering; it is quick where near cells have near numbers, as in a working mesh. */
#pragma once

#include "mesh/mesh.h"

typedef struct BoxTree BoxTree;

/* Release with free. */
BoxTree *box_tree_create(const Mesh *mesh, const double *x);

/* Calls `visit` on each cell that may be nearer to the point than `reach`, near ones first. It
 * returns the reach from then on. */
void box_tree_search(const BoxTree *tree, const double *point, double reach,
                     double (*visit)(void *context, Index cell), void *context);
