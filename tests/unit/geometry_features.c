/* Corners, ridges and borders that are found in the cells and in the marks. */
#include "geometry/vec.h"
#include "support/shapes.h"
#include "support/suite.h"

static void assert_counts(Bench *bench, Count fixed, Count on_curves) {
    bench_build(bench);
    ck_assert_int_eq(bench_count(bench, 0), fixed);
    ck_assert_int_eq(bench_count(bench, 1), on_curves);
}

static double measure_of(const Bench *bench, const double *x, Index label) {
    const Mesh *mesh = &bench->mesh;
    double sum = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        if (!bench->marks.cell_label || bench->marks.cell_label[c] == label) {
            sum += simplex_measure(mesh->dim, mesh->space, x, mesh->cells + c * (mesh->dim + 1));
        }
    }
    return sum;
}

static void assert_measure_kept(Bench *bench, Index label) {
    bench_shake(bench, 0.02, 1);
    ck_assert_double_eq_tol(measure_of(bench, bench->x, label),
                            measure_of(bench, bench->mesh.x, label), 1e-13);
}

static Index vertex_at(const Mesh *mesh, double x, double y, double z) {
    Index nearest = 0;
    const Vec goal = {x, y, z};
    for (Index v = 1; v < mesh->vertex_count; v++) {
        if (vec_norm(vec_sub(goal, vec_load(mesh->space, mesh->x, v))) <
            vec_norm(vec_sub(goal, vec_load(mesh->space, mesh->x, nearest)))) {
            nearest = v;
        }
    }
    return nearest;
}

static const MarkLabel LABELS[3] = {{.passive = false}, {.passive = false}, {.passive = true}};

START_TEST(a_kink_is_kept_however_shallow) {
    const double slope = pow(10, -1 - 2 * _i);
    Bench flat = {0}, solid = {0};
    flat.mesh = shapes_mapped(LATTICE_SQUARE, 8, 0,
                              pool_format(&flat.pool, "x;y*(1+%g*abs(x-0.5))", slope));
    assert_counts(&flat, 5, 27);
    assert_measure_kept(&flat, 0);
    solid.mesh = shapes_mapped(LATTICE_CUBE, 4, 0,
                               pool_format(&solid.pool, "x;y;z*(1+%g*abs(x-0.5))", slope));
    assert_counts(&solid, 10, 36 - 2 + 3);
    assert_measure_kept(&solid, 0);
    bench_free(&flat);
    bench_free(&solid);
}

START_TEST(a_kink_shows_through_rounded_coordinates) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_SQUARE, 12, 0, "x+0.37*y;y*(1+0.1*abs(x-0.5))")};
    for (Count i = 0; i < 2 * bench.mesh.vertex_count; i++) {
        bench.mesh.x[i] = round(bench.mesh.x[i] * 1e6) / 1e6;
    }
    bench_build(&bench);
    ck_assert_int_eq(bench_freedom(&bench, vertex_at(&bench.mesh, 0.87, 1, 0)), 0);
    bench_shake(&bench, 0.03, 1);
    ck_assert_double_lt(geometry_drift(bench.geometry, bench.x, bench.feet), 1e-6);
    bench_free(&bench);
}

START_TEST(the_angle_decides_a_polygon) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_INTERVAL, 8, 0, "cos(2*pi*x);sin(2*pi*x)")};
    assert_counts(&bench, 8, 0);
    bench.options.feature_angle = 50;
    assert_counts(&bench, 0, 8);
    bench.options.feature_angle = 40;
    bench.options.surface = bench_expr(&bench, "x^2+y^2-1");
    assert_counts(&bench, 0, 8);
    bench_free(&bench);
}

START_TEST(an_exact_surface_keeps_its_own_creases) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_SQUARE, 8, 0, "x;y;abs(x-0.5)")};
    bench.options.surface = bench_expr(&bench, "z-abs(x-0.5)");
    assert_counts(&bench, 6, 32 - 6 + 7);
    bench_free(&bench);
}

