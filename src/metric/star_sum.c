#include "metric/star_sum.h"

#include "base/parallel.h"
#include "mesh/whole.h"

#include <omp.h>

typedef enum { SUM_MEASURES, SUM_TENSORS, SUM_SHAPES } Summand;

/* What a cell adds to the sum at each of its corners. */
INLINE void cell_part(int dim, int space, Summand what, const Mesh *mesh, const double *x,
                      const double *m, Count cell, double *part) {
    const int width = sym_size(space);
    const Index *corner = mesh->cells + cell * (dim + 1);
    if (what == SUM_SHAPES) {
        const Matrix edges = simplex_edges(dim, space, x, corner);
        const Matrix perfect = sample_perfect(mesh, cell);
        double axis[3][3]; /* The columns of F, by substitution in F P = E. */
        FOR_SMALL (a, dim) {
            FOR_SMALL (i, space) {
                double rest = edges.at[i][a];
                FOR_SMALL (b, a) {
                    rest -= axis[b][i] * perfect.at[b][a];
                }
                axis[a][i] = rest * (1 / perfect.at[a][a]);
                FOR_SMALL (j, i + 1) {
                    part[sym_at(i, j)] += axis[a][i] * axis[a][j];
                }
            }
        }
        return;
    }
    const double measure = sample_share(mesh, cell) * fabs(simplex_measure(dim, space, x, corner));
    part[0] = measure;
#pragma GCC unroll 6
    for (int k = 0; what == SUM_TENSORS && k < width; k++) {
        double total = 0;
        FOR_SMALL (i, dim + 1) {
            total += m[(Count)corner[i] * width + k];
        }
        part[k] = measure * (1.0 / (dim + 1)) * total;
    }
}

/* For the vertices from `begin` to `end`. Their stars are ascending, so the stars' ends bound the
 * cells to look at. */
INLINE void sum_part(int dim, int space, Summand what, const Mesh *mesh, const double *x,
                     const double *restrict m, Count begin, Count end, double *restrict sum) {
    const int width = what == SUM_MEASURES ? 1 : sym_size(space);
    Count first = mesh->cell_count;
    Count last = -1;
    for (Count v = begin; v < end; v++) {
        first = count_min(first, mesh->star[mesh->star_start[v]]);
        last = count_max(last, mesh->star[mesh->star_start[v + 1] - 1]);
    }
    ZERO(sum + begin * width, (end - begin) * width);
    for (Count c = first; c <= last; c++) {
        const Index *corner = mesh->cells + c * (dim + 1);
        double part[6] = {0};
        cell_part(dim, space, what, mesh, x, m, c, part);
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

static void sum_any_part(const Mesh *mesh, Summand what, const double *x, const double *m,
                         Count begin, Count end, double *sum) {
#define CALL(dim, space)                                                                           \
    (what == SUM_MEASURES  ? sum_part(dim, space, SUM_MEASURES, mesh, x, m, begin, end, sum)       \
     : what == SUM_TENSORS ? sum_part(dim, space, SUM_TENSORS, mesh, x, m, begin, end, sum)        \
                           : sum_part(dim, space, SUM_SHAPES, mesh, x, m, begin, end, sum))
    MESH_SPECIALISE(mesh, CALL);
#undef CALL
}

/* A part for each thread, since cells between two parts are visited twice. */
static void sum_all(const Mesh *mesh, Summand what, const double *x, const double *m, double *sum) {
    const Chunks parts = {mesh->vertex_count, count_min(omp_get_max_threads(),
                                                        1 + mesh->vertex_count / PARALLEL_GRAIN)};
    PARALLEL_FOR(parts.count > 1)
    for (Count p = 0; p < parts.count; p++) {
        sum_any_part(mesh, what, x, m, chunk_begin(parts, p), chunk_begin(parts, p + 1), sum);
    }
}

void star_sum_measures(const Mesh *mesh, const double *x, double *sum) {
    sum_all(mesh, SUM_MEASURES, x, NULL, sum);
}

void star_sum_tensors(const Mesh *mesh, const double *x, const double *m, double *sum) {
    sum_all(mesh, SUM_TENSORS, x, m, sum);
}

void star_sum_shapes(const Mesh *mesh, const double *x, double *sum) {
    sum_all(mesh, SUM_SHAPES, x, NULL, sum);
}
