/* The size of a step: how far it moves each cell's corners against one another, in units of the
 * cell's own size. It does not grow as the mesh is refined, and a step that makes a cell 1% larger
 * every way has a strain of 0.01 there.
 *
 * It is the norm of the step's gradient, taken in space or in the cell's own axes, whichever is
 * less. A thin cell can bear a slight turn, which is large in its own axes, and a shear along
 * itself, which is large in space. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
    double rms, max; /* Over the cells. */
} Strain;

/* z is unfolded. Both are [vertex][space]. */
Strain strain_of(const Mesh *mesh, const double *z, const double *step);

/* The greatest strain of the cells round each vertex, [vertex]. */
void strain_at_vertices(const Mesh *mesh, const double *z, const double *step, double *strain);
