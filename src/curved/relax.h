/* Lowers the strain energy of a patch by moving its nodes. The straight forms that it is measured
 * against are those at the start. */
#pragma once

#include "curved/patch.h"
#include "curved/strain.h"

typedef struct Relaxation Relaxation;

/* The corners of x make no folded cell. It is moved in place. samples is [SHAPE_COUNT]. */
Relaxation *relaxation_create(const Bonds *bonds, const CurvedPatch *patch, const Samples *samples,
                              double *x, Pool *pool);

/* Makes x - goal harmonic, so that thin cells bend alike with the wall that they lie on. */
void relax_toward(Relaxation *relaxation, const double *goal);

/* Opens the cells that fold at a sample, as far as it can, and if none is left evens out the
 * determinant within each cell. */
void relax_strain(Relaxation *relaxation);

/* What the second half of that lowers; infinite with a fold at a sample. */
double relaxation_energy(Relaxation *relaxation);
