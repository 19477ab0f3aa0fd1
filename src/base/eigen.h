/* Eigenvalues and eigenvectors of symmetric matrices of size one to three, by Jacobi's rotations.
 * For size two that is the closed form. For size three it takes three or four sweeps, and unlike
 * the roots of the cubic it keeps small eigenvalues accurate beside a large one. */
#pragma once

#include "base/lanes_math.h"
#include "base/small.h"

/* vector[k] is the unit eigenvector of value[k]. They are in no order. */
typedef struct {
    Lanes value[3], vector[3][3];
} LaneEigen;

/* Turns axes p and q so that the packed matrix `a` has a zero at (p, q). Lanes where that entry is
 * round-off already are left as they are. Returns whether any lane turned. */
INLINE bool eigen_rotate(int n, int p, int q, Lanes *a, LaneEigen *eigen) {
    const LaneMask needed = lanes_abs(a[sym_at(p, q)]) > 0x1p-56;
    if (!lanes_any(needed)) {
        return false;
    }
    const Lanes off = a[sym_at(p, q)];
    const Lanes gap = (a[sym_at(q, q)] - a[sym_at(p, p)]) / 2;
    const Lanes tangent =
        lanes_where(needed, off / (gap + lanes_times_sign(lanes_sqrt(gap * gap + off * off), gap)));
    const Lanes cosine = 1 / lanes_sqrt(1 + tangent * tangent);
    const Lanes sine = tangent * cosine;
    a[sym_at(p, p)] -= tangent * off;
    a[sym_at(q, q)] += tangent * off;
    a[sym_at(p, q)] = lanes_where(~needed, off);
    if (n == 3) {
        const int r = 3 - p - q;
        const Lanes rp = a[sym_at(r, p)];
        a[sym_at(r, p)] = cosine * rp - sine * a[sym_at(r, q)];
        a[sym_at(r, q)] = sine * rp + cosine * a[sym_at(r, q)];
    }
    FOR_SMALL (k, n) {
        const Lanes first = eigen->vector[p][k];
        eigen->vector[p][k] = cosine * first - sine * eigen->vector[q][k];
        eigen->vector[q][k] = sine * first + cosine * eigen->vector[q][k];
    }
    return true;
}

/* `s` is packed and finite, of any magnitude. */
INLINE LaneEigen lanes_eigen(int n, const Lanes *s) {
    enum { MAX_SWEEPS = 8 };
    Lanes size = lanes_all(DBL_MIN);
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            size = lanes_max(size, lanes_abs(s[sym_at(i, j)]));
        }
    }
    const Lanes shrink = 1 / size;
    Lanes a[6];
    LaneEigen eigen;
    FOR_SMALL (i, n) {
        FOR_SMALL (j, n) {
            a[sym_at(i, j)] = s[sym_at(i, j)] * shrink;
            eigen.vector[i][j] = lanes_all(i == j);
        }
    }
    if (n == 2) {
        eigen_rotate(n, 0, 1, a, &eigen);
    }
    for (int sweep = 0, turned = n == 3; turned && sweep < MAX_SWEEPS; sweep++) {
        turned = eigen_rotate(n, 0, 1, a, &eigen);
        turned |= eigen_rotate(n, 0, 2, a, &eigen);
        turned |= eigen_rotate(n, 1, 2, a, &eigen);
    }
    FOR_SMALL (k, n) {
        eigen.value[k] = a[sym_at(k, k)] * size;
    }
    return eigen;
}

/* The packed matrix with these values and vectors. */
INLINE void lanes_eigen_compose(int n, const LaneEigen *eigen, Lanes *s) {
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            Lanes sum = lanes_all(0);
            FOR_SMALL (k, n) {
                sum += eigen->value[k] * eigen->vector[k][i] * eigen->vector[k][j];
            }
            s[sym_at(i, j)] = sum;
        }
    }
}

/* One matrix, with its values in descending order. */
typedef struct {
    double value[3], vector[3][3];
} Eigen;

Eigen eigen_of(int n, const double *s);
Eigen eigen_by_size(int n, const double *s); /* In descending order of |value| instead. */
void eigen_compose(int n, const Eigen *eigen, double *s);

/* Replaces the packed matrix S by |S|, which has its vectors and the sizes of its values. */
void sym_abs(int n, double *s);

/* out = A S A', where A is `rows` by `columns`. `out` may be `s`. */
INLINE void sym_congruence(int rows, int columns, const Matrix *a, const double *s, double *out) {
    double half[3][3];
    FOR_SMALL (i, rows) {
        sym_apply(columns, s, a->at[i], half[i]);
    }
    FOR_SMALL (i, rows) {
        FOR_SMALL (j, i + 1) {
            out[sym_at(i, j)] = small_dot(columns, half[i], a->at[j]);
        }
    }
}

INLINE Matrix matrix_transpose(const Matrix *a) {
    Matrix transpose;
    FOR_SMALL (i, 3) {
        FOR_SMALL (j, 3) {
            transpose.at[i][j] = a->at[j][i];
        }
    }
    return transpose;
}

INLINE double sym_trace(int n, const double *s) {
    double sum = 0;
    FOR_SMALL (k, n) {
        sum += s[sym_at(k, k)];
    }
    return sum;
}

/* det(S)^(1/n), the geometric mean of the values of a positive definite matrix of any magnitude. */
double sym_mean_value(int n, const double *s);

/* S = value I */
INLINE void sym_set_scalar(int n, double value, double *s) {
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            s[sym_at(i, j)] = i == j ? value : 0;
        }
    }
}

/* S = v v' */
INLINE void sym_set_outer(int n, const double *v, double *s) {
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            s[sym_at(i, j)] = v[i] * v[j];
        }
    }
}

/* v' S v */
INLINE double sym_square(int n, const double *s, const double *v) {
    double sum = 0;
    FOR_SMALL (i, n) {
        double row = s[sym_at(i, i)] * v[i];
        FOR_SMALL (j, i) {
            row += 2 * s[sym_at(i, j)] * v[j];
        }
        sum += row * v[i];
    }
    return sum;
}
