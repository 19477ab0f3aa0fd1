/* The mesh as an elastic solid that is at rest in its starting positions. With F the map of a cell
 * from its rest shape and J the ratio of their measures, the energy is the sum of
 *
 *     w (|F|^2 / 2 - ln J + k (J + 1 / J)).
 *
 * It ignores rigid motion and is infinite on a flat cell. The sum is over cells and not over
 * volume, so small and thin cells are stiff, and a boundary layer moves as one with its wall. */
#pragma once

#include "energy/assembly.h"

typedef struct {
    const Mesh *mesh;
    const double *rest;   /* [vertex][space] */
    const double *weight; /* [cell]: w, at least 1. */
} Solid;

/* `depth` is each vertex's distance from a moving body. Cells near one are made stiffer, which
 * spreads the strain that it would gather round itself. */
Solid solid_create(const Mesh *mesh, const double *rest, const double *depth, Pool *pool);

/* How the cells fare when the vertices go from one set of positions to another. */
typedef struct {
    double energy;      /* At the second; infinite when a cell is folded. */
    double most_strain; /* The greatest norm of the change's gradient, less its rotation. */
    double least_ratio; /* Of a cell's measure at the second to that at the first. */
    Count worst_cell;   /* The one with that ratio. */
} Deformation;

Deformation solid_compare(const Solid *solid, const double *from, const double *to);

/* Fills the gradient at x, and assembly->matrix with a positive semidefinite model of the Hessian,
 * which is exact at any rigid motion of the rest shape. */
void solid_derivatives(const Solid *solid, const double *x, Assembly *assembly, double *gradient);
