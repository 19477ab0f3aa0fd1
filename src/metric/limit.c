#include "metric/limit.h"

#include "metric/blocks.h"

INLINE void raise_small_values(int dim, const Mesh *mesh, double least, Count begin, Count end,
                               double *m) {
    for (Count block = begin; block < end; block++) {
        Lanes s[6];
        block_load(dim, mesh, m, block, s);
        LaneEigen eigen = lanes_eigen(dim, s);
        const Lanes floor = least * lanes_greatest(dim, eigen.value);
        FOR_SMALL (k, dim) {
            eigen.value[k] = lanes_max(eigen.value[k], floor);
        }
        lanes_eigen_compose(dim, &eigen, s);
        block_store(dim, mesh, s, block, m);
    }
}

DISPATCHED static void limit_chunk(const Mesh *mesh, double least, Count begin, Count end,
                                   double *m) {
#define CALL(dim) raise_small_values(dim, mesh, least, begin, end, m)
    SIZE_SPECIALISE(mesh->dim, CALL);
#undef CALL
}

void limit_aspect(Sites *sites, double ratio, double *m) {
    sites_restrict(sites, m);
    const Chunks chunks = chunks_of(sites->mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        limit_chunk(sites->mesh, 1 / (ratio * ratio), block_begin(chunks, c),
                    block_begin(chunks, c + 1), m);
    }
    sites_lift(sites, m);
}

/* [vertex]: 1 / size^2, from tangential tensors. */
static const double *mean_values(Sites *sites, const double *m) {
    const Mesh *mesh = sites->mesh;
    double *mean = sites_work(sites, WORK_VALUE);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        mean[v] = sym_mean_value(mesh->dim, m + v * sym_size(mesh->space));
    }
    return mean;
}

void limit_size_ratio(Sites *sites, double ratio, double *m) {
    const Mesh *mesh = sites->mesh;
    sites_restrict(sites, m);
    const double *mean = mean_values(sites, m);
    double least = INFINITY;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        least = real_min(least, mean[v]);
    }
    const double most = least * ratio * ratio;
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (int k = 0; mean[v] > most && k < sym_size(mesh->dim); k++) {
            m[v * sym_size(mesh->space) + k] *= most / mean[v];
        }
    }
    sites_lift(sites, m);
}

double metric_level(Sites *sites, double *m) {
    const Mesh *mesh = sites->mesh;
    sites_restrict(sites, m);
    const double *mean = mean_values(sites, m);
    const double *weight = sites_weight(sites);
    double total = 0;
    double sum = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        total += weight[v];
        sum += weight[v] * pow(mean[v] / mean[0], mesh->dim / 2.0);
    }
    return mean[0] * pow(sum / total, 2.0 / mesh->dim);
}

/* With R the square root of the first, the intersection is R max(I, R^-1 second R^-1) R. */
INLINE void intersect_blocks(int n, const Mesh *mesh, const double *other, Count begin, Count end,
                             double *m) {
    for (Count block = begin; block < end; block++) {
        Lanes s[6];
        Lanes root[6];
        Lanes inverse_root[6];
        block_load(n, mesh, m, block, s);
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
        block_load(n, mesh, other, block, s);
        lanes_sandwich(n, inverse_root, s, s);
        eigen = lanes_eigen(n, s);
        FOR_SMALL (k, n) {
            eigen.value[k] = lanes_max(eigen.value[k], lanes_all(1));
        }
        lanes_eigen_compose(n, &eigen, s);
        lanes_sandwich(n, root, s, s);
        block_store(n, mesh, s, block, m);
    }
}

DISPATCHED static void intersect_chunk(const Mesh *mesh, const double *other, Count begin,
                                       Count end, double *m) {
#define CALL(n) intersect_blocks(n, mesh, other, begin, end, m)
    SIZE_SPECIALISE(mesh->space, CALL);
#undef CALL
}

void intersect_metrics(const Mesh *mesh, const double *other, double *m) {
    const Chunks chunks = chunks_of(mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        intersect_chunk(mesh, other, block_begin(chunks, c), block_begin(chunks, c + 1), m);
    }
}
