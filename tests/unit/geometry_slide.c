/* Sliding on flat, reconstructed and exact shapes. */
#include "support/shapes.h"
#include "support/suite.h"

static const char *const CIRCLE = "cos(2*pi*x);sin(2*pi*x)";
static const char *const ELLIPSE = "1.5*cos(2*pi*x);sin(2*pi*x)";
static const char *const TORUS =
    "(2+cos(2*pi*y))*cos(2*pi*x);(2+cos(2*pi*y))*sin(2*pi*x);sin(2*pi*y)";
static const char *const ON_TORUS = "sqrt((2-sqrt(x^2+y^2))^2+z^2)-1";
static const char *const ON_SPHERE = "sqrt(x^2+y^2+z^2)-1";

/* The distance from the true shape after a shake. */
static double error_after_shake(Mesh mesh, BoundaryShape shape, double reach,
                                const char *distance) {
    Bench bench = {.mesh = mesh, .options.shape = shape};
    bench_build(&bench);
    ck_assert_int_eq(bench_count(&bench, mesh.dim), mesh.vertex_count);
    bench_shake(&bench, reach, 1);
    const double error = bench_worst(&bench, distance);
    bench_free(&bench);
    return error;
}

START_TEST(boxes_keep_their_sides_exactly) {
    Bench bench = {.mesh = test_box(_i, 6, 0.2)};
    bench_build(&bench);
    ck_assert(!bench.bound->curved);
    ck_assert_int_eq(bench_count(&bench, 0), 1 << _i);
    ck_assert_int_eq(bench_count(&bench, 1), 5 * (_i << (_i - 1)));
    bench_shake(&bench, 0.05, 1);
    Count moved = 0;
    for (Count i = 0; i < bench.mesh.vertex_count * _i; i++) {
        const double start = bench.mesh.x[i];
        ck_assert(bench.x[i] == start || (start != 0 && start != 1));
        moved += bench.x[i] != start;
    }
    ck_assert_int_eq(moved, _i == 1 ? 0 : _i == 2 ? 20 : 60 + 2 * 150);
    ck_assert_double_eq(geometry_drift(bench.geometry, bench.x, bench.feet), 0);
    bench_free(&bench);
}

START_TEST(slanted_faces_stay_flat) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_CUBE, 5, 0.2, "x+0.3*y;y+0.2*z;z")};
    bench_build(&bench);
    ck_assert(!bench.bound->curved);
    bench_shake(&bench, 0.05, 2);
    double volume = 0;
    for (Count cell = 0; cell < bench.mesh.cell_count; cell++) {
        volume += simplex_measure(3, 3, bench.x, bench.mesh.cells + 4 * cell);
    }
    ck_assert_double_eq_tol(volume, 1, 1e-14);
    bench_free(&bench);
}

START_TEST(reconstruction_beats_the_facets) {
    const struct {
        LatticeKind kind;
        Count n, round;
        const char *map, *distance;
        double gain;
    } cases[] = {{LATTICE_INTERVAL, 40, 40, CIRCLE, ON_SPHERE, 100},
                 {LATTICE_INTERVAL, 80, 80, ELLIPSE, "sqrt(x^2/2.25+y^2)-1", 20},
                 {LATTICE_ICOSPHERE, 8, 40, NULL, ON_SPHERE, 50},
                 {LATTICE_SQUARE, 48, 48, TORUS, ON_TORUS, 8}},
      c = cases[_i];
    const double reach = 3.0 / (double)c.round;
    const double facets = error_after_shake(shapes_mapped(c.kind, c.n, 0.15, c.map),
                                            BOUNDARY_FACETS, reach, c.distance);
    const double smooth = error_after_shake(shapes_mapped(c.kind, c.n, 0.15, c.map),
                                            BOUNDARY_SMOOTH, reach, c.distance);
    const double finer = error_after_shake(shapes_mapped(c.kind, 2 * c.n, 0.15, c.map),
                                           BOUNDARY_SMOOTH, reach / 2, c.distance);
    ck_assert_double_lt(c.gain * smooth, facets);
    ck_assert_double_lt(5 * finer, smooth);
}

