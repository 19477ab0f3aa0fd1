/* The meshing energy I = sum of |K| G, with the metric scaled so that the mesh has unit measure
 * in it. So I does not depend on units or on a factor of M. */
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
    double pressure;   /* dI/dsigma through that factor: see energy/derivatives.h. */
} EnergyValue;

/* x is [vertex][space], and the metric m is [vertex][sym_size(space)], or NULL for the identity. */
EnergyValue energy_value(const Energy *energy, const double *x, const double *m);
