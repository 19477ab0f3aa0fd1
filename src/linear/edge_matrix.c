#include "linear/edge_matrix.h"

#include "base/lanes.h"
#include "base/parallel.h"

#include <omp.h>
#include <stdlib.h>

enum { FETCH_AHEAD = 256 }; /* Doubles. */

EdgeMatrix edge_matrix_create(Count vertex_count, const Index *ring_start, const Index *ring,
                              int width) {
    const Count n = vertex_count;
    const Count edges = (ring_start[n] - n) / 2;
    EdgeMatrix a = {.width = width, .vertex_count = n, .ring_start = ring_start, .ring = ring};
    a.upper_start = POOL_NEW(&a.pool, Index, n + 1);
    a.lower = POOL_NEW(&a.pool, Index, edges);
    a.blocks = POOL_NEW(&a.pool, double, (edges * width * width));

    PARALLEL_FOR(n > PARALLEL_GRAIN)
    for (Count i = 0; i < n; i++) {
        for (Count k = ring_start[i]; k < ring_start[i + 1]; k++) {
            a.upper_start[i + 1] += ring[k] > i;
        }
    }
    for (Count i = 0; i < n; i++) {
        a.upper_start[i + 1] += a.upper_start[i];
    }
    PARALLEL_FOR(n > PARALLEL_GRAIN)
    for (Count i = 0; i < n; i++) {
        const EdgeRow row = edge_matrix_row(&a, i);
        Index *lower = a.lower + (row.lower - a.lower);
        for (Count k = 0; k < row.lesser_count; k++) {
            lower[k] = edge_matrix_find(&a, row.lesser[k], (Index)i);
        }
    }
    return a;
}

void edge_matrix_free(EdgeMatrix *matrix) {
    pool_free(&matrix->pool);
    *matrix = (EdgeMatrix){0};
}

/* sum += B (far - near), where B is the block or its transpose. */
INLINE void add_edge(int width, const double *block, bool transposed, const double *far,
                     const double *near, double *sum) {
    FOR_SMALL (r, width) {
        double product = 0;
        FOR_SMALL (c, width) {
            const double term =
                block[transposed ? c * width + r : r * width + c] * (far[c] - near[c]);
            product = c == 0 ? term : product + term;
        }
        sum[r] += product;
    }
}

/* Memory sets the pace, so the blocks are read once and in order: each acts on both its ends. A row
 * still gets its terms in the order of its ring, wherever the rows are cut. */
INLINE void apply_rows(int width, const EdgeMatrix *a, const double *shift,
                       const double *restrict x, double *restrict y, Count begin, Count end) {
    const Count size = (Count)width * width;
    const double *restrict blocks = a->blocks;
    for (Count i = begin; i < end; i++) {
        FOR_SMALL (c, width) {
            y[i * width + c] = shift ? shift[i] * x[i * width + c] : 0;
        }
        const EdgeRow row = edge_matrix_row(a, i);
        for (Count k = 0; begin > 0 && k < row.lesser_count && row.lesser[k] < begin; k++) {
            add_edge(width, blocks + row.lower[k] * size, true, x + (Count)row.lesser[k] * width,
                     x + i * width, y + i * width);
        }
    }
    for (Count i = begin; i < end; i++) {
        double own[3];
        double sum[3];
        FOR_SMALL (c, width) {
            own[c] = x[i * width + c];
            sum[c] = y[i * width + c];
        }
        const EdgeRow row = edge_matrix_row(a, i);
        for (Count k = 0; k < row.greater_count; k++) {
            const double *block = blocks + (row.first_upper + k) * size;
            const Count j = row.greater[k];
            __builtin_prefetch(block + FETCH_AHEAD);
            add_edge(width, block, false, x + j * width, own, sum);
            if (j < end) {
                add_edge(width, block, true, own, x + j * width, y + j * width);
            }
        }
        FOR_SMALL (c, width) {
            y[i * width + c] = sum[c];
        }
    }
}

DISPATCHED static void edge_matrix_rows(const EdgeMatrix *a, const double *shift, const double *x,
                                        double *y, Count begin, Count end) {
    if (a->width == 1) {
        apply_rows(1, a, shift, x, y, begin, end);
    } else if (a->width == 2) {
        apply_rows(2, a, shift, x, y, begin, end);
    } else {
        apply_rows(3, a, shift, x, y, begin, end);
    }
}

void edge_matrix_apply(const EdgeMatrix *matrix, const double *shift, const double *x, double *y) {
    const Chunks chunks = {matrix->vertex_count,
                           count_min(omp_get_max_threads(), chunks_of(matrix->vertex_count).count)};
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        edge_matrix_rows(matrix, shift, x, y, chunk_begin(chunks, c), chunk_begin(chunks, c + 1));
    }
}

static double edge_weight(const EdgeMatrix *a, Count edge) {
    double trace = 0;
    for (int c = 0; c < a->width; c++) {
        trace += a->blocks[(edge * a->width + c) * a->width + c];
    }
    return -trace / a->width;
}

void edge_matrix_diagonal(const EdgeMatrix *matrix, double *diagonal) {
    PARALLEL_FOR(matrix->vertex_count > PARALLEL_GRAIN)
    for (Count i = 0; i < matrix->vertex_count; i++) {
        double sum = 0;
        const EdgeRow row = edge_matrix_row(matrix, i);
        for (Count k = 0; k < row.lesser_count; k++) {
            sum += edge_weight(matrix, row.lower[k]);
        }
        for (Count k = 0; k < row.greater_count; k++) {
            sum += edge_weight(matrix, row.first_upper + k);
        }
        diagonal[i] = sum;
    }
}

typedef struct {
    const EdgeMatrix *matrix;
    double *diagonal;
} Weights;

/* An edge opposite right angles has no weight, and on a structured mesh half of them are so. */
static void keep_edge(const Weights *weights, Count i, Index j, Count edge, SparseRow *row) {
    const double weight = edge_weight(weights->matrix, edge);
    if (fabs(weight) > 1e-7 * real_min(weights->diagonal[i], weights->diagonal[j])) {
        sparse_row_append(row, j, weight);
    }
}

static void laplacian_row(const void *context, Count i, SparseRow *row) {
    const Weights *weights = context;
    const EdgeRow edges = edge_matrix_row(weights->matrix, i);
    for (Count k = 0; k < edges.lesser_count; k++) {
        keep_edge(weights, i, edges.lesser[k], edges.lower[k], row);
    }
    for (Count k = 0; k < edges.greater_count; k++) {
        keep_edge(weights, i, edges.greater[k], edges.first_upper + k, row);
    }
}

Sparse edge_matrix_laplacian(const EdgeMatrix *matrix) {
    const Count n = matrix->vertex_count;
    const Weights weights = {matrix, NEW(double, n)};
    edge_matrix_diagonal(matrix, weights.diagonal);
    const Sparse laplacian = sparse_build(n, n, laplacian_row, &weights);
    free(weights.diagonal);
    return laplacian;
}
