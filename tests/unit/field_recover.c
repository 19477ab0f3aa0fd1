/* Recovered derivatives, and the function that a field makes of them. */
#include "base/eigen.h"
#include "base/random.h"
#include "field/field.h"
#include "field/recover.h"
#include "field/sharpen.h"
#include "mesh/locate_cell.h"
#include "support/shapes.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>

static const double HESSIAN[6] = {2, -1, -3, 0.5, 1.5, 4};
static const double SLOPE[3] = {1, -2, 0.5};

static double quadratic(int n, const double *x) {
    return 3 + small_dot(n, SLOPE, x) + sym_square(n, HESSIAN, x) / 2;
}

static const struct {
    LatticeKind kind;
    Count n;
    double jitter;
    const char *map;
} SHAPES[] = {
    {LATTICE_INTERVAL, 9, 0.3, "x"},   {LATTICE_SQUARE, 7, 0, "x;y"},
    {LATTICE_CRISSCROSS, 5, 0, "x;y"}, {LATTICE_SQUARE, 7, 0.3, "x-y/500;x+y/500"},
    {LATTICE_CUBE, 4, 0, "x;y;z"},     {LATTICE_CUBE, 4, 0.2, "x^2+x;y;z/100"},
};

START_TEST(a_quadratic_is_recovered_from_vertices_or_cells_however_thin) {
    const bool on_cells = _i % 2;
    Mesh mesh = shapes_mapped(SHAPES[_i / 2].kind, SHAPES[_i / 2].n, SHAPES[_i / 2].jitter,
                              SHAPES[_i / 2].map);
    const int n = mesh.dim;
    ck_assert_int_le(n, 3);
    double *values = POOL_NEW(&mesh.pool, double, mesh.cell_count + mesh.vertex_count);
    for (Count i = 0; i < (on_cells ? mesh.cell_count : mesh.vertex_count); i++) {
        double centroid[3] = {0};
        if (on_cells) {
            cell_centroid(&mesh, mesh.x, i, centroid);
        }
        values[i] = quadratic(n, on_cells ? centroid : mesh.x + i * n);
    }
    const Recovered out = {POOL_NEW(&mesh.pool, double, mesh.vertex_count),
                           POOL_NEW(&mesh.pool, double, mesh.vertex_count * 3),
                           POOL_NEW(&mesh.pool, double, mesh.vertex_count * 6)};
    recover_derivatives(&(RecoverInput){&mesh, mesh.x, values, on_cells, FULL_PRECISION, NULL},
                        out);
    double *sharp = POOL_COPY(&mesh.pool, double, out.hessian, mesh.vertex_count * 6);
    hessians_sharpen(&mesh, out.gradient, sharp);
    for (Count v = 0; v < mesh.vertex_count; v++) {
        ck_assert_double_eq_tol(out.value[v], quadratic(n, mesh.x + v * n), 1e-7);
        for (int k = 0; k < sym_size(n); k++) {
            ck_assert_double_eq_tol(out.hessian[v * sym_size(n) + k], HESSIAN[k], 2e-3);
            ck_assert_double_eq_tol(sharp[v * sym_size(n) + k], HESSIAN[k], 2e-3);
        }
    }
    mesh_free(&mesh);
}

/* The front crosses the cells' long diagonals, where the quadratic fit alone is worst. */
START_TEST(a_front_one_cell_wide_is_not_bent_along_itself) {
    Mesh mesh = _i ? test_cube(12, 0) : test_square(12, 0);
    const int n = mesh.dim;
    ck_assert_int_le(n, 3);
    const double across[3] = {1, 1, 1};
    const double along[3] = {1, -1, 0};
    double *values = POOL_NEW(&mesh.pool, double, mesh.vertex_count);
    for (Count v = 0; v < mesh.vertex_count; v++) {
        values[v] = tanh(40 * (small_dot(n, across, mesh.x + v * n) - 0.47 * n));
    }
    const Frame frame = frame_identity(n);
    Field *field = field_create(&(FieldData){&mesh, &frame, &frame, 1, false, values, NULL});
    field_recover(field);
    const double beside[3] = {0.5, 0.5, 0.5};
    double hessian[6];
    field_sample_derivative(field, 2, 1, beside, &(Index){-1}, hessian);
    ck_assert_double_gt(sym_square(n, hessian, across), 50);
    ck_assert_double_lt(sym_square(n, hessian, along), 1e-3 * sym_square(n, hessian, across));
    field_free(field);
    mesh_free(&mesh);
}

