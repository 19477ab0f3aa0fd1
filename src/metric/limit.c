#include "metric/limit.h"

#include "metric/blocks.h"

INLINE void raise_small_values(int dim, const Rows *rows, double least, Count begin, Count end,
                               double *m) {
    for (Count block = begin; block < end; block++) {
        Lanes s[6];
        block_load(dim, rows, m, block, s);
        LaneEigen eigen = lanes_eigen(dim, s);
        const Lanes floor = least * lanes_greatest(dim, eigen.value);
        FOR_SMALL (k, dim) {
            eigen.value[k] = lanes_max(eigen.value[k], floor);
        }
        lanes_eigen_compose(dim, &eigen, s);
        block_store(dim, rows, s, block, m);
    }
}

DISPATCHED static void limit_chunk(const Rows *rows, double least, Count begin, Count end,
                                   double *m) {
#define CALL(dim) raise_small_values(dim, rows, least, begin, end, m)
    SIZE_SPECIALISE(rows->dim, CALL);
#undef CALL
}

void limit_aspect(Sites *sites, double ratio, double *m) {
    sites_restrict(sites, m);
    const Chunks chunks = chunks_of(sites->rows.count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        limit_chunk(&sites->rows, 1 / (ratio * ratio), block_begin(chunks, c),
                    block_begin(chunks, c + 1), m);
    }
    sites_lift(sites, m);
}

/* [vertex]: 1 / size^2, from tangential tensors. */
static const double *mean_values(Sites *sites, const double *m) {
    const Rows *rows = &sites->rows;
    double *mean = sites_work(sites, WORK_VALUE);
    PARALLEL_FOR(rows->count > PARALLEL_GRAIN)
    for (Count v = 0; v < rows->count; v++) {
        mean[v] = sym_mean_value(rows->dim, m + v * sym_size(rows->space));
    }
    return mean;
}

void limit_size_ratio(Sites *sites, double ratio, double *m) {
    const Rows *rows = &sites->rows;
    sites_restrict(sites, m);
    const double *mean = mean_values(sites, m);
    double least = INFINITY;
    for (Count v = 0; v < rows->count; v++) {
        least = real_min(least, mean[v]);
    }
    const double most = least * ratio * ratio;
    PARALLEL_FOR(rows->count > PARALLEL_GRAIN)
    for (Count v = 0; v < rows->count; v++) {
        for (int k = 0; mean[v] > most && k < sym_size(rows->dim); k++) {
            m[v * sym_size(rows->space) + k] *= most / mean[v];
        }
    }
    sites_lift(sites, m);
}

double metric_level(Sites *sites, double *m) {
    const Rows *rows = &sites->rows;
    sites_restrict(sites, m);
    const double *mean = mean_values(sites, m);
    const double *weight = sites_weight(sites);
    double total = 0;
    double sum = 0;
    for (Count v = 0; v < rows->count; v++) {
        total += weight[v];
        sum += weight[v] * pow(mean[v] / mean[0], rows->dim / 2.0);
    }
    return mean[0] * pow(sum / total, 2.0 / rows->dim);
}

/* With R the square root of the first, the intersection is R max(I, R^-1 second R^-1) R. */
INLINE void intersect_blocks(int n, const Rows *rows, const double *other, Count begin, Count end,
                             double *m) {
    for (Count block = begin; block < end; block++) {
        Lanes s[6];
        Lanes root[6];
        Lanes inverse_root[6];
        block_load(n, rows, m, block, s);
        LaneEigen eigen = lanes_eigen(n, s);
        const Lanes least = DBL_EPSILON * lanes_greatest(n, eigen.value);
        FOR_SMALL (k, n) {
            eigen.value[k] = lanes_sqrt(lanes_max(eigen.value[k], least));
        }
        lanes_eigen_compose(n, &eigen, root);
        FOR_SMALL (k, n) {
            eigen.value[k] = 1 / eigen.value[k];
        }
        lanes_eigen_compose(n, &eigen, inverse_root);
        block_load(n, rows, other, block, s);
        lanes_sandwich(n, inverse_root, s, s);
        eigen = lanes_eigen(n, s);
        FOR_SMALL (k, n) {
            eigen.value[k] = lanes_max(eigen.value[k], lanes_all(1));
        }
        lanes_eigen_compose(n, &eigen, s);
        lanes_sandwich(n, root, s, s);
        block_store(n, rows, s, block, m);
    }
}

DISPATCHED static void intersect_chunk(const Rows *rows, const double *other, Count begin,
                                       Count end, double *m) {
#define CALL(n) intersect_blocks(n, rows, other, begin, end, m)
    SIZE_SPECIALISE(rows->space, CALL);
#undef CALL
}

void intersect_metrics(const Rows *rows, const double *other, double *m) {
    const Chunks chunks = chunks_of(rows->count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        intersect_chunk(rows, other, block_begin(chunks, c), block_begin(chunks, c + 1), m);
    }
}
