/* The neighbourhood of a vertex or cell, grown layer by layer, and the tangent space there. */
#pragma once

#include "mesh/mesh.h"

enum { PATCH_MAX = 512, PATCH_SLOTS = 2 * PATCH_MAX };

/* A set of at most PATCH_MAX indices, in the order of their coming. Starts as {0}. */
typedef struct {
    int count;
    int layer; /* Where the outermost layer begins. */
    Index item[PATCH_MAX];
    uint16_t slot[PATCH_MAX];
    Index table[PATCH_SLOTS]; /* An open hash of item + 1. */
} Patch;

void patch_clear(Patch *patch);
void patch_add(Patch *patch, Index item);

/* Adds the neighbours of a patch of vertices. False when there are no more, or no room. */
bool patch_grow_vertices(Patch *patch, const Mesh *mesh);

/* Likewise for a patch of whole cells, across facets. It keeps to the first one's region, [sample].
 */
bool patch_grow_cells(Patch *patch, const Mesh *mesh, const Index *region);

/* Orthonormal rows, of which the first mesh->dim span the mean tangent space of the vertex's cells.
 * For a bulk mesh it is the identity. */
Matrix vertex_axes(const Mesh *mesh, const double *x, Count vertex);
