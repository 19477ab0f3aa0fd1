/* Makes the cells of a mesh agree in orientation, whatever a file gave. */
#pragma once

#include "mesh/mesh.h"

/* Exchanges the first two corners of some cells of a connected mesh, so that neighbours take their
 * shared facet in opposite senses wherever that can be. Each piece of a bulk mesh gets a positive
 * total measure, so a cell that is negative afterwards is really folded. */
void mesh_orient(Mesh *mesh);

/* The same for whole cells, in two stages; `corner` is mesh->whole->corner. This one mirrors each
 * cell of a bulk mesh whose measure is negative, and needs no samples. */
void whole_mirror_negative(const Mesh *mesh, Index *corner);

/* This one needs the mesh connected. Returns whether it has mirrored any cell, which leaves the
 * samples out of date. */
bool whole_mirror_clashing(const Mesh *mesh, Index *corner);
