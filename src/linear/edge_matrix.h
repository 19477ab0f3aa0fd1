/* A symmetric block matrix on a graph, whose rows sum to zero, as those of a stiffness matrix do.
 * So one block for each edge holds all of it: (K x)_i = sum over j of K_ij (x_j - x_i). */
#pragma once

#include "linear/sparse.h"

typedef struct {
    int width; /* Of a block: 1 to 3. */
    Count vertex_count;
    /* Edge e joins vertex i, for e from upper_start[i] to upper_start[i + 1], to upper[e] > i. */
    Index *upper_start, *upper;
    /* The same edges by their greater end: [entry][2], the lesser vertex and the edge. */
    Index *lower_start, *lower;
    double *blocks; /* [edge][width][width]: K_ij, for i < j. */
    Pool pool;
} EdgeMatrix;

/* `ring` lists each vertex and its neighbours, ascending. The blocks are zero. */
EdgeMatrix edge_matrix_create(Count vertex_count, const Index *ring_start, const Index *ring,
                              int width);
void edge_matrix_free(EdgeMatrix *matrix);

/* The edge between the neighbours i < j. */
static inline Index edge_matrix_find(const EdgeMatrix *matrix, Index i, Index j) {
    Index first = matrix->upper_start[i];
    for (Index count = matrix->upper_start[i + 1] - first; count > 1; count -= count / 2) {
        first += matrix->upper[first + count / 2] <= j ? count / 2 : 0;
    }
    return first;
}

/* y = (K + shift) x, where x and y are [vertex][width], and shift is [vertex] or NULL. */
void edge_matrix_apply(const EdgeMatrix *matrix, const double *shift, const double *x, double *y);

/* The mean of the diagonal of each block K_ii, [vertex]. */
void edge_matrix_diagonal(const EdgeMatrix *matrix, double *diagonal);

/* The Laplacian (linear/coarsen.h) that is the mean of K's action on each component alone. */
Sparse edge_matrix_laplacian(const EdgeMatrix *matrix);
