/* One level of multigrid, and its Gauss-Seidel sweeps. A sweep runs through each chunk of rows in
 * order and takes old values from the other chunks, so its result is the same on any number of
 * threads. */
#pragma once

#include "base/parallel.h"
#include "linear/sparse.h"

typedef struct {
    int width;
    Chunks chunks;
    /* The edge weights, by where the far end lies: earlier in the chunk, later, or outside it. */
    Sparse before, after, outside;
    double *total; /* [vertex]: the diagonal of L. */

    /* The inverse of the whole diagonal. Where it is a block, `inverse` is -1 - its number. */
    double *inverse; /* [vertex] */
    double *blocks;  /* [block][sym_size(width)] */

    Sparse prolongation, restriction; /* From the next level, and to it. */
    double gain;                      /* What the next level's correction is multiplied by. */
    double *work;                     /* [vertex][width] */
} Grid;

/* Leaves the transfers, the gain and the inverse to the caller. */
Grid grid_create(const Sparse *laplacian, int width);
void grid_free(Grid *grid);

/* A forward sweep from x = 0; then the residual, restricted, goes to `coarse`. */
void grid_descend(Grid *grid, const double *b, double *x, double *coarse);

/* Adds the prolonged correction `coarse` to x; then a backward sweep. */
void grid_ascend(Grid *grid, const double *b, const double *coarse, double *x);

/* After grid_ascend: the multiple of x that is nearest to the solution, (x . b) / (x . A x). */
double grid_best_multiple(const Grid *grid, const double *b, const double *x);
