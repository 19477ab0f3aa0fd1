/* The passes of a V-cycle over one level. */
#include "linear/grid.h"

#include "base/lanes.h"
#include "base/small.h"

typedef enum { FORWARD, RESTRICT, PROLONG, BACKWARD } Pass;

typedef struct {
    const Grid *grid;
    const double *b;
    double *x;
    const double *coarse_x;
} Vectors;

INLINE void load(int width, const double *from, Count i, double *sum) {
    FOR_SMALL (c, width) {
        sum[c] = from[i * width + c];
    }
}

INLINE const double *inverse_block(const Grid *grid, Count i) {
    return grid->blocks + (Count)(-1 - grid->inverse[i]) * sym_size(grid->width);
}

INLINE void relax(int width, const Grid *grid, Count i, const double *sum, double *x) {
    const double inverse = grid->inverse[i];
    if (inverse < 0) {
        sym_apply(width, inverse_block(grid, i), sum, x + i * width);
        return;
    }
    FOR_SMALL (c, width) {
        x[i * width + c] = inverse * sum[c];
    }
}

INLINE void restrict_row(int width, const Sparse *p, Count i, const double *residual, Reach reach) {
    for (Count k = p->start[i]; k < p->start[i + 1]; k++) {
        const double weight = p->value[k];
        double *sum = reach.sums + (p->column[k] - reach.first) * width;
        FOR_SMALL (c, width) {
            sum[c] += weight * residual[c];
        }
    }
}

INLINE void pass_row(int width, Pass pass, const Grid *grid, const Vectors *v, Reach reach,
                     Count i) {
    double sum[3] = {0};
    switch (pass) {
    case FORWARD:
        load(width, v->b, i, sum);
        sparse_gather(width, &grid->before, i, v->x, sum);
        relax(width, grid, i, sum, v->x);
        break;
    case RESTRICT: /* The residual is what the sweep took to be zero. */
        sparse_gather(width, &grid->after, i, v->x, sum);
        sparse_gather(width, &grid->outside, i, v->x, sum);
        restrict_row(width, &grid->prolongation, i, sum, reach);
        break;
    case PROLONG:
        sparse_gather(width, &grid->prolongation, i, v->coarse_x, sum);
        FOR_SMALL (c, width) {
            v->x[i * width + c] += grid->gain * sum[c];
        }
        break;
    case BACKWARD:
        load(width, v->b, i, sum);
        sparse_gather(width, &grid->before, i, v->x, sum);
        for (Count k = grid->outside.start[i]; k < grid->outside.start[i + 1]; k++) {
            FOR_SMALL (c, width) {
                sum[c] += grid->outside.value[k] * grid->halo[k * width + c];
            }
        }
        sparse_gather(width, &grid->after, i, v->x, sum);
        relax(width, grid, i, sum, v->x);
        break;
    }
}

INLINE void pass_rows(int width, Pass pass, const Vectors *vectors, Count chunk) {
    const Grid grid = *vectors->grid; /* Copies, which no store can alias. */
    const Vectors v = *vectors;
    const Reach reach = grid.reach[chunk];
    const Count begin = chunk_begin(grid.chunks, chunk);
    const Count end = chunk_begin(grid.chunks, chunk + 1);
    if (pass == RESTRICT) {
        ZERO(reach.sums, reach.count * width);
    }
    for (Count i = begin; i < end; i++) {
        pass_row(width, pass, &grid, &v, reach, pass == BACKWARD ? end - 1 - (i - begin) : i);
    }
}

INLINE void pass_of_width(int width, Pass pass, const Vectors *v, Count chunk) {
    switch (pass) {
    case FORWARD:
        pass_rows(width, FORWARD, v, chunk);
        break;
    case RESTRICT:
        pass_rows(width, RESTRICT, v, chunk);
        break;
    case PROLONG:
        pass_rows(width, PROLONG, v, chunk);
        break;
    case BACKWARD:
        pass_rows(width, BACKWARD, v, chunk);
        break;
    }
}

DISPATCHED static void grid_pass(Pass pass, const Vectors *v, Count chunk) {
#define CALL(width) pass_of_width(width, pass, v, chunk)
    SIZE_SPECIALISE(v->grid->width, CALL);
#undef CALL
}

/* Even a parallel region of one thread makes a system call, which is more than a small level's
 * pass costs. */
static void run(Pass pass, const Vectors *v) {
    if (v->grid->chunks.count == 1) {
        grid_pass(pass, v, 0);
        return;
    }
    PARALLEL_FOR(true)
    for (Count c = 0; c < v->grid->chunks.count; c++) {
        grid_pass(pass, v, c);
    }
}

/* Joins the chunks' sums, in their order, for the coarse vertices from `begin` to `end`. */
static void join_sums(const Grid *grid, Count begin, Count end, double *coarse) {
    const int width = grid->width;
    ZERO(coarse + begin * width, (end - begin) * width);
    for (const Reach *reach = grid->reach; reach < grid->reach + grid->chunks.count; reach++) {
        const Count stop = count_min(end, reach->first + reach->count) * width;
        for (Count k = count_max(begin, reach->first) * width; k < stop; k++) {
            coarse[k] += reach->sums[k - reach->first * width];
        }
    }
}

void grid_descend(Grid *grid, const double *b, double *x, double *coarse) {
    const Vectors v = {.grid = grid, .b = b, .x = x};
    run(FORWARD, &v);
    run(RESTRICT, &v);
    const Chunks chunks = long_chunks_of(grid->prolongation.columns);
    if (chunks.count == 1) {
        join_sums(grid, 0, chunks.length, coarse);
        return;
    }
    PARALLEL_FOR(true)
    for (Count c = 0; c < chunks.count; c++) {
        join_sums(grid, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), coarse);
    }
}

static void fill_halo(Grid *grid, const double *x) {
    const Count entries = grid->outside.start[grid->outside.rows];
    if (entries > 0) {
        PARALLEL_FOR(entries > PARALLEL_GRAIN)
        for (Count k = 0; k < entries; k++) {
            load(grid->width, x, grid->outside.column[k], grid->halo + k * grid->width);
        }
    }
}

void grid_ascend(Grid *grid, const double *b, const double *coarse, double *x) {
    const Vectors v = {.grid = grid, .b = b, .x = x, .coarse_x = coarse};
    run(PROLONG, &v);
    fill_halo(grid, x);
    run(BACKWARD, &v);
}

static double row_energy(const Grid *grid, const double *x, Count i) {
    const int width = grid->width;
    const double *own = x + i * width;
    double pull[3] = {0};
    sparse_gather(width, &grid->before, i, x, pull);
    sparse_gather(width, &grid->after, i, x, pull);
    sparse_gather(width, &grid->outside, i, x, pull);
    double energy = -small_dot(width, own, pull);
    if (grid->inverse[i] >= 0) {
        return energy + small_dot(width, own, own) / grid->inverse[i];
    }
    const Matrix inverse = sym_unpack(width, inverse_block(grid, i));
    const Matrix diagonal = matrix_inverse(width, &inverse);
    for (int c = 0; c < width; c++) {
        energy += own[c] * small_dot(width, diagonal.at[c], own);
    }
    return energy;
}

double grid_energy(const Grid *grid, const double *x) {
    const Chunks chunks = grid->chunks;
    double partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        double sum = 0;
        for (Count i = chunk_begin(chunks, c); i < chunk_begin(chunks, c + 1); i++) {
            sum += row_energy(grid, x, i);
        }
        partial[c] = sum;
    }
    return chunks_sum(chunks, partial);
}
