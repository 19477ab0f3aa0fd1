/* What the optimiser minimises:
 *
 *     log(error) + ENERGY_WEIGHT I / I_0 - SHAPE_WEIGHT log(limit - S).
 *
 * I is Huang's energy, with the metric that each vertex had at the start; it keeps cells from
 * collapsing, and from drifting where there is no error. S is the mean cost of the cells' shapes.
 * No term depends on units or on a factor of u. */
#pragma once

#include "flow/system.h"
#include "optimise/cell_rules.h"
#include "optimise/optimise.h"
#include "optimise/terms.h"

#define ENERGY_WEIGHT 0.02
#define SHAPE_WEIGHT 0.005

/* The allowance of a cell, unless it was thinner than this in the input. */
#define SHAPE_ALLOWED 5.95

typedef struct {
    const Geometry *geometry;
    System system; /* For its constraints and its matrix. */
    Energy energy;
    const double *m;
    double energy_factor;

    Interpolant interpolant;
    CellRules quadrature;
    Terms terms;
    double shape_limit; /* 1, unless the first mesh needs more. */
    Index *slot; /* For each entry of the mesh's stars, the place of that corner in its cells. */

    /* Where the value was last found. */
    EnergyValue energy_value;
    double factor[TERM_COUNT]; /* The objective's derivative in a cell's term. */
    Pool pool;
} Objective;

/* The first mesh sets the limit on shapes. Call objective_anchor before objective_value. */
void objective_start(Objective *objective, const Problem *problem, const OptimiseOptions *options,
                     const Coordinates *first);
void objective_free(Objective *objective);

/* Whether a mesh leaves room under the limit on S. */
bool objective_admits(Objective *objective, const double *x);

/* Takes I_0 and the metric from the coordinates. The metric must then stay as it is. */
void objective_anchor(Objective *objective, const Coordinates *coords);

/* Refines the quadrature where it is too coarse at x, which changes the objective a little. Returns
 * the error by finer rules still; NaN when u is not finite at a vertex. */
double objective_check(Objective *objective, const double *x);

/* At an unfolded x. Infinite past the limit on S, or where u is not finite at a vertex. */
double objective_value(Objective *objective, const double *x);

/* At the x whose value was last found, and was finite. */
void objective_gradient(Objective *objective, const double *x, double *gradient);
