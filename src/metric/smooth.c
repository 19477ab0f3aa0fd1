#include "metric/smooth.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "metric/star_sum.h"

void smooth_metric(Sites *sites, int passes, double *m) {
    const Mesh *mesh = sites->mesh;
    const int width = sym_size(mesh->space);
    for (int pass = 0; pass < passes; pass++) {
        const double *weight = sites_weight(sites);
        double *sum = sites_work(sites, WORK_TENSOR);
        star_sum_tensors(mesh, sites->x, m, sum);
        PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
        for (Count v = 0; v < mesh->vertex_count; v++) {
            const double share = 1 / weight[v];
            for (int k = 0; weight[v] > 0 && k < width; k++) {
                m[v * width + k] = share * sum[v * width + k];
            }
        }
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
