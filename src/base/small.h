/* Vectors and matrices of size one to three. A symmetric matrix is packed as
 * xx, xy, yy, xz, yz, zz, so that a smaller one is the start of a larger. */
#pragma once

#include "base/types.h"

#include <math.h>

typedef struct {
    double at[3][3]; /* [row][column] */
} Matrix;

/* Runs CALL(n) with the size as a constant. */
#define SIZE_SPECIALISE(n, CALL)                                                                   \
    do {                                                                                           \
        if ((n) == 1) {                                                                            \
            CALL(1);                                                                               \
        } else if ((n) == 2) {                                                                     \
            CALL(2);                                                                               \
        } else {                                                                                   \
            CALL(3);                                                                               \
        }                                                                                          \
    } while (0)

INLINE int sym_size(int n) {
    return n * (n + 1) / 2;
}

INLINE int sym_at(int i, int j) {
    return i >= j ? sym_size(i) + j : sym_size(j) + i;
}

/* d!, the ratio of det E to the measure of a simplex with the edge matrix E. */
INLINE double factorial(int d) {
    return d == 3 ? 6 : d == 2 ? 2 : 1;
}

INLINE double small_dot(int n, const double *a, const double *b) {
    double sum = 0;
    FOR_SMALL (k, n) {
        sum += a[k] * b[k];
    }
    return sum;
}

INLINE double small_distance(int n, const double *a, const double *b) {
    double sum = 0;
    FOR_SMALL (k, n) {
        sum += (a[k] - b[k]) * (a[k] - b[k]);
    }
    return sqrt(sum);
}

INLINE void small_cross(const double *a, const double *b, double *out) {
    FOR_SMALL (k, 3) {
        out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
    }
}

/* out = S v; `out` and `v` are distinct. */
INLINE void sym_apply(int n, const double *s, const double *v, double *out) {
    FOR_SMALL (i, n) {
        double sum = 0;
        FOR_SMALL (j, n) {
            sum += s[sym_at(i, j)] * v[j];
        }
        out[i] = sum;
    }
}

/* Entry (i, j) of the cofactor matrix, for any array `a` of numbers or Lanes and n > 1. */
#define COFACTOR(n, a, i, j)                                                                       \
    ((n) == 2 ? ((i) == (j) ? 1.0 : -1.0) * (a)[((i) + 1) % 2][((j) + 1) % 2]                      \
              : (a)[((i) + 1) % 3][((j) + 1) % 3] * (a)[((i) + 2) % 3][((j) + 2) % 3] -            \
                    (a)[((i) + 1) % 3][((j) + 2) % 3] * (a)[((i) + 2) % 3][((j) + 1) % 3])

INLINE double matrix_det(int n, const Matrix *a) {
    double det = 0;
    FOR_SMALL (j, n) {
        det += a->at[0][j] * (n == 1 ? 1.0 : COFACTOR(n, a->at, 0, j));
    }
    return det;
}

INLINE Matrix matrix_inverse(int n, const Matrix *a) {
    const double scale = 1 / matrix_det(n, a);
    Matrix inverse = {{{0}}};
    FOR_SMALL (i, n) {
        FOR_SMALL (j, n) {
            inverse.at[j][i] = scale * (n == 1 ? 1.0 : COFACTOR(n, a->at, i, j));
        }
    }
    return inverse;
}

INLINE Matrix sym_unpack(int n, const double *s) {
    Matrix a = {{{0}}};
    FOR_SMALL (i, n) {
        FOR_SMALL (j, n) {
            a.at[i][j] = s[sym_at(i, j)];
        }
    }
    return a;
}

INLINE void sym_pack(int n, const Matrix *a, double *s) {
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            s[sym_at(i, j)] = a->at[i][j];
        }
    }
}
