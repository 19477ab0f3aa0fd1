/* Makes the cells of a mesh agree in orientation, whatever a file gave. */
#pragma once

#include "mesh/mesh.h"

/* Exchanges the first two corners of some cells of a connected mesh, so that neighbours take their
 * shared facet in opposite senses wherever that can be. Each piece of a bulk mesh gets a positive
 * total measure, so a cell that is negative afterwards is really folded. */
void mesh_orient(Mesh *mesh);
