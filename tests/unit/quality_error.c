/* The interpolation error against exact integrals and against brute force. */
#include "quality/cell_error.h"
#include "support/meshes.h"
#include "support/suite.h"

#include <omp.h>

#define CHECK_WITHIN(got, wanted, share) ck_assert_double_eq_tol(got, wanted, (share) * (wanted))

#define WAVE "tanh(-30*(y - 0.5 - 0.25*sin(2*pi*x)))"

static Function parsed(Pool *pool, const char *text) {
    Log log = {0};
    Function u = {0};
    ck_assert_int_eq(expr_parse(text, (Constants){0}, pool, &u.expr, &log), STATUS_OK);
    return u;
}

static QualityError error_in(const Mesh *mesh, Frame frame, const char *text) {
    Pool pool = {0};
    const QualityError error =
        error_measure(&(ErrorInput){mesh, &frame, mesh->x, parsed(&pool, text), NULL});
    pool_free(&pool);
    return error;
}

static QualityError error_of(const Mesh *mesh, const char *text) {
    return error_in(mesh, frame_identity(mesh->space), text);
}

/* One fine rule on every cell. */
static QualityError brute_force(const Mesh *mesh, const char *text, int level) {
    Pool pool = {0};
    const Frame frame = frame_identity(mesh->space);
    Interpolant interpolant =
        interpolant_create(&(ErrorInput){mesh, &frame, .u = parsed(&pool, text)});
    ck_assert(interpolant_place(&interpolant, mesh->x, NULL));
    Index *cells = POOL_NEW(&pool, Index, mesh->cell_count);
    CellError *errors = POOL_NEW(&pool, CellError, mesh->cell_count);
    for (Index c = 0; c < mesh->cell_count; c++) {
        cells[c] = c;
    }
    cell_error_integrate(&interpolant, rule_create(mesh->dim, level, &pool), cells,
                         mesh->cell_count, errors);
    QualityError sum = {true, 0, 0, 0};
    for (Index c = 0; c < mesh->cell_count; c++) {
        sum.l2 += errors[c].square[ERROR_L2];
        sum.h1 += errors[c].square[ERROR_H1];
        if (errors[c].peak > 0.7 * sum.max) {
            sum.max = fmax(fmax(sum.max, errors[c].peak), cell_error_peak(&interpolant, c));
        }
    }
    interpolant_free(&interpolant);
    pool_free(&pool);
    return (QualityError){true, sqrt(sum.l2), sqrt(sum.h1), sum.max};
}

START_TEST(rules_integrate_polynomials_exactly) {
    const int dim = _i;
    for (int level = 0; level < (dim == 3 ? 5 : RULE_LEVELS); level++) {
        Pool pool = {0};
        const Rule rule = rule_create(dim, level, &pool);
        const int n = rule_order(level);
        double sum = 0;
        for (Count q = 0; q < rule.count; q++) {
            const RulePoint *point = &rule.points[q];
            sum += point->weight * pow(point->lambda[0], n) * pow(point->lambda[dim], n - 1);
        }
        const double exact = factorial(dim) * exp(lgamma(n + 1) + lgamma(n) - lgamma(2 * n + dim));
        CHECK_WITHIN(sum, exact, 1e-10);
        pool_free(&pool);
    }
}
END_TEST

START_TEST(a_parabola_has_its_exact_error_on_small_and_large_meshes) {
    const int dim = 1 + _i / 2;
    const Count n = _i % 2 == 0 ? 3 : dim == 1 ? 10000 : dim == 2 ? 70 : 12;
    Mesh mesh = test_box(dim, n, 0);
    const QualityError error = error_of(&mesh, "x^2");
    const double h = 1 / (double)n;
    CHECK_WITHIN(error.l2, h * h / sqrt(30), 1e-6);
    CHECK_WITHIN(error.h1, h / sqrt(3), 1e-6);
    CHECK_WITHIN(error.max, h * h / 4, 1e-6);
    ck_assert_double_lt(error_of(&mesh, "1 + x - 2*y").l2, 1e-14);
    ck_assert_double_eq(error_of(&mesh, "3").h1, 0);
    mesh_free(&mesh);
}
END_TEST

