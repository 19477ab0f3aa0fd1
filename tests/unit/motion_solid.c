/* The elastic solid that follows a motion, and the bodies' paths. */
#include "linear/vector.h"
#include "motion/path.h"
#include "motion/solid.h"
#include "support/meshes.h"
#include "support/suite.h"

static Mesh mesh_of(int number) {
    return number == 0 ? test_icosphere(2, 0.2) : test_box(number, 3, 0.2);
}

static double *wobble(Count length, double size, Pool *pool) {
    double *v = POOL_NEW(pool, double, length);
    for (Count i = 0; i < length; i++) {
        v[i] = size * sin((double)(i * i));
    }
    return v;
}

START_TEST(the_gradient_matches_finite_differences) {
    Mesh mesh = mesh_of(_i);
    Pool *pool = &mesh.pool;
    const Count length = mesh.vertex_count * mesh.space;
    const Solid solid = solid_create(&mesh, mesh.x, wobble(mesh.vertex_count, 0, pool), pool);
    double *x = wobble(length, 0.03, pool), *gradient = POOL_NEW(pool, double, length);
    vector_add(length, x, 1.1, mesh.x, x);
    Assembly assembly = assembly_create(&mesh);
    solid_derivatives(&solid, x, &assembly, gradient);
    const double h = 1e-6;
    for (Count i = 0; i < length; i++) {
        x[i] += h;
        const double above = solid_compare(&solid, mesh.x, x).energy;
        x[i] -= 2 * h;
        const double below = solid_compare(&solid, mesh.x, x).energy;
        x[i] += h;
        ck_assert_double_eq_tol(gradient[i], (above - below) / (2 * h), 1e-5);
    }
    assembly_free(&assembly);
    mesh_free(&mesh);
}

START_TEST(the_hessian_is_exact_at_rest) {
    Mesh mesh = mesh_of(_i);
    Pool *pool = &mesh.pool;
    const Count length = mesh.vertex_count * mesh.space;
    const Solid solid = solid_create(&mesh, mesh.x, wobble(mesh.vertex_count, 0, pool), pool);
    const double *step = wobble(length, 1e-7, pool);
    double *x = POOL_NEW(pool, double, 3 * length), *gradient = x + length, *model = x + 2 * length;
    Assembly assembly = assembly_create(&mesh);
    solid_derivatives(&solid, mesh.x, &assembly, gradient);
    edge_matrix_apply(&assembly.matrix, NULL, step, model);
    vector_add(length, mesh.x, 1, step, x);
    solid_derivatives(&solid, x, &assembly, gradient);
    for (Count i = 0; i < length; i++) {
        ck_assert_double_eq_tol(gradient[i], model[i], 1e-8);
    }
    assembly_free(&assembly);
    mesh_free(&mesh);
}

/* Half a turn, in the plane and about a slanting axis. */
START_TEST(a_turning_body_keeps_its_size) {
    Mesh mesh = test_box(_i, 2, 0.2);
    double *goal = POOL_NEW(&mesh.pool, double, (mesh.vertex_count * _i));
    const Vec axis = _i == 2 ? (Vec){0, 0, 1} : vec_unit((Vec){1, 2, 3});
    for (Count v = 0; v < mesh.vertex_count; v++) {
        const Vec x = vec_load(_i, mesh.x, v);
        vec_store(_i, goal, v, vec_step(x, -2, vec_reject(x, axis)));
    }
    const Index *movers = POOL_NEW(&mesh.pool, Index, mesh.vertex_count);
    const Path path = path_create(&mesh, movers, mesh.x, goal, &mesh.pool);
    ck_assert_double_eq_tol(path.most_angle, M_PI, 1e-9);
    for (Count i = 0; i < path.count; i++) {
        ck_assert_double_eq_tol(vec_norm(vec_sub(path_at(&path, i, 0.5), path_at(&path, 0, 0.5))),
                                vec_norm(vec_sub(path.start[i], path.start[0])), 1e-9);
        ck_assert_double_lt(vec_norm(vec_sub(path_at(&path, i, 1 - 1e-9), path.goal[i])), 1e-8);
    }
    mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_gradient_matches_finite_differences, 0, 4);
    tcase_add_loop_test(tests, the_hessian_is_exact_at_rest, 1, 4);
    tcase_add_loop_test(tests, a_turning_body_keeps_its_size, 2, 4);
}
