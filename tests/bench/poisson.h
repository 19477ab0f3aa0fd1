/* A Poisson solver, as the flow uses one: to precondition each component of a move. Each file in
 * solvers/ is one, and makes a program with poisson.c. */
#pragma once

#include "linear/sparse.h"

typedef struct Poisson Poisson;

/* Starts and stops the library. This is timed apart, with the loading of the program. */
void poisson_start(void);
void poisson_stop(void);

/* Takes over the Laplacian (linear/coarsen.h). `held` is [vertex]: where the solution is zero. */
Poisson *poisson_create(Sparse *laplacian, const bool *held, int width);
void poisson_free(Poisson *poisson);

/* One cycle, or an exact solve. b and x are [vertex][width]. */
void poisson_apply(Poisson *poisson, const double *b, double *x);

/* For the libraries: frees the Laplacian, and returns its matrix, with the identity's rows and
 * columns at held vertices. */
Sparse poisson_matrix(Sparse *laplacian, const bool *held);