START_TEST(projection_is_idempotent) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_SQUARE, 24, 0.2, TORUS)};
    bench.options.shape = _i == 1 ? BOUNDARY_FACETS : BOUNDARY_SMOOTH;
    bench.options.surface = _i == 2 ? bench_expr(&bench, ON_TORUS) : NULL;
    bench_build(&bench);
    const Count size = 3 * bench.mesh.vertex_count;
    geometry_project(bench.geometry, bench.x, bench.feet);
    ck_assert_mem_eq(bench.x, bench.mesh.x, (size_t)size * sizeof(double));
    bench_shake(&bench, 0.3, 3);
    const double *once = POOL_COPY(&bench.pool, double, bench.x, size);
    geometry_home(bench.geometry, bench.feet);
    geometry_project(bench.geometry, bench.x, bench.feet);
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        ck_assert_double_lt(small_distance(3, bench.x + 3 * v, once + 3 * v), 1e-7);
    }
    const double drift = geometry_drift(bench.geometry, bench.x, bench.feet);
    ck_assert(_i == 1 ? drift < 1e-12 : drift > 0.01 && drift < 0.06);
    bench_free(&bench);
}

START_TEST(a_vertex_slides_many_cells_at_once) {
    Bench bench = {.mesh = _i ? test_icosphere(16, 0.2)
                              : shapes_mapped(LATTICE_INTERVAL, 90, 0.2, CIRCLE)};
    bench_build(&bench);
    const int space = bench.mesh.space;
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        const double *from = bench.mesh.x + space * v;
        bench.x[space * v] = cos(2) * from[0] - sin(2) * from[1];
        bench.x[space * v + 1] = sin(2) * from[0] + cos(2) * from[1];
    }
    const double *goal = POOL_COPY(&bench.pool, double, bench.x, (space * bench.mesh.vertex_count));
    geometry_project(bench.geometry, bench.x, bench.feet);
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        ck_assert_double_lt(small_distance(space, bench.x + space * v, goal + space * v), 1e-4);
    }
    ck_assert_int_eq(geometry_flipped(bench.geometry, bench.x, bench.feet, NULL), 0);
    bench_free(&bench);
}

/* A step h along the tangent space leaves the shape by O(h^2) and the fit's error alone. */
START_TEST(tangents_match_the_projection) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_SQUARE, 32, 0.1, "x;y;0.2*sin(3*x+2*y)")};
    bench.options.surface = _i ? bench_expr(&bench, "z-0.2*sin(3*x+2*y)") : NULL;
    bench_build(&bench);
    bench_shake(&bench, 0.01, 4);
    const Count count = bench.mesh.vertex_count;
    double *projectors = POOL_NEW(&bench.pool, double, 6 * count);
    geometry_tangents(bench.geometry, bench.x, bench.feet, projectors);
    for (Count v = 0; v < count; v++) {
        double step[3];
        const double *p = projectors + 6 * v;
        ck_assert_double_eq_tol(p[0] + p[2] + p[5], bench_freedom(&bench, v), 1e-12);
        sym_apply(3, p, (double[]){1e-5, -2e-5, 1e-5}, step);
        for (int k = 0; k < 3; k++) {
            bench.x[3 * v + k] += step[k];
        }
    }
    const double *stepped = POOL_COPY(&bench.pool, double, bench.x, 3 * count);
    geometry_project(bench.geometry, bench.x, bench.feet);
    for (Count v = 0; v < count; v++) {
        ck_assert_double_lt(small_distance(3, bench.x + 3 * v, stepped + 3 * v), _i ? 1e-8 : 2e-7);
    }
    bench_free(&bench);
}

START_TEST(rims_stay_on_the_surface_and_in_their_plane) {
    Bench bench = {
        .mesh = shapes_mapped(LATTICE_SQUARE, 12, 0.2, "(1+y)*cos(2*pi*x);(1+y)*sin(2*pi*x);y")};
    bench.options.surface = bench_expr(&bench, "x^2+y^2-(1+z)^2");
    bench_build(&bench);
    ck_assert_int_eq(bench_count(&bench, 1), 24);
    bench_shake(&bench, 0.05, 5);
    ck_assert_double_lt(bench_worst(&bench, "x^2+y^2-(1+z)^2"), 1e-13);
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        if (bench_freedom(&bench, v) < 2) {
            ck_assert_double_eq_tol(bench.x[3 * v + 2], bench.mesh.x[3 * v + 2], 1e-15);
        }
    }
    bench_free(&bench);
}

