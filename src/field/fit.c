#include "field/fit.h"

#include "base/eigen.h"

enum { MAX_TERMS = 10 };

/* Variance below this share of the greatest is round-off. */
static const double NO_SPREAD = 1e-15;

/* The least determinant of the quadratic terms' normal matrix, once the linear terms are taken out.
 * It is near one for a round patch. Below this the points lie near a conic, and magnify errors. */
static const double WELL_POSED = 0.02;

/* A penalty on the quadratic terms, which settles those that the points leave open. */
static const double RIDGE = 1e-10;

typedef struct {
    double mean[3];
    Matrix map; /* white = map (offset - mean). A direction with no spread has a zero row. */
} Whitening;

INLINE Whitening whiten(int dim, Count count, int stride, const double *offset) {
    Whitening white = {{0}, {{{0}}}};
    for (Count i = 0; i < count; i++) {
        FOR_SMALL (k, dim) {
            white.mean[k] += offset[i * stride + k];
        }
    }
    FOR_SMALL (k, dim) {
        white.mean[k] /= (double)count;
    }
    double covariance[6] = {0};
    for (Count i = 0; i < count; i++) {
        FOR_SMALL (j, dim) {
            FOR_SMALL (k, j + 1) {
                covariance[sym_at(j, k)] += (offset[i * stride + j] - white.mean[j]) *
                                            (offset[i * stride + k] - white.mean[k]);
            }
        }
    }
    const Eigen eigen = eigen_of(dim, covariance);
    FOR_SMALL (j, dim) {
        const bool spreads = eigen.value[j] > NO_SPREAD * eigen.value[0];
        const double scale = spreads ? sqrt((double)count / eigen.value[j]) : 0;
        FOR_SMALL (k, dim) {
            white.map.at[j][k] = scale * eigen.vector[j][k];
        }
    }
    return white;
}

/* 1, the whitened coordinates w, and their products, weighted so that the sum of the squares of
 * those terms does not change when w turns. */
INLINE void terms_at(int dim, const Whitening *white, const double *offset, double *term) {
    double centred[3];
    FOR_SMALL (k, dim) {
        centred[k] = offset[k] - white->mean[k];
    }
    term[0] = 1;
    FOR_SMALL (j, dim) {
        term[1 + j] = small_dot(dim, white->map.at[j], centred);
        FOR_SMALL (k, j + 1) {
            term[1 + dim + sym_at(j, k)] = (j == k ? 1 : M_SQRT2) * term[1 + j] * term[1 + k];
        }
    }
}

/* Solves by L D L' the normal equations whose lower triangle is `a`, with `ridge` added to the
 * diagonal from `first_ridged` on. Returns the product of the pivots from there on. */
INLINE double solve_normal(int n, double a[][MAX_TERMS], int first_ridged, double ridge,
                           double *b) {
    double product = 1;
    double inverse[MAX_TERMS];
#pragma GCC unroll 10
    for (int j = 0; j < n; j++) {
        const double pivot = a[j][j] + (j >= first_ridged ? ridge : 0);
        product *= j >= first_ridged ? pivot : 1;
        inverse[j] = pivot > 0 ? 1 / pivot : 0;
#pragma GCC unroll 10
        for (int i = j + 1; i < n; i++) {
            const double factor = a[i][j] * inverse[j];
            b[i] -= factor * b[j];
            for (int k = j + 1; k <= i; k++) {
                a[i][k] -= factor * a[k][j];
            }
        }
    }
    for (int j = n - 1; j >= 0; j--) {
        for (int i = j + 1; i < n; i++) {
            b[j] -= a[i][j] * b[i];
        }
        b[j] *= inverse[j];
    }
    return product;
}

