/* A balanced tree of boxes over the whole cells, which are put in Morton's order for it. */
#pragma once

#include "mesh/mesh.h"

typedef struct BoxTree BoxTree;

BoxTree *box_tree_create(const Mesh *mesh, const double *x);
void box_tree_free(BoxTree *tree);

/* Fits the boxes to new positions of the mesh's vertices; the order stays. */
void box_tree_refit(BoxTree *tree, const Mesh *mesh, const double *x);

/* Calls `visit` on each cell that may be nearer to the point than `reach`, near ones first. It
 * returns the reach from then on. */
void box_tree_search(const BoxTree *tree, const double *point, double reach,
                     double (*visit)(void *context, Index cell), void *context);
