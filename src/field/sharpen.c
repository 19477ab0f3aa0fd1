#include "field/sharpen.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "field/patch.h"

/* The symmetric part of the least-squares slope of the gradient along the vertex's edges. */
static void gradient_slope(const Mesh *mesh, const double *gradient, Count v, double *hessian) {
    const int dim = mesh->dim;
    const int space = mesh->space;
    const Matrix axes = vertex_axes(mesh, mesh->x, v);
    Matrix spread = {{{0}}};
    Matrix moment = {{{0}}};
    for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
        double step[3] = {0};
        double change[3] = {0};
        for (int k = 0; k < space; k++) {
            const Count there = (Count)mesh->ring[r] * space + k;
            FOR_SMALL (j, 3) {
                step[j] += axes.at[j][k] * (mesh->x[there] - mesh->x[v * space + k]);
                change[j] += axes.at[j][k] * (gradient[there] - gradient[v * space + k]);
            }
        }
        FOR_SMALL (j, 3) {
            FOR_SMALL (k, 3) {
                spread.at[j][k] += step[j] * step[k];
                moment.at[j][k] += change[j] * step[k];
            }
        }
    }
    const Matrix inverse = matrix_inverse(dim, &spread);
    double tangential[6] = {0};
    for (int j = 0; j < dim; j++) {
        for (int k = 0; k <= j; k++) {
            tangential[sym_at(j, k)] = (small_dot(dim, moment.at[j], inverse.at[k]) +
                                        small_dot(dim, moment.at[k], inverse.at[j])) /
                                       2;
        }
    }
    const Matrix back = matrix_transpose(&axes);
    sym_congruence(space, dim, &back, tangential, hessian);
}

static void sharpen(const Mesh *mesh, const double *gradient, Count v, double *hessian) {
    const int space = mesh->space;
    double slope[6];
    gradient_slope(mesh, gradient, v, slope);
    const Eigen narrow = eigen_by_size(space, hessian);
    const Eigen wide = eigen_by_size(space, slope);
    const double scale = fabs(narrow.value[0] / wide.value[0]);
    Eigen best = narrow;
    if (isfinite(scale)) {
        best = wide;
        for (int k = 0; k < space; k++) {
            const double size = real_min(fabs(narrow.value[k]), scale * fabs(wide.value[k]));
            best.value[k] = copysign(size, wide.value[k]);
        }
    }
    eigen_compose(space, &best, hessian);
}

void hessians_sharpen(const Mesh *mesh, const double *gradient, double *hessian) {
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        sharpen(mesh, gradient, v, hessian + v * sym_size(mesh->space));
    }
}
