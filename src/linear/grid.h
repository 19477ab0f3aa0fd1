/* One level of multigrid, and its Gauss-Seidel sweeps. A sweep runs through each chunk of rows in
 * order and takes old values from the other chunks, so its result is the same on any number of
 * threads. */
#pragma once

#include "base/parallel.h"
#include "linear/sparse.h"

/* The coarse vertices that a chunk's rows interpolate from lie in a range. The chunk sums its part
 * of their residual apart from the other chunks. */
typedef struct {
    Count first, count;
    double *sums; /* [count][width] */
} Reach;

typedef struct {
    int width;
    Chunks chunks;
    /* The edge weights, by where the far end lies: earlier in the chunk, later, or outside it. */
    Sparse before, after, outside;
    double *total; /* [vertex]: the diagonal of L, or the sum of |outside| if that is more. */
    double *halo;  /* [entry of `outside`][width]: x at its far end, before a sweep. */

    /* The inverse of the whole diagonal. Where it is a block, `inverse` is -1 - its number. */
    double *inverse; /* [vertex] */
    double *blocks;  /* [block][sym_size(width)] */

    Sparse prolongation; /* From the next level. */
    Reach *reach;        /* [chunk] */
    double gain;         /* What the next level's correction is multiplied by. */
} Grid;

/* Takes over the prolongation. Leaves the inverse to the caller. */
Grid grid_create(const Sparse *laplacian, Sparse prolongation, int width);
void grid_free(Grid *grid);

/* A forward sweep from x = 0; then the residual, restricted, goes to `coarse`. */
void grid_descend(Grid *grid, const double *b, double *x, double *coarse);

/* Adds the prolonged correction `coarse` to x; then a backward sweep. */
void grid_ascend(Grid *grid, const double *b, const double *coarse, double *x);

/* x' A x, where A is L with the whole diagonal. */
double grid_energy(const Grid *grid, const double *x);
