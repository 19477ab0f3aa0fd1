#include "metric/smooth.h"

#include "metric/blocks.h"

INLINE void sum_corners(int dim, int space, const Sites *sites, const double *restrict m,
                        Count begin, Count end, double *restrict cell_sum) {
    const int width = sym_size(space);
    for (Count c = begin; c < end; c++) {
        const Index *corner = sites->mesh->cells + c * (dim + 1);
        const double share = sites->measure[c] * (1.0 / (dim + 1));
#pragma GCC unroll 6
        for (int k = 0; k < width; k++) {
            double sum = 0;
            FOR_SMALL (i, dim + 1) {
                sum += m[(Count)corner[i] * width + k];
            }
            cell_sum[c * width + k] = share * sum;
        }
    }
}

INLINE void average_stars(int space, const Sites *sites, const double *restrict cell_sum,
                          Count begin, Count end, double *restrict m) {
    const Mesh *mesh = sites->mesh;
    const int width = sym_size(space);
    for (Count v = begin; v < end; v++) {
        double sum[6] = {0};
        for (Index s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
#pragma GCC unroll 6
            for (int k = 0; k < width; k++) {
                sum[k] += cell_sum[(Count)mesh->star[s] * width + k];
            }
        }
        if (sites->weight[v] > 0) {
            const double share = 1 / sites->weight[v];
#pragma GCC unroll 6
            for (int k = 0; k < width; k++) {
                m[v * width + k] = share * sum[k];
            }
        }
    }
}

static void smooth_once(const Sites *sites, double *cell_sum, double *m) {
    const Mesh *mesh = sites->mesh;
    const Chunks cells = chunks_of(mesh->cell_count);
    PARALLEL_FOR(cells.count > 1)
    for (Count c = 0; c < cells.count; c++) {
#define CALL(dim, space)                                                                           \
    sum_corners(dim, space, sites, m, chunk_begin(cells, c), chunk_begin(cells, c + 1), cell_sum)
        MESH_SPECIALISE(mesh, CALL);
#undef CALL
    }
    const Chunks vertices = chunks_of(mesh->vertex_count);
    PARALLEL_FOR(vertices.count > 1)
    for (Count c = 0; c < vertices.count; c++) {
#define CALL(space)                                                                                \
    average_stars(space, sites, cell_sum, chunk_begin(vertices, c), chunk_begin(vertices, c + 1), m)
        SIZE_SPECIALISE(mesh->space, CALL);
#undef CALL
    }
}

void smooth_metric(Sites *sites, int passes, double *m) {
    for (int pass = 0; pass < passes; pass++) {
        const double *weight = sites_weight(sites);
        smooth_once(sites, sites_work(sites, WORK_CELL_SUM), m);
        match_partners(sites, weight, m);
    }
}

void match_partners(const Sites *sites, const double *weight, double *m) {
    if (!sites->geometry) {
        return;
    }
    const Constraints *bound = geometry_constraints(sites->geometry);
    const int space = sites->mesh->space;
    const int width = sym_size(space);
    for (Count c = 0; c < bound->class_count; c++) {
        double mean[6] = {0};
        double total = 0;
        for (Index i = bound->class_start[c]; i < bound->class_start[c + 1]; i++) {
            const Count v = bound->member[i];
            const Matrix back = matrix_transpose(&bound->rotation[i]);
            const double share = weight ? real_max(weight[v], DBL_MIN) : 1;
            double turned[6] = {0};
            sym_congruence(space, space, &back, m + v * width, turned);
            total += share;
            for (int k = 0; k < width; k++) {
                mean[k] += share / total * (turned[k] - mean[k]);
            }
        }
        for (Index i = bound->class_start[c]; i < bound->class_start[c + 1]; i++) {
            sym_congruence(space, space, &bound->rotation[i], mean,
                           m + (Count)bound->member[i] * width);
        }
    }
}
