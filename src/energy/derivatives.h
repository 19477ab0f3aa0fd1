/* The gradient of the meshing energy, and a positive semidefinite model of its Hessian. */
#pragma once

#include "energy/assembly.h"
#include "energy/energy.h"

typedef struct {
    const Energy *energy;
    const double *x, *m; /* As for energy_value. */
    /* What energy_value gave there. The metric is scaled to unit measure sigma, which moves with
     * x, so the gradient in x has the term pressure * dsigma/dx. */
    EnergyValue value;

    /* Differentiate in the vertices of the reference, a whole mesh, and not in x. The energy then
     * has the term Law.resting_r times the reference's measure too, so that a perfect mesh gains
     * nothing by sliding along a curved wall to enclose less. */
    bool in_xi;
    /* In x, the metric at a moving vertex changes as its interpolant on each cell does (KH18
     * section 3). With `frozen` it stays as it is, and the gradient is exact. */
    bool frozen;
    /* In x: if not NULL, the Hessian is for the variables S x, and this is S^-1, a symmetric
     * tensor at each vertex. */
    const double *unscale;
    /* If not NULL, [vertex]: each cell's Hessian is multiplied by the mean over its corners. */
    const double *stiffening;
} Linearisation;

/* Fills the gradient, [vertex][space], and if asked the Hessian, which is assembly->matrix. */
void energy_derivatives(const Linearisation *at, Assembly *assembly, double *gradient,
                        bool hessian);