START_TEST(smooth_shapes_have_no_creases) {
    const struct {
        LatticeKind kind;
        const char *map;
        Count fixed, on_curves;
    } cases[] = {{LATTICE_INTERVAL, "x;0.2*sin(2*pi*x)", 2, 39},
                 {LATTICE_INTERVAL, "12*x;exp(-(12*x-6)^2)", 2, 39},
                 {LATTICE_SQUARE, "x;y;0.1*sin(2*pi*x)", 4, 156},
                 {LATTICE_SQUARE, "cos(2*pi*x);sin(2*pi*x);y", 0, 80}},
      c = cases[_i];
    Bench bench = {.mesh = shapes_mapped(c.kind, 40, 0, c.map)};
    assert_counts(&bench, c.fixed, c.on_curves);
    bench_free(&bench);
}

START_TEST(a_flat_stays_flat_beside_a_fillet) {
    const char *map = _i ? "if(x<0.5,x,0.5+sin(x-0.5));y;if(x<0.5,0,1-cos(x-0.5))"
                         : "if(x<0.5,x,0.5+sin(x-0.5));if(x<0.5,0,1-cos(x-0.5))";
    Bench bench = {.mesh = shapes_mapped(_i ? LATTICE_SQUARE : LATTICE_INTERVAL, 16, 0, map)};
    bench_build(&bench);
    bench_shake(&bench, 0.03, 1);
    const char *up = _i ? "z" : "y";
    ck_assert_double_eq(bench_worst(&bench, pool_format(&bench.pool, "if(x<=0.5,%s,0)", up)), 0);
    const char *off_arc = pool_format(&bench.pool, "if(x>0.5,sqrt((x-0.5)^2+(%s-1)^2)-1,0)", up);
    ck_assert_double_lt(bench_worst(&bench, off_arc), 1e-5);
    bench_free(&bench);
}

START_TEST(the_tip_of_a_cone_is_held) {
    Bench bench = {.mesh =
                       shapes_mapped(LATTICE_SQUARE, 24, 0, "y*cos(2*pi*x);y*sin(2*pi*x);0.5*y")};
    assert_counts(&bench, 1, 24);
    ck_assert_int_eq(bench_freedom(&bench, vertex_at(&bench.mesh, 0, 0, 0)), 0);
    bench_free(&bench);
}

START_TEST(regions_keep_their_measures) {
    const int dim = _i;
    Bench bench = {.mesh = test_box(dim, 6, 0)};
    Index *label = POOL_NEW(&bench.pool, Index, bench.mesh.cell_count);
    for (Count c = 0; c < bench.mesh.cell_count; c++) {
        for (int i = 0; i <= dim; i++) {
            label[c] |= bench.mesh.x[bench.mesh.cells[c * (dim + 1) + i] * dim] > 0.6;
        }
    }
    bench.marks = (Marks){.labels = LABELS, .label_count = 2, .cell_label = label};
    const Count fixed[] = {0, 3, 6, 12}, on_curves[] = {0, 4, 23, 76};
    assert_counts(&bench, fixed[dim], on_curves[dim]);
    assert_measure_kept(&bench, 1);
    bench_free(&bench);
}

START_TEST(labels_meet_at_corners_and_copies_do_not) {
    Bench bench = {.mesh = test_square(4, 0)};
    Index v[5];
    for (int i = 0; i < 5; i++) {
        v[i] = vertex_at(&bench.mesh, i / 4.0, 0, 0);
    }
    const Index edges[] = {v[0], v[1], v[1], v[2], v[2], v[3], v[3], v[4], v[1], v[0], v[3], v[4]};
    const Index label[] = {0, 0, 1, 1, 0, 2};
    bench.marks = (Marks){.labels = LABELS, .label_count = 3, .simplices[1] = {6, edges, label}};
    assert_counts(&bench, 5, 11);
    ck_assert_int_eq(bench_freedom(&bench, v[2]), 0);
    bench_free(&bench);
}

