#include "base/eigen.h"
#include "base/random.h"
#include "support/suite.h"

/* A matrix with these values and random vectors, by a reflection. */
static void with_values(int n, const double *values, uint64_t *seed, double *s) {
    const double v[3] = {random_signed(seed), random_signed(seed), random_signed(seed)};
    Eigen eigen;
    for (int i = 0; i < n; i++) {
        eigen.value[i] = values[i];
        for (int k = 0; k < n; k++) {
            eigen.vector[i][k] = (i == k) - 2 * v[i] * v[k] / small_dot(n, v, v);
        }
    }
    eigen_compose(n, &eigen, s);
}

static const double SPECTRA[][3] = {
    {3, 1, -2},        {1, 1, 1}, {1, 0, 0},         {1, 1e-12, -1e-12},
    {1, 1 - 1e-9, -1}, {0, 0, 0}, {2e250, 1e250, 0}, {0, -1e-250, -3e-250}};

START_TEST(values_and_vectors_are_found_at_any_magnitude) {
    const double *values = SPECTRA[_i];
    const double tolerance = 1e-14 * fmax(fabs(values[0]), fabs(values[2]));
    uint64_t seed = 1;
    for (int trial = 0; trial < 60; trial++) {
        const int n = 1 + trial % 3;
        double s[6];
        double again[6];
        with_values(n, values, &seed, s);
        const Eigen eigen = eigen_of(n, s);
        eigen_compose(n, &eigen, again);
        for (int i = 0; i < n; i++) {
            ck_assert_double_le(fabs(eigen.value[i] - values[i]), tolerance);
            for (int j = 0; j <= i; j++) {
                ck_assert_double_le(fabs(again[sym_at(i, j)] - s[sym_at(i, j)]), tolerance);
                ck_assert_double_eq_tol(small_dot(n, eigen.vector[i], eigen.vector[j]), i == j,
                                        1e-14);
            }
        }
    }
}

START_TEST(a_lane_does_not_depend_on_its_neighbours) {
    uint64_t seed = 2;
    double s[LANES][6];
    Lanes packed[6];
    for (int lane = 0; lane < LANES; lane++) {
        with_values(3, SPECTRA[lane], &seed, s[lane]);
    }
    for (int k = 0; k < 6; k++) {
        packed[k] = (Lanes){s[0][k], s[1][k], s[2][k], s[3][k]};
    }
    const LaneEigen all = lanes_eigen(3, packed);
    for (int lane = 0; lane < LANES; lane++) {
        const double most = fmax(fmax(all.value[0][lane], all.value[1][lane]), all.value[2][lane]);
        ck_assert_double_eq(most, eigen_of(3, s[lane]).value[0]);
    }
}

START_TEST(the_absolute_value_and_the_mean_follow_the_values) {
    uint64_t seed = 3;
    double s[6];
    with_values(3, (const double[]){8e200, -1e200, -27e200}, &seed, s);
    sym_abs(3, s);
    ck_assert_double_eq_tol(sym_trace(3, s) / 36e200, 1, 1e-14);
    ck_assert_double_eq_tol(sym_mean_value(3, s) / 6e200, 1, 1e-13);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, values_and_vectors_are_found_at_any_magnitude, 0, COUNT_OF(SPECTRA));
    tcase_add_test(tests, a_lane_does_not_depend_on_its_neighbours);
    tcase_add_test(tests, the_absolute_value_and_the_mean_follow_the_values);
}
