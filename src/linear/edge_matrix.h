/* A symmetric block matrix on a graph, whose rows sum to zero, as those of a stiffness matrix do.
 * So one block for each edge holds all of it: (K x)_i = sum over j of K_ij (x_j - x_i). */
#pragma once

#include "linear/sparse.h"

typedef struct {
    int width; /* Of a block: 1 to 3. */
    Count vertex_count;
    const Index *ring_start, *ring;
    /* The edges from upper_start[i] to upper_start[i + 1] join vertex i to its greater neighbours,
     * in the order of its ring. `lower` lists the edges to its lesser ones, vertex after vertex. */
    Index *upper_start, *lower;
    double *blocks; /* [edge][width][width]: K_ij, for i < j. */
    Pool pool;
} EdgeMatrix;

/* `ring` lists each vertex and its neighbours, ascending, and must outlive the matrix. The blocks
 * are zero. */
EdgeMatrix edge_matrix_create(Count vertex_count, const Index *ring_start, const Index *ring,
                              int width);
void edge_matrix_free(EdgeMatrix *matrix);

/* The edges at a vertex. Edge first_upper + k leads to greater[k], and lower[k] to lesser[k]. */
typedef struct {
    const Index *lesser, *greater, *lower;
    Count lesser_count, greater_count, first_upper;
} EdgeRow;

INLINE EdgeRow edge_matrix_row(const EdgeMatrix *a, Count i) {
    const Count first_upper = a->upper_start[i];
    const Count greater_count = a->upper_start[i + 1] - first_upper;
    const Count start = a->ring_start[i];
    const Count greater_start = a->ring_start[i + 1] - greater_count;
    return (EdgeRow){
        a->ring + start,           a->ring + greater_start, a->lower + (start - i - first_upper),
        greater_start - 1 - start, greater_count,           first_upper};
}

/* The edge between the neighbours i < j. */
static inline Index edge_matrix_find(const EdgeMatrix *matrix, Index i, Index j) {
    const EdgeRow row = edge_matrix_row(matrix, i);
    Count k = 0;
    for (Count count = row.greater_count; count > 1; count -= count / 2) {
        k += row.greater[k + count / 2] <= j ? count / 2 : 0;
    }
    return (Index)(row.first_upper + k);
}

/* y = (K + shift) x, where x and y are [vertex][width], and shift is [vertex] or NULL. */
void edge_matrix_apply(const EdgeMatrix *matrix, const double *shift, const double *x, double *y);

/* The mean of the diagonal of each block K_ii, [vertex]. */
void edge_matrix_diagonal(const EdgeMatrix *matrix, double *diagonal);

/* The Laplacian (linear/coarsen.h) that is the mean of K's action on each component alone. */
Sparse edge_matrix_laplacian(const EdgeMatrix *matrix);
