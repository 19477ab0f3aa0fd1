/* The meshing energy I = sum of |K| G. The kernels scale the metric so that the mesh has the
 * measure sigma = 1 in it, and a power of that scale then gives the papers' I.
 *
 * In one dimension that power is left out. The papers' I would buy a longer polygon at the price
 * of uneven cells; without it, the least energy is exact equidistribution. */
#pragma once

#include "energy/functional.h"
#include "energy/reference.h"

typedef struct {
    const Mesh *mesh;
    const Reference *reference;
    Functional functional;
} Energy;

typedef struct {
    double value;      /* Infinite when a cell is flat or folded. */
    double min_volume; /* In working units. */
    double scale;      /* The factor that gives the metric unit measure. */
    double pressure;   /* dI/dsigma through that factor, over energy_factor. */
} EnergyValue;

/* x is [vertex][space], and the metric m is [vertex][sym_size(space)], or NULL for the identity. */
EnergyValue energy_value(const Energy *energy, const double *x, const double *m);

/* I, over the energy under `scale` times the metric. */
double energy_factor(const Energy *energy, double scale);
