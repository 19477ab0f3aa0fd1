#include "linear/grid.h"

#include "base/lanes.h"
#include "base/small.h"
#include "linear/vector.h"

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

Grid grid_create(const Sparse *laplacian, int width) {
    const Count n = laplacian->rows;
    Grid grid = {.width = width,
                 .chunks = long_chunks_of(n),
                 .total = NEW(double, n),
                 .inverse = NEW(double, n),
                 .work = NEW(double, n *width)};
    split(&grid, laplacian);
    PARALLEL_FOR(grid.chunks.count > 1)
    for (Count i = 0; i < n; i++) {
        for (Count k = laplacian->start[i]; k < laplacian->start[i + 1]; k++) {
            grid.total[i] += laplacian->value[k];
        }
    }
    return grid;
}

void grid_free(Grid *grid) {
    sparse_free(&grid->before);
    sparse_free(&grid->after);
    sparse_free(&grid->outside);
    sparse_free(&grid->prolongation);
    sparse_free(&grid->restriction);
    free(grid->total);
    free(grid->inverse);
    free(grid->blocks);
    free(grid->work);
}

typedef enum { FORWARD, RESIDUAL, RESTRICT, PROLONG, BACKWARD } Pass;

typedef struct {
    const Grid *grid;
    const double *b;
    double *x;
    double *coarse_b;
    const double *coarse_x;
} Vectors;

INLINE void load(int width, const double *from, Count i, double *sum) {
    FOR_SMALL (c, width) {
        sum[c] = from[i * width + c];
    }
}

INLINE void store(int width, const double *sum, Count i, double *to) {
    FOR_SMALL (c, width) {
        to[i * width + c] = sum[c];
    }
}

INLINE void relax(int width, const Grid *grid, Count i, const double *sum, double *x) {
    const double inverse = grid->inverse[i];
    if (inverse < 0) {
        const double *block = grid->blocks + (Count)(-1 - inverse) * sym_size(width);
        sym_apply(width, block, sum, x + i * width);
        return;
    }
    FOR_SMALL (c, width) {
        x[i * width + c] = inverse * sum[c];
    }
}

/* Between the sweeps `work` holds the residual, and then the corrected x. */
INLINE void pass_row(int width, Pass pass, const Grid *grid, const Vectors *v, Count i) {
    double sum[3] = {0};
    switch (pass) {
    case FORWARD:
        load(width, v->b, i, sum);
        sparse_gather(width, &grid->before, i, v->x, sum);
        relax(width, grid, i, sum, v->x);
        break;
    case RESIDUAL: /* What the sweep took to be zero. */
        sparse_gather(width, &grid->after, i, v->x, sum);
        sparse_gather(width, &grid->outside, i, v->x, sum);
        store(width, sum, i, grid->work);
        break;
    case RESTRICT:
        sparse_gather(width, &grid->restriction, i, grid->work, sum);
        store(width, sum, i, v->coarse_b);
        break;
    case PROLONG:
        sparse_gather(width, &grid->prolongation, i, v->coarse_x, sum);
        FOR_SMALL (c, width) {
            grid->work[i * width + c] = v->x[i * width + c] + grid->gain * sum[c];
        }
        break;
    case BACKWARD:
        load(width, v->b, i, sum);
        sparse_gather(width, &grid->before, i, grid->work, sum);
        sparse_gather(width, &grid->outside, i, grid->work, sum);
        sparse_gather(width, &grid->after, i, v->x, sum);
        relax(width, grid, i, sum, v->x);
        break;
    }
}

INLINE void pass_rows(int width, Pass pass, const Vectors *vectors, Count begin, Count end) {
    const Grid grid = *vectors->grid; /* Copies, which no store can alias. */
    const Vectors v = *vectors;
    for (Count i = begin; i < end; i++) {
        pass_row(width, pass, &grid, &v, pass == BACKWARD ? end - 1 - (i - begin) : i);
    }
}

INLINE void pass_of_width(int width, Pass pass, const Vectors *v, Count begin, Count end) {
    switch (pass) {
    case FORWARD:
        pass_rows(width, FORWARD, v, begin, end);
        break;
    case RESIDUAL:
        pass_rows(width, RESIDUAL, v, begin, end);
        break;
    case RESTRICT:
        pass_rows(width, RESTRICT, v, begin, end);
        break;
    case PROLONG:
        pass_rows(width, PROLONG, v, begin, end);
        break;
    case BACKWARD:
        pass_rows(width, BACKWARD, v, begin, end);
        break;
    }
}

DISPATCHED static void grid_pass(Pass pass, const Vectors *v, Count begin, Count end) {
    if (v->grid->width == 1) {
        pass_of_width(1, pass, v, begin, end);
    } else if (v->grid->width == 2) {
        pass_of_width(2, pass, v, begin, end);
    } else {
        pass_of_width(3, pass, v, begin, end);
    }
}

static void run(Pass pass, const Vectors *v) {
    Chunks chunks = v->grid->chunks;
    if (pass == RESTRICT) {
        chunks.length = v->grid->restriction.rows;
    }
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        grid_pass(pass, v, chunk_begin(chunks, c), chunk_begin(chunks, c + 1));
    }
}

void grid_descend(Grid *grid, const double *b, double *x, double *coarse) {
    const Vectors v = {.grid = grid, .b = b, .x = x, .coarse_b = coarse};
    run(FORWARD, &v);
    run(RESIDUAL, &v);
    run(RESTRICT, &v);
}

void grid_ascend(Grid *grid, const double *b, const double *coarse, double *x) {
    const Vectors v = {.grid = grid, .b = b, .x = x, .coarse_x = coarse};
    run(PROLONG, &v);
    run(BACKWARD, &v);
}

/* The residual that a backward sweep leaves comes from the neighbours whose old values it took. */
static double dot_residual(const Grid *grid, const double *x, Count begin, Count end) {
    const int width = grid->width;
    double sum = 0;
    for (Count i = begin; i < end; i++) {
        double now[3] = {0};
        double taken[3] = {0};
        sparse_gather(width, &grid->before, i, x, now);
        sparse_gather(width, &grid->outside, i, x, now);
        sparse_gather(width, &grid->before, i, grid->work, taken);
        sparse_gather(width, &grid->outside, i, grid->work, taken);
        for (int c = 0; c < width; c++) {
            sum += x[i * width + c] * (now[c] - taken[c]);
        }
    }
    return sum;
}

double grid_best_multiple(const Grid *grid, const double *b, const double *x) {
    const Chunks chunks = grid->chunks;
    double partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        partial[c] = dot_residual(grid, x, chunk_begin(chunks, c), chunk_begin(chunks, c + 1));
    }
    const double load = vector_dot(chunks.length * grid->width, x, b);
    const double energy = load - chunks_sum(chunks, partial);
    return energy > 0 ? load / energy : 1;
}