/* It runs from the middle of the cube through a face's middle, listed or only classified. */
START_TEST(an_embedded_curve_slides_along_itself) {
    Bench bench = {.mesh = test_cube(6, 0)};
    Index edges[6], label[3] = {0};
    Index *curve = POOL_NEW(&bench.pool, Index, bench.mesh.vertex_count);
    for (int i = 0; i < 6; i++) {
        const int step = (i + 1) / 2;
        edges[i] = vertex_at(&bench.mesh, 0.5 + step / 6.0, 0.5, 0.5);
        curve[edges[i]] = step % 3 ? 5 : -1;
    }
    bench.marks =
        _i ? (Marks){.vertex_curve = curve}
           : (Marks){.labels = LABELS, .label_count = 1, .simplices[1] = {3, edges, label}};
    assert_counts(&bench, 10, 62);
    bench_shake(&bench, 0.05, 1);
    ck_assert_double_ne(bench.x[3 * edges[1]], bench.mesh.x[3 * edges[1]]);
    ck_assert_double_eq(bench.x[3 * edges[1] + 1], 0.5);
    bench_free(&bench);
}

START_TEST(three_sheets_meet_in_a_ridge) {
    enum { ROWS = 5 };
    double x[4 * ROWS][3] = {{0}};
    Index cells[6 * (ROWS - 1)][3], count = 0;
    for (Index v = 0; v < 4 * ROWS; v++) {
        const Index sheet = v / ROWS, row = v % ROWS;
        COPY(x[v], ((double[]){(sheet == 1) - (sheet == 2), sheet == 3, row}), 3);
        if (sheet > 0 && row > 0) {
            COPY(cells[count], ((Index[]){row - 1, row, v}), 3);
            COPY(cells[count + 1], ((Index[]){row - 1, v - 1, v}), 3);
            count += 2;
        }
    }
    Bench bench = {.mesh = test_mesh_from(2, 3, 4 * ROWS, x[0], count, cells[0])};
    assert_counts(&bench, 8, 12);
    bench_shake(&bench, 0.3, 1);
    ck_assert_double_eq(geometry_drift(bench.geometry, bench.x, bench.feet), 0);
    ck_assert_int_eq(geometry_flipped(bench.geometry, bench.x, bench.feet, NULL), 0);
    bench.x[3 * 1 + 2] = 2.9;
    geometry_project(bench.geometry, bench.x, bench.feet);
    ck_assert_int_ge(geometry_flipped(bench.geometry, bench.x, bench.feet, NULL), 3);
    bench_free(&bench);
}

START_TEST(a_one_sided_surface_does_not_count_as_flipped) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_SQUARE, 24, 0,
                                         "(2+(y-0.5)*cos(pi*x))*cos(2*pi*x);"
                                         "(2+(y-0.5)*cos(pi*x))*sin(2*pi*x);(y-0.5)*sin(pi*x)")};
    bench_build(&bench);
    ck_assert_int_gt(bench_count(&bench, 2), 450);
    bench_shake(&bench, 0.002, 1);
    ck_assert_int_eq(geometry_flipped(bench.geometry, bench.x, bench.feet, NULL), 0);
    bench_free(&bench);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_kink_is_kept_however_shallow, 0, 4);
    tcase_add_test(tests, a_kink_shows_through_rounded_coordinates);
    tcase_add_test(tests, the_angle_decides_a_polygon);
    tcase_add_test(tests, an_exact_surface_keeps_its_own_creases);
    tcase_add_loop_test(tests, smooth_shapes_have_no_creases, 0, 4);
    tcase_add_loop_test(tests, a_flat_stays_flat_beside_a_fillet, 0, 2);
    tcase_add_test(tests, the_tip_of_a_cone_is_held);
    tcase_add_loop_test(tests, regions_keep_their_measures, 1, 4);
    tcase_add_test(tests, labels_meet_at_corners_and_copies_do_not);
    tcase_add_loop_test(tests, an_embedded_curve_slides_along_itself, 0, 2);
    tcase_add_test(tests, three_sheets_meet_in_a_ridge);
    tcase_add_test(tests, a_one_sided_surface_does_not_count_as_flipped);
}
