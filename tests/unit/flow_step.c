/* The size of a step, and the geometric parts of LTZ02's algorithm. */
#include "base/random.h"
#include "flow/li_tang_zhang.h"
#include "flow/strain.h"
#include "linear/vector.h"
#include "support/meshes.h"
#include "support/suite.h"

START_TEST(a_uniform_swelling_has_its_own_strain) {
    Mesh mesh = _i < 4 ? test_box(_i, 3, 0.2) : test_icosphere(2, 0.2);
    const Count length = mesh.vertex_count * mesh.space;
    double *step = POOL_NEW(&mesh.pool, double, length);
    for (Count i = 0; i < length; i++) {
        step[i] = 0.01 * mesh.x[i] + 5;
    }
    const Strain strain = strain_of(&mesh, mesh.x, step);
    ck_assert_double_eq_tol(strain.rms, 0.01, 1e-12);
    ck_assert_double_eq_tol(strain.max, 0.01, 1e-12);
    double *each = POOL_NEW(&mesh.pool, double, mesh.vertex_count);
    strain_at_vertices(&mesh, mesh.x, step, each);
    ck_assert_double_eq_tol(each[mesh.vertex_count - 1], 0.01, 1e-12);
    mesh_free(&mesh);
}

START_TEST(the_limit_is_where_the_first_cell_flattens) {
    Mesh mesh = test_box(1 + _i % 3, 3, 0.2);
    const Count length = mesh.vertex_count * mesh.space;
    double *dx = POOL_NEW(&mesh.pool, double, 2 * length);
    double *moved = dx + length;
    uint64_t seed = (uint64_t)_i;
    for (Count i = 0; i < length; i++) {
        dx[i] = i < mesh.space ? 3 : random_signed(&seed);
    }
    const double limit = li_tang_zhang_limit(&mesh, mesh.x, dx, 10);
    for (int k = 1; k <= 101; k++) {
        vector_add(length, mesh.x, limit * (k - 0.5) / 100, dx, moved);
        ck_assert((test_folds(&mesh, moved) > 0) == (k == 101));
    }
    mesh_free(&mesh);
}

/* Where x = 3 xi, a logical vertex that lies ahead of its place sends the physical one back. */
START_TEST(the_displacement_follows_the_map) {
    Mesh mesh = test_box(_i, 3, 0.2);
    const Count length = mesh.vertex_count * mesh.space;
    double *x = POOL_NEW(&mesh.pool, double, 3 * length);
    double *dxi = x + length;
    double *dx = dxi + length;
    uint64_t seed = 1;
    for (Count i = 0; i < length; i++) {
        x[i] = 3 * mesh.x[i];
        dxi[i] = random_signed(&seed);
    }
    li_tang_zhang_displacement(&mesh, x, mesh.x, dxi, dx);
    for (Count i = 0; i < length; i++) {
        ck_assert_double_eq_tol(dx[i], -3 * dxi[i], 1e-12);
    }
    mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_uniform_swelling_has_its_own_strain, 1, 5);
    tcase_add_loop_test(tests, the_limit_is_where_the_first_cell_flattens, 0, 18);
    tcase_add_loop_test(tests, the_displacement_follows_the_map, 1, 4);
}
