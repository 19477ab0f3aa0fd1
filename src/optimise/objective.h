/* What the optimiser minimises:
 *
 *     log(error) + ENERGY_WEIGHT I / I_0 - SHAPE_WEIGHT log(limit - S).
 *
 * I is Huang's energy, with the metric that each vertex had at the start; it keeps cells from
 * collapsing, and from drifting where there is no error. S is the mean cost of the cells' shapes.
 * No term depends on units or on a factor of u. */
#pragma once

#include "optimise/bends.h"
#include "optimise/levels.h"
#include "optimise/optimise.h"
#include "optimise/terms.h"

#define ENERGY_WEIGHT 0.02
#define SHAPE_WEIGHT 0.005

/* The allowance of a cell, unless it was thinner than this in the input. */
#define SHAPE_ALLOWED 5.95

typedef struct {
    const Geometry *geometry;
    System system; /* For its constraints and its matrix. */
    Bends bends;
    Energy energy;
    const double *m;
    double energy_factor;

    Interpolant interpolant;
    Levels levels;
    Terms terms;
    double shape_limit; /* 1, unless the first mesh needs more. */
    Index *slot; /* For each entry of the mesh's stars, the place of that corner in its cells. */

    /* The objective's derivative in a cell's term, where its gradient was last found. */
    double factor[TERM_COUNT];
    Pool pool;
} Objective;

/* The first placing sets the limits on shapes and bends. Call objective_anchor before
 * objective_evaluate. */
void objective_start(Objective *objective, const Problem *problem, const OptimiseOptions *options,
                     const Placing *first);
void objective_free(Objective *objective);

/* Whether a placing is within the limit on bends, and leaves room under that on S. */
bool objective_admits(Objective *objective, const Placing *placing);

/* Takes I_0 and the metric from a placing. The metric must then stay as it is. */
void objective_anchor(Objective *objective, const Placing *placing);

/* Refines the quadrature where it is too coarse at x, which changes the objective a little. Returns
 * the error by finer rules still; NaN when u is not finite at a vertex. */
double objective_check(Objective *objective, const double *x);

/* The value, which is infinite for a mesh that will not do. Where it is under `ceiling`, also the
 * gradient among the moves that the geometry allows there. */
double objective_evaluate(Objective *objective, const Placing *placing, double ceiling,
                          double *gradient);