START_TEST(the_lemniscate_keeps_its_branches) {
    enum { COUNT = 60 };
    double x[COUNT][2];
    for (int i = 0; i < COUNT; i++) {
        const double t = 2 * M_PI * i / COUNT, scale = 2 / (1 + sin(t) * sin(t));
        x[i][0] = scale * cos(t);
        x[i][1] = scale * cos(t) * sin(t);
    }
    Bench bench = {.mesh = shapes_polyline(2, COUNT, x[0], true)};
    bench.options.surface = bench_expr(&bench, "(x^2+y^2)^2-4*(x^2-y^2)");
    bench_build(&bench);
    ck_assert_int_eq(bench_count(&bench, 1), COUNT);
    for (int power = 1; power < 16; power++) {
        COPY(bench.x, bench.mesh.x, 2 * COUNT);
        bench_shake(&bench, 0.4 * pow(10, -power), (uint64_t)power);
        ck_assert_double_lt(bench_worst(&bench, "(x^2+y^2)^2-4*(x^2-y^2)"), 1e-12);
        ck_assert_int_eq(geometry_flipped(bench.geometry, bench.x, bench.feet, NULL), 0);
        double projectors[COUNT][3], shape[COUNT][3];
        geometry_tangents(bench.geometry, bench.x, bench.feet, projectors[0]);
        geometry_curvature(bench.geometry, bench.x, bench.feet, shape[0]);
        ck_assert_double_eq_tol(projectors[15][1], 0.5, 0.01);
        ck_assert_double_eq_tol(projectors[45][1], -0.5, 0.01);
        for (int i = 0; i < COUNT; i++) {
            const double radius = hypot(bench.x[2 * i], bench.x[2 * i + 1]);
            ck_assert_double_eq_tol(fabs(shape[i][0] + shape[i][2]), 0.75 * radius, 1e-3);
        }
    }
    bench_free(&bench);
}

START_TEST(curvature_is_the_shape_operator) {
    Bench bench = {
        .mesh = shapes_mapped(LATTICE_SQUARE, 40, 0.15, "0.5*cos(2*pi*x);0.5*sin(2*pi*x);3*y")};
    bench.options.surface = _i ? bench_expr(&bench, "x^2+y^2-0.25") : NULL;
    bench_build(&bench);
    bench_shake(&bench, 0.03, 6);
    double *shape = POOL_NEW(&bench.pool, double, 6 * bench.mesh.vertex_count);
    geometry_curvature(bench.geometry, bench.x, bench.feet, shape);
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        const double *s = shape + 6 * v, tolerance = _i ? 1e-12 : 0.1;
        ck_assert_double_eq_tol(fabs(s[0] + s[2]), 2, tolerance);
        ck_assert_double_eq_tol(s[5], 0, tolerance);
    }
    bench_free(&bench);
}

START_TEST(a_cell_that_turns_over_is_found) {
    Bench bench = {.mesh =
                       _i ? test_icosphere(6, 0) : shapes_mapped(LATTICE_INTERVAL, 30, 0, CIRCLE)};
    bench_build(&bench);
    const int space = bench.mesh.space;
    const Count from = bench.mesh.cells[0], past = bench.mesh.cells[1];
    for (int k = 0; k < space; k++) {
        bench.x[from * space + k] += 1.4 * (bench.x[past * space + k] - bench.x[from * space + k]);
    }
    geometry_project(bench.geometry, bench.x, bench.feet);
    uint8_t *flipped = POOL_NEW(&bench.pool, uint8_t, bench.mesh.cell_count);
    ck_assert_int_ge(geometry_flipped(bench.geometry, bench.x, bench.feet, flipped), 1);
    ck_assert(flipped[0]);
    bench_free(&bench);
}

START_TEST(other_positions_have_their_own_shapes) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_INTERVAL, 60, 0.1, ELLIPSE)};
    bench.options.surface = bench_expr(&bench, "x^2/2.25+y^2-1");
    bench_build(&bench);
    for (Count v = 0; v < 60; v++) {
        bench.x[2 * v] /= 1.5;
    }
    Geometry *original = bench.geometry;
    bench.geometry = geometry_on(original, POOL_COPY(&bench.pool, double, bench.x, 120));
    bench_shake(&bench, 0.1, 7);
    ck_assert_double_lt(bench_worst(&bench, ON_SPHERE), 1e-5);
    bench_free(&bench);
    geometry_free(original);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, boxes_keep_their_sides_exactly, 1, 4);
    tcase_add_test(tests, slanted_faces_stay_flat);
    tcase_add_loop_test(tests, reconstruction_beats_the_facets, 0, 4);
    tcase_add_loop_test(tests, projection_is_idempotent, 0, 3);
    tcase_add_loop_test(tests, a_vertex_slides_many_cells_at_once, 0, 2);
    tcase_add_loop_test(tests, tangents_match_the_projection, 0, 2);
    tcase_add_test(tests, rims_stay_on_the_surface_and_in_their_plane);
    tcase_add_test(tests, the_lemniscate_keeps_its_branches);
    tcase_add_loop_test(tests, curvature_is_the_shape_operator, 0, 2);
    tcase_add_loop_test(tests, a_cell_that_turns_over_is_found, 0, 2);
    tcase_add_test(tests, other_positions_have_their_own_shapes);
}
