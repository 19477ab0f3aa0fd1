/* The size of a step: how far it moves each cell's corners against one another, in units of the
 * cell's own extent in that direction. It does not grow as the mesh is refined, and a step that
 * makes a cell 1% larger every way has a strain of 0.01 there. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
    double rms, max; /* Over the cells. */
} Strain;

/* z is unfolded. Both are [vertex][space]. */
Strain strain_of(const Mesh *mesh, const double *z, const double *step);
