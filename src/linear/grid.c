#include "linear/grid.h"

#include "base/small.h"

#include <stdlib.h>

enum { BEFORE, AFTER, OUTSIDE, SIDES };

static int side_of(Count column, Count row, Count begin, Count end) {
    return column < begin || column >= end ? OUTSIDE : column < row ? BEFORE : AFTER;
}

/* Deals the entries of a chunk's rows out to the sides, from the offsets in `next`, which advance.
 * With no sides it only counts. */
static void deal_rows(const Sparse *a, Count begin, Count end, Sparse **sides, Index *next) {
    for (Count i = begin; i < end; i++) {
        for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
            const int s = side_of(a->column[k], i, begin, end);
            if (sides) {
                sides[s]->column[next[s]] = a->column[k];
                sides[s]->value[next[s]] = a->value[k];
            }
            next[s]++;
        }
        for (int s = 0; sides && s < SIDES; s++) {
            sides[s]->start[i + 1] = next[s];
        }
    }
}

static void split(Grid *grid, const Sparse *a) {
    const Chunks chunks = grid->chunks;
    Sparse *sides[SIDES] = {&grid->before, &grid->after, &grid->outside};
    Index offset[MAX_CHUNKS + 1][SIDES] = {{0}};
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        deal_rows(a, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), NULL, offset[c + 1]);
    }
    for (int s = 0; s < SIDES; s++) {
        for (Count c = 0; c < chunks.count; c++) {
            offset[c + 1][s] += offset[c][s];
        }
        const Count entries = offset[chunks.count][s];
        *sides[s] = (Sparse){a->rows, a->rows, NEW(Index, a->rows + 1), NEW(Index, entries),
                             NEW(double, entries)};
    }
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        deal_rows(a, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), sides, offset[c]);
    }
}

static Reach reach_of(const Sparse *p, Count begin, Count end, int width) {
    Count first = p->columns;
    Count last = -1;
    for (Count k = p->start[begin]; k < p->start[end]; k++) {
        first = count_min(first, p->column[k]);
        last = count_max(last, p->column[k]);
    }
    const Count count = count_max(last + 1 - first, 0);
    return (Reach){first, count, NEW(double, (count * width))};
}

/* The sweeps are positive definite only if each diagonal outweighs its row's couplings to other
 * chunks. Stiff cells with obtuse angles can break that, and CG would then stop at once. */
static double diagonal_of(const Sparse *laplacian, const Sparse *outside, Count row) {
    double sum = 0;
    double across = 0;
    for (Count k = laplacian->start[row]; k < laplacian->start[row + 1]; k++) {
        sum += laplacian->value[k];
    }
    for (Count k = outside->start[row]; k < outside->start[row + 1]; k++) {
        across += fabs(outside->value[k]);
    }
    return real_max(sum, across);
}

Grid grid_create(const Sparse *laplacian, Sparse prolongation, int width) {
    const Count n = laplacian->rows;
    /* The coarse levels of a solid have few rows, but long ones. */
    const Chunks chunks = {
        n, count_max(long_chunks_of(n).count, laplacian->start[n] > 12 * PARALLEL_GRAIN ? 4 : 1)};
    Grid grid = {.width = width,
                 .chunks = chunks,
                 .total = NEW(double, n),
                 .inverse = NEW(double, n),
                 .prolongation = prolongation,
                 .reach = NEW(Reach, chunks.count),
                 .gain = 1};
    split(&grid, laplacian);
    grid.halo = NEW(double, (Count)grid.outside.start[n] * width);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Count begin = chunk_begin(chunks, c);
        const Count end = chunk_begin(chunks, c + 1);
        grid.reach[c] = reach_of(&prolongation, begin, end, width);
        for (Count i = begin; i < end; i++) {
            grid.total[i] = diagonal_of(laplacian, &grid.outside, i);
        }
    }
    return grid;
}

void grid_free(Grid *grid) {
    sparse_free(&grid->before);
    sparse_free(&grid->after);
    sparse_free(&grid->outside);
    sparse_free(&grid->prolongation);
    for (Count c = 0; c < grid->chunks.count; c++) {
        free(grid->reach[c].sums);
    }
    free(grid->reach);
    free(grid->total);
    free(grid->halo);
    free(grid->inverse);
    free(grid->blocks);
}