INLINE bool quadratic(int dim, const Samples *samples, Quadratic *fit) {
    const int n = 1 + dim + sym_size(dim);
    const Whitening white = whiten(dim, samples->count, 3, samples->offset[0]);
    const double share = 1.0 / samples->count;
    double a[MAX_TERMS][MAX_TERMS] = {{0}};
    double b[MAX_TERMS] = {0};
    double term[MAX_TERMS];
    for (int s = 0; s < samples->count; s++) {
        terms_at(dim, &white, samples->offset[s], term);
#pragma GCC unroll 10
        for (int i = 0; i < n; i++) {
            const double weighted = share * term[i];
            b[i] += weighted * (samples->value[s] - samples->value[0]);
#pragma GCC unroll 10
            for (int j = 0; j <= i; j++) {
                a[i][j] += weighted * term[j];
            }
        }
    }
    const double determinant = solve_normal(n, a, 1 + dim, RIDGE, b);

    /* The Hessian and the gradient in whitened coordinates, and then in the caller's. */
    terms_at(dim, &white, (const double[3]){0}, term);
    *fit = (Quadratic){.value = samples->value[0]};
    for (int i = 0; i < n; i++) {
        fit->value += b[i] * term[i];
    }
    FOR_SMALL (j, dim) {
        FOR_SMALL (k, j + 1) {
            fit->hessian[sym_at(j, k)] = (j == k ? 2 : M_SQRT2) * b[1 + dim + sym_at(j, k)];
            fit->bend += b[1 + dim + sym_at(j, k)] * b[1 + dim + sym_at(j, k)];
        }
    }
    fit->bend = sqrt(fit->bend);
    double slope[3];
    sym_apply(dim, fit->hessian, term + 1, slope);
    FOR_SMALL (j, dim) {
        FOR_SMALL (k, dim) {
            fit->gradient[k] += (b[1 + j] + slope[j]) * white.map.at[j][k];
        }
    }
    const Matrix back = matrix_transpose(&white.map);
    sym_congruence(dim, dim, &back, fit->hessian, fit->hessian);
    return samples->count >= n && determinant > WELL_POSED;
}

bool fit_quadratic(const Samples *samples, Quadratic *fit) {
    return samples->dim == 1   ? quadratic(1, samples, fit)
           : samples->dim == 2 ? quadratic(2, samples, fit)
                               : quadratic(3, samples, fit);
}

/* Whitened points have the identity as their normal matrix, but for round-off, which a second pass
 * over the residuals removes. */
INLINE Linear linear(int dim, Count count, int stride, const double *offset, const double *value) {
    enum { PASSES = 3 }; /* The last only measures. */
    const Whitening white = whiten(dim, count, stride, offset);
    Linear fit = {.whitening = white.map};
    double level = value[0];
    for (int pass = 0; pass < PASSES; pass++) {
        double mean = 0;
        double moment[3] = {0};
        fit.misfit = 0;
        for (Count i = 0; i < count; i++) {
            double centred[3];
            FOR_SMALL (k, dim) {
                centred[k] = offset[i * stride + k] - white.mean[k];
            }
            const double residual = value[i] - level - small_dot(dim, fit.gradient, centred);
            fit.misfit = real_max(fit.misfit, fabs(residual));
            mean += residual;
            FOR_SMALL (k, dim) {
                moment[k] += residual * centred[k];
            }
        }
        level += mean / (double)count;
        for (int j = 0; pass + 1 < PASSES && j < dim; j++) {
            const double slope = small_dot(dim, white.map.at[j], moment) / (double)count;
            FOR_SMALL (k, dim) {
                fit.gradient[k] += slope * white.map.at[j][k];
            }
        }
    }
    return fit;
}

Linear fit_linear(int dim, Count count, int stride, const double *offset, const double *value) {
    return dim == 1   ? linear(1, count, stride, offset, value)
           : dim == 2 ? linear(2, count, stride, offset, value)
                      : linear(3, count, stride, offset, value);
}

double linear_change(int dim, const Linear *fit, const double *step) {
    const double distrust = 1.5; /* Enough that a step or a ramp gets no new extreme. */
    double reach = 0;
    for (int k = 0; k < dim; k++) {
        reach += pow(small_dot(dim, fit->whitening.at[k], step), 2);
    }
    const double change = small_dot(dim, fit->gradient, step);
    return copysign(real_max(fabs(change) - distrust * fit->misfit * real_max(reach, 1), 0),
                    change);
}
