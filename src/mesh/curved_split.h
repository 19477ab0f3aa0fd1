/* A curved mesh cut along its lattices into cells of first order, on which a function that is given
 * at all its nodes can be recovered. The nodes keep their numbers. Serendipity cells get further
 * vertices, where the complete kind has its other nodes. */
#pragma once

#include "mesh/curved.h"
#include "mesh/mesh.h"

/* x is [node][space], and `values` is [node]. Returns the values at the new mesh's vertices, which
 * its pool owns. Release the mesh with mesh_free. */
const double *curved_split(const CurvedMesh *curved, const double *x, const double *values,
                           Mesh *split);
