#include "metric/star_sum.h"

#include "base/parallel.h"

#include <omp.h>

/* For the vertices from `begin` to `end`. Their stars are ascending, so the stars' ends bound the
 * cells to look at. Without `tensors` m is not read, and counts as 1. */
INLINE void sum_part(int dim, int space, bool tensors, const Mesh *mesh, const double *x,
                     const double *restrict m, Count begin, Count end, double *restrict sum) {
    const int width = tensors ? sym_size(space) : 1;
    Count first = mesh->cell_count;
    Count last = -1;
    for (Count v = begin; v < end; v++) {
        first = count_min(first, mesh->star[mesh->star_start[v]]);
        last = count_max(last, mesh->star[mesh->star_start[v + 1] - 1]);
    }
    ZERO(sum + begin * width, (end - begin) * width);
    for (Count c = first; c <= last; c++) {
        const Index *corner = mesh->cells + c * (dim + 1);
        const double measure = fabs(simplex_measure(dim, space, x, corner));
        double part[6] = {measure};
        if (tensors) {
#pragma GCC unroll 6
            for (int k = 0; k < width; k++) {
                double total = 0;
                FOR_SMALL (i, dim + 1) {
                    total += m[(Count)corner[i] * width + k];
                }
                part[k] = measure * (1.0 / (dim + 1)) * total;
            }
        }
        FOR_SMALL (i, dim + 1) {
            if (corner[i] >= begin && corner[i] < end) {
#pragma GCC unroll 6
                for (int k = 0; k < width; k++) {
                    sum[(Count)corner[i] * width + k] += part[k];
                }
            }
        }
    }
}

static void sum_any_part(const Mesh *mesh, const double *x, const double *m, Count begin, Count end,
                         double *sum) {
#define CALL(dim, space)                                                                           \
    (m ? sum_part(dim, space, true, mesh, x, m, begin, end, sum)                                   \
       : sum_part(dim, space, false, mesh, x, m, begin, end, sum))
    MESH_SPECIALISE(mesh, CALL);
#undef CALL
}

/* A part for each thread, since cells between two parts are visited twice. */
static void sum_all(const Mesh *mesh, const double *x, const double *m, double *sum) {
    const Chunks parts = {mesh->vertex_count, count_min(omp_get_max_threads(),
                                                        1 + mesh->vertex_count / PARALLEL_GRAIN)};
    PARALLEL_FOR(parts.count > 1)
    for (Count p = 0; p < parts.count; p++) {
        sum_any_part(mesh, x, m, chunk_begin(parts, p), chunk_begin(parts, p + 1), sum);
    }
}

void star_sum_measures(const Mesh *mesh, const double *x, double *sum) {
    sum_all(mesh, x, NULL, sum);
}

void star_sum_tensors(const Mesh *mesh, const double *x, const double *m, double *sum) {
    sum_all(mesh, x, m, sum);
}
