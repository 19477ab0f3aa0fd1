#include "base/eigen.h"

#include "base/memory.h"

INLINE Eigen first_lane(int n, const double *s) {
    Lanes packed[6];
    for (int k = 0; k < sym_size(n); k++) {
        packed[k] = lanes_all(s[k]);
    }
    const LaneEigen all = lanes_eigen(n, packed);
    Eigen eigen = {{0}, {{0}}};
    FOR_SMALL (i, n) {
        eigen.value[i] = all.value[i][0];
        FOR_SMALL (k, n) {
            eigen.vector[i][k] = all.vector[i][k][0];
        }
    }
    return eigen;
}

DISPATCHED static Eigen unordered(int n, const double *s) {
    return n == 1 ? first_lane(1, s) : n == 2 ? first_lane(2, s) : first_lane(3, s);
}

INLINE bool is_before(bool by_size, double a, double b) {
    return by_size ? fabs(a) > fabs(b) : a > b;
}

INLINE Eigen ordered(int n, const double *s, bool by_size) {
    Eigen eigen = unordered(n, s);
    for (int i = 1; i < n; i++) {
        for (int j = i; j > 0 && is_before(by_size, eigen.value[j], eigen.value[j - 1]); j--) {
            SWAP(double, eigen.value[j], eigen.value[j - 1]);
            FOR_SMALL (k, 3) {
                SWAP(double, eigen.vector[j][k], eigen.vector[j - 1][k]);
            }
        }
    }
    return eigen;
}

Eigen eigen_of(int n, const double *s) {
    return ordered(n, s, false);
}

Eigen eigen_by_size(int n, const double *s) {
    return ordered(n, s, true);
}

void eigen_compose(int n, const Eigen *eigen, double *s) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (int k = 0; k < n; k++) {
                sum += eigen->value[k] * eigen->vector[k][i] * eigen->vector[k][j];
            }
            s[sym_at(i, j)] = sum;
        }
    }
}

void sym_abs(int n, double *s) {
    Eigen eigen = unordered(n, s);
    for (int k = 0; k < n; k++) {
        eigen.value[k] = fabs(eigen.value[k]);
    }
    eigen_compose(n, &eigen, s);
}

double sym_mean_value(int n, const double *s) {
    if (n == 1) {
        return s[0];
    }
    const double first = s[2] - s[1] * (s[1] / s[0]); /* The pivots after s[0]. */
    if (n == 2) {
        return s[0] * sqrt(real_max(first / s[0], DBL_MIN));
    }
    const double off = s[4] - s[3] * (s[1] / s[0]);
    const double second = s[5] - s[3] * (s[3] / s[0]) - off * (off / first);
    return s[0] * cbrt(real_max(first / s[0] * (second / s[0]), DBL_MIN));
}
