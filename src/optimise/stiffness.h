/* A positive definite model A of the objective's Hessian, and an approximate inverse of it among
 * the moves that the geometry allows. Each cell adds two things:
 *
 * - its terms' values, times the square of its strain. Every term is about a power of the cell's
 *   extents, so this is near the truth for a cell of any size or thinness;
 * - g g' / value for its error's gradient g, as in Gauss-Newton. This holds the cost
 *   of leaving a feature, which no strain shows.
 *
 * A cell that the last step strained too much is stiffened, so that it does not hold back the rest.
 * Vectors are [vertex][space]. */
#pragma once

#include "optimise/objective.h"

typedef struct {
    Objective *objective; /* The edge matrix of its system holds the blocks off the diagonal. */
    double *row_sum;      /* [vertex][space][space] */
    double *diagonal;     /* [vertex][sym_size(space)]: the inverse of each diagonal block. */
    double *damping;      /* [2][cell]: added stiffness, as it was and as it becomes. */
    double *work;         /* [3][length] */
    int generation;       /* Which half of `damping` is the present one. */
    Count iterations;     /* Of all solves. */
} Stiffness;

/* The pool owns the arrays. */
Stiffness stiffness_create(Objective *objective, Pool *pool);

/* At x, where the objective was last evaluated. `step` is the last that was proposed, or zero. */
void stiffness_assemble(Stiffness *stiffness, const double *x, const double *step);

/* Call it after assembly, and after any other terms have been added to the edge matrix. */
void stiffness_finish(Stiffness *stiffness);

/* A few iterations on A out = in. `in` is allowed. */
void stiffness_solve(void *stiffness, const double *in, double *out);