START_TEST(steep_and_rough_functions_match_brute_force) {
    const struct {
        LatticeKind kind;
        int n, level;
        const char *u;
    } cases[] = {
        {LATTICE_INTERVAL, 3, 8, "tanh(100*(x - 0.4))"},
        {LATTICE_CRISSCROSS, 2, 8, WAVE},
        {LATTICE_CRISSCROSS, 10, 6, "tanh(100*(y - 0.5 - 0.25*sin(2*pi*x)))"},
        {LATTICE_CRISSCROSS, 70, 2, WAVE},
        {LATTICE_SQUARE, 8, 7, "exp(-3000*((x - 0.41)^2 + (y - 0.3)^2))"},
        {LATTICE_SQUARE, 90, 2, "sin(60*x)*cos(45*y)"},
        {LATTICE_SQUARE, 80, 3, "(x^2 + y^2)^(1/3) + abs(x - 0.5)"},
        {LATTICE_CUBE, 3, 5, "tanh(30*(z - 0.5 - 0.25*sin(2*pi*x)*sin(pi*y)))"},
        {LATTICE_CUBE, 14, 2, "tanh(30*(z - 0.5 - 0.25*sin(2*pi*x)*sin(pi*y)))"},
        {LATTICE_ICOSPHERE, 4, 5, "tanh(20*(x + y*z))"},
    };
    ck_assert_int_eq(COUNT_OF(cases), 10);
    Mesh mesh = test_mesh(cases[_i].kind, cases[_i].n, _i % 2 ? 0 : 0.2, 1);
    const QualityError error = error_of(&mesh, cases[_i].u);
    const QualityError exact = brute_force(&mesh, cases[_i].u, cases[_i].level);
    CHECK_WITHIN(error.l2, exact.l2, 0.005);
    CHECK_WITHIN(error.h1, exact.h1, 0.01);
    CHECK_WITHIN(error.max, exact.max, 0.02);
    mesh_free(&mesh);
}
END_TEST

START_TEST(the_wave_has_its_true_norm_at_any_thread_count) {
    Mesh mesh = test_crisscross(80, 0);
    omp_set_num_threads(1);
    const QualityError one = error_of(&mesh, WAVE);
    omp_set_num_threads(3);
    const QualityError three = error_of(&mesh, WAVE);
    CHECK_WITHIN(one.l2, 2.933e-3, 1e-3);
    ck_assert(one.l2 == three.l2 && one.h1 == three.h1 && one.max == three.max);
    mesh_free(&mesh);
}
END_TEST

START_TEST(norms_are_in_the_units_of_the_file_and_along_the_cells) {
    Mesh mesh = test_square(4, 0);
    const Frame frame = {2, {5, 6, 7}, 10, {{0.6, 0, 0.8}, {0, 1, 0}, {-0.8, 0, 0.6}}};
    const QualityError error = error_in(&mesh, frame, "(0.6*x + 0.8*z)^2 + 9*(0.8*x - 0.6*z)");
    CHECK_WITHIN(error.l2, 10 * 2.5 * 2.5 / sqrt(30), 1e-9);
    CHECK_WITHIN(error.h1, 10 * 2.5 / sqrt(3), 1e-9);
    ck_assert(!error_of(&mesh, "log(x)").known);
    mesh_free(&mesh);
}
END_TEST

START_TEST(a_field_has_about_the_error_of_the_function_it_samples) {
    Mesh mesh = test_box(_i, _i == 3 ? 12 : 30, 0.2);
    Pool pool = {0};
    Frame frame = frame_identity(_i);
    frame.scale = 2;
    const char *text = "sin(x + 2*y) + z^2";
    double *values = POOL_NEW(&pool, double, mesh.vertex_count);
    expr_evaluate(parsed(&pool, text).expr, (ExprPoints){&frame, mesh.vertex_count, mesh.x, NULL},
                  (ExprValues){.value = values});
    Field *field = field_create(&(FieldData){
        .mesh = &mesh, .frame = &frame, .viewer = &frame, .width = 1, .values = values});
    field_recover(field);
    const QualityError error =
        error_measure(&(ErrorInput){&mesh, &frame, mesh.x, {.field = field}, NULL});
    const QualityError exact = error_in(&mesh, frame, text);
    CHECK_WITHIN(error.l2, exact.l2, 0.05);
    CHECK_WITHIN(error.h1, exact.h1, 0.05);
    field_free(field);
    pool_free(&pool);
    mesh_free(&mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, rules_integrate_polynomials_exactly, 1, 4);
    tcase_add_loop_test(tests, a_parabola_has_its_exact_error_on_small_and_large_meshes, 0, 6);
    tcase_add_loop_test(tests, steep_and_rough_functions_match_brute_force, 0, 10);
    tcase_add_test(tests, the_wave_has_its_true_norm_at_any_thread_count);
    tcase_add_test(tests, norms_are_in_the_units_of_the_file_and_along_the_cells);
    tcase_add_loop_test(tests, a_field_has_about_the_error_of_the_function_it_samples, 1, 4);
}
