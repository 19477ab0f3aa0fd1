/* Algebraic multigrid for (L + diagonal) x = b, where one Laplacian L (linear/coarsen.h) acts on
 * each of the one to three components of x. The cost of making it and of a cycle is linear in the
 * size of L. */
#pragma once

#include "linear/sparse.h"

typedef struct Multigrid Multigrid;

/* What is added to L. It must make the matrix positive definite. */
typedef struct {
    const double *shift; /* [vertex]: a multiple of the identity. */
    /* Vertices that are held in some directions, as by a Dirichlet condition. */
    Count held_count;
    const Index *held;        /* [held] */
    const double *directions; /* [held][sym_size(width)]: the projector on them, or near it. */
} MultigridDiagonal;

/* Takes over the Laplacian. Set the diagonal before the first cycle. */
Multigrid *multigrid_create(Sparse laplacian, int width);
void multigrid_free(Multigrid *multigrid);

/* Costs less than a cycle. */
void multigrid_set_diagonal(Multigrid *multigrid, const MultigridDiagonal *diagonal);

/* One V-cycle from x = 0: a symmetric positive definite map. b and x are distinct, and are
 * [vertex][width]. The first cycle after multigrid_set_diagonal tunes the map to its b. */
void multigrid_cycle(Multigrid *multigrid, const double *b, double *x);