/* The viewer's coordinates are the field's, turned and at another scale. */
START_TEST(a_field_gives_a_quadratic_and_its_gradient_in_another_frame) {
    Mesh mesh = test_cube(4, 0.2);
    double *values = POOL_NEW(&mesh.pool, double, mesh.vertex_count);
    for (Count v = 0; v < mesh.vertex_count; v++) {
        values[v] = quadratic(3, mesh.x + 3 * v);
    }
    const Frame own = frame_identity(3);
    const Frame viewer = {2, {0.5, 0.5, 0.5}, 0.25, {{0.6, 0.8, 0}, {0, 0, 1}}};
    Field *field = field_create(&(FieldData){&mesh, &own, &viewer, 1, false, values, NULL});
    field_recover(field);
    uint64_t seed = 1;
    Index hint = -1;
    for (int trial = 0; trial < 50; trial++) {
        const double x[2] = {random_signed(&seed), random_signed(&seed)};
        double value = 0;
        double gradient[2];
        field_evaluate(field, 1, x, &hint, &value, gradient);
        double world[3];
        frame_to_world(&viewer, x, world);
        ck_assert_double_eq_tol(value, quadratic(3, world), 1e-7);
        for (int k = 0; k < 2; k++) {
            const double step = 1e-6;
            frame_to_world(&viewer,
                           (const double[]){x[0] + (k == 0) * step, x[1] + (k == 1) * step}, world);
            const double ahead = quadratic(3, world);
            frame_to_world(&viewer, x, world);
            ck_assert_double_eq_tol(gradient[k], (ahead - quadratic(3, world)) / step, 1e-5);
        }
    }
    field_free(field);
    mesh_free(&mesh);
}

START_TEST(a_field_is_not_extrapolated) {
    Mesh mesh = test_square(4, 0.2);
    const Frame frame = frame_identity(2);
    Field *field = field_create(&(FieldData){&mesh, &frame, &frame, 2, false, mesh.x, NULL});
    Index hint = -1;
    double value[2];
    const double distance = field_sample(field, 1, (const double[]){-2, 0.4}, &hint, value);
    ck_assert_double_eq_tol(distance, 2, 1e-14);
    ck_assert_double_eq_tol(value[0], 0, 1e-14);
    ck_assert_double_eq_tol(value[1], 0.4, 1e-14);
    field_free(field);
    mesh_free(&mesh);
}

START_TEST(a_linear_field_is_known_through_its_rounding) {
    static const int digits[] = {17, 12, 6, 0};
    static const double precision[] = {FULL_PRECISION, 5e-12, 5e-6, FLT_EPSILON / 2};
    Mesh mesh = test_square(12, 0.3);
    double *values = POOL_NEW(&mesh.pool, double, mesh.vertex_count);
    for (Count v = 0; v < mesh.vertex_count; v++) {
        const double exact = 300 + small_dot(2, SLOPE, mesh.x + 2 * v);
        char text[40];
        snprintf(text, sizeof text, "%.*g", digits[_i], exact);
        values[v] = digits[_i] ? strtod(text, NULL) : (double)(float)exact;
    }
    const RecoverInput input = {
        &mesh, mesh.x, values, false, values_precision(values, mesh.vertex_count), NULL};
    ck_assert_double_eq_tol(input.precision / precision[_i], 1, 1e-9);
    double gradient[3];
    ck_assert(recover_linear(&input, gradient));
    ck_assert_double_eq_tol(gradient[1], SLOPE[1], 1e-3);
    values[50] += 0.01;
    ck_assert(!recover_linear(&input, gradient));
    mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_quadratic_is_recovered_from_vertices_or_cells_however_thin, 0,
                        2 * COUNT_OF(SHAPES));
    tcase_add_test(tests, a_field_gives_a_quadratic_and_its_gradient_in_another_frame);
    tcase_add_test(tests, a_field_is_not_extrapolated);
    tcase_add_loop_test(tests, a_front_one_cell_wide_is_not_bent_along_itself, 0, 2);
    tcase_add_loop_test(tests, a_linear_field_is_known_through_its_rounding, 0, 4);
}
