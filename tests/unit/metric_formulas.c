/* Each metric against its formula, written out plainly, and on input that defeats the formula. */
#include "base/eigen.h"
#include "mesh/soundness.h"
#include "metric/build.h"
#include "support/shapes.h"
#include "support/suite.h"

#define WAVE "sin(3*x+y)*exp(y-z) + x*z*z"

static MetricOptions entry_of(Bench *bench, MetricType type, const char *text) {
    MetricOptions entry = metric_default(type);
    entry.smoothing = 0;
    entry.source = (MetricSource){.size = 1, .expr = {{bench_expr(bench, text)}}};
    return entry;
}

static MetricOptions tensor_of(Bench *bench, const char *xx, const char *xy, const char *yy) {
    MetricOptions entry = entry_of(bench, METRIC_TENSOR, xx);
    entry.source.size = 2;
    entry.source.expr[0][1] = entry.source.expr[1][0] = bench_expr(bench, xy);
    entry.source.expr[1][1] = bench_expr(bench, yy);
    return entry;
}

/* NULL when the metric is refused. */
static double *sample_in(Bench *bench, Frame frame, const MetricOptions *entries, Count count) {
    const Mesh *mesh = &bench->mesh;
    double *m = POOL_NEW(&bench->pool, double, (mesh->vertex_count * sym_size(mesh->space)));
    Metric *metric = NULL;
    Status status =
        metric_create(mesh, &frame, bench->geometry, NULL, entries, count, &metric, &bench->log);
    if (status == STATUS_OK) {
        status = metric_sample(metric, mesh->x, bench->feet, m, &bench->log);
    }
    metric_free(metric);
    return status == STATUS_OK ? m : NULL;
}

static double *sample(Bench *bench, MetricOptions entry) {
    double *m = sample_in(bench, frame_identity(bench->mesh.space), &entry, 1);
    ck_assert_msg(m, "%s", bench->log.error);
    return m;
}

static void assert_proportional(const Mesh *mesh, const double *m, const double *wanted,
                                double tolerance) {
    const int width = sym_size(mesh->space);
    const double factor = sym_trace(mesh->space, wanted) / sym_trace(mesh->space, m);
    double worst = 0;
    for (Count i = 0; i < mesh->vertex_count * width; i++) {
        worst = real_max(worst, fabs(factor * m[i] - wanted[i]) /
                                    sym_trace(mesh->space, wanted + i / width * width));
    }
    ck_assert_double_lt(worst, tolerance);
}

static double *derivatives(Bench *bench, const char *text, int order) {
    const Frame frame = frame_identity(bench->mesh.space);
    double *out = POOL_NEW(&bench->pool, double, 6 * bench->mesh.vertex_count);
    expr_evaluate(bench_expr(bench, text),
                  (ExprPoints){&frame, bench->mesh.vertex_count, bench->mesh.x, NULL},
                  (ExprValues){NULL, order == 1 ? out : NULL, order == 2 ? out : NULL});
    return out;
}

/* The metric of shift I + |H|. */
static double *plain_hessian(Bench *bench, MetricNorm norm, double shift) {
    const int d = bench->mesh.dim;
    double *m = derivatives(bench, WAVE, 2);
    for (Count v = 0; v < bench->mesh.vertex_count; v++) {
        Eigen b = eigen_of(d, m + v * sym_size(d));
        double det = 1;
        double most = 0;
        for (int k = 0; k < d; k++) {
            b.value[k] = shift + fabs(b.value[k]);
            det *= b.value[k];
            most = fmax(most, b.value[k]);
        }
        for (int k = 0; k < d && det > 0; k++) {
            b.value[k] *=
                norm == NORM_L2 ? pow(det, -1.0 / (d + 4)) : pow(most * most / det, 1.0 / (d + 2));
        }
        eigen_compose(d, &b, m + v * sym_size(d));
    }
    return m;
}

static double measure_in(const Mesh *mesh, const double *m) {
    const int d = mesh->dim;
    double sum = 0;
    for (Count i = 0; i < mesh->cell_count * (d + 1); i++) {
        const Matrix full = sym_unpack(d, m + (Count)mesh->cells[i] * sym_size(d));
        sum += mesh_cell_measure(mesh, mesh->x, i / (d + 1)) * sqrt(fabs(matrix_det(d, &full))) /
               (d + 1);
    }
    return sum;
}

static double alpha_by_bisection(Bench *bench, MetricNorm norm, AlphaRule rule) {
    const int d = bench->mesh.dim;
    const double degree = norm == NORM_L2 ? 2.0 * d / (d + 4) : 2.0 * d / (d + 2);
    const double bare = measure_in(&bench->mesh, plain_hessian(bench, norm, 0));
    double low = 1e-3;
    double high = 1e3;
    while (high / low > 1 + 1e-6) {
        const double alpha = sqrt(low * high);
        const double measure = measure_in(&bench->mesh, plain_hessian(bench, norm, alpha));
        const bool too_small =
            rule == ALPHA_AUTO ? measure > 2 * pow(alpha, degree) : measure < 2 * bare;
        *(too_small ? &low : &high) = alpha;
    }
    return low;
}

START_TEST(the_hessian_metric_follows_each_norm_and_rule) {
    const int dim = 1 + _i % 3;
    Bench bench = {.mesh = test_box(dim, dim == 3 ? 6 : 14, 0.2)};
    MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, WAVE);
    entry.norm = (MetricNorm)(_i / 3 % 2);
    entry.alpha_rule = (AlphaRule)(_i / 6);
    entry.alpha = 0.7;
    const double alpha = entry.alpha_rule == ALPHA_NUMBER
                             ? 0.7
                             : alpha_by_bisection(&bench, entry.norm, entry.alpha_rule);
    assert_proportional(&bench.mesh, sample(&bench, entry),
                        plain_hessian(&bench, entry.norm, alpha), 1e-5);
    bench_free(&bench);
}

START_TEST(least_squares_comes_near_the_exact_hessian) {
    Bench bench = {.mesh = test_square(60, 0)};
    MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, "exp(x+y) + x^4");
    const double *exact = sample(&bench, entry);
    entry.recovery = RECOVERY_LEAST_SQUARES;
    assert_proportional(&bench.mesh, sample(&bench, entry), exact, 0.05);
    bench_free(&bench);
}

START_TEST(the_gradient_metrics_follow_their_formulas) {
    Bench bench = {.mesh = test_cube(6, 0.2)};
    const double *gradient = derivatives(&bench, WAVE, 1);
    double *wanted = POOL_NEW(&bench.pool, double, 6 * bench.mesh.vertex_count);
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        const double *g = gradient + 3 * v;
        sym_set_scalar(3, _i ? 1 : sqrt(1 + 5 * small_dot(3, g, g)), wanted + 6 * v);
        for (int k = 0; _i && k < 9; k++) {
            wanted[6 * v + sym_at(k / 3, k % 3)] += k / 3 >= k % 3 ? 5 * g[k / 3] * g[k % 3] : 0;
        }
    }
    MetricOptions entry = entry_of(&bench, _i ? METRIC_ARCLENGTH : METRIC_GRADIENT, WAVE);
    entry.c = 5;
    assert_proportional(&bench.mesh, sample(&bench, entry), wanted, 1e-12);
    bench_free(&bench);
}

START_TEST(stated_metrics_agree_and_turn_with_the_frame) {
    Bench bench = {.mesh = test_square(4, 0.2)};
    const double *scalar = sample(&bench, entry_of(&bench, METRIC_SCALAR, "1e-200*(1+x)^2"));
    ck_assert(scalar[0] > 0.1 && scalar[0] < 10);
    assert_proportional(&bench.mesh, sample(&bench, entry_of(&bench, METRIC_SIZE, "1/(1+x)")),
                        scalar, 1e-14);
    const MetricOptions turned = tensor_of(&bench, "9*0.36 + 0.64", "8*0.48", "9*0.64 + 0.36");
    const Frame frame = {2, {5, 5, 0}, 3, {{0.6, 0.8, 0}, {-0.8, 0.6, 0}}};
    assert_proportional(&bench.mesh, sample_in(&bench, frame, &turned, 1),
                        sample(&bench, tensor_of(&bench, "9", "0", "1")), 1e-14);
    bench_free(&bench);
}

START_TEST(a_list_is_intersected) {
    Bench bench = {.mesh = test_square(4, 0.2)};
    const MetricOptions list[] = {tensor_of(&bench, "5", "4*x", "5"),
                                  entry_of(&bench, METRIC_SIZE, "0.5")};
    /* Along the diagonals the first has the values 5 + 4x and 5 - 4x. */
    const MetricOptions wanted = tensor_of(&bench, "5+4*x + max(5-4*x, 4)", "5+4*x - max(5-4*x, 4)",
                                           "5+4*x + max(5-4*x, 4)");
    assert_proportional(&bench.mesh, sample_in(&bench, frame_identity(2), list, 2),
                        sample(&bench, wanted), 1e-14);
    bench_free(&bench);
}

START_TEST(units_and_the_scale_of_u_change_nothing) {
    Bench bench = {.mesh = test_square(12, 0.2)};
    const MetricOptions unit[] = {entry_of(&bench, METRIC_HESSIAN, "tanh(9*(x-y)) + abs(y-0.31)"),
                                  entry_of(&bench, METRIC_SIZE, "0.1+x")};
    const MetricOptions small[] = {
        entry_of(&bench, METRIC_HESSIAN, "1e-90*(tanh(9e7*(x-y)) + abs(1e7*y-0.31))"),
        entry_of(&bench, METRIC_SIZE, "1e-8+x")};
    Frame frame = frame_identity(2);
    frame.scale = 1e-7;
    assert_proportional(&bench.mesh, sample_in(&bench, frame, small, 2),
                        sample_in(&bench, frame_identity(2), unit, 2), 1e-9);
    bench_free(&bench);
}

START_TEST(smoothing_is_a_mean_over_cells_by_their_measure) {
    Bench bench = {.mesh = test_mesh_from(1, 1, 3, (const double[]){0, 0.25, 1}, 2,
                                          (const Index[]){0, 1, 1, 2})};
    MetricOptions entry = entry_of(&bench, METRIC_SCALAR, "1 + 8*x");
    entry.smoothing = 1;
    assert_proportional(&bench.mesh, sample(&bench, entry),
                        (const double[]){2, 0.25 * 2 + 0.75 * 6, 6}, 1e-14);
    bench_free(&bench);
}

START_TEST(limits_bound_the_aspect_and_the_sizes) {
    Bench bench = {.mesh = test_square(6, 0.2)};
    MetricOptions entry = tensor_of(&bench, "1 + 99*x", "0", "1");
    entry.max_aspect = 3;
    assert_proportional(&bench.mesh, sample(&bench, entry),
                        sample(&bench, tensor_of(&bench, "1 + 99*x", "0", "max(1, (1 + 99*x)/9)")),
                        1e-14);
    entry = entry_of(&bench, METRIC_SIZE, "1.01 - x");
    entry.max_size_ratio = 4;
    assert_proportional(&bench.mesh, sample(&bench, entry),
                        sample(&bench, entry_of(&bench, METRIC_SIZE, "max(1.01 - x, 1.01/4)")),
                        1e-14);
    bench_free(&bench);
}

START_TEST(a_linear_function_gives_the_identity) {
    static const char *const functions[] = {"0", "7", "3*x - y/7 + 1e6", "sin(x)^2 + cos(x)^2 + y",
                                            "log(exp(x + y/3))"};
    Bench bench = {.mesh = test_square(9, 0.3)};
    MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, functions[_i / 2]);
    entry.recovery = (Recovery)(_i % 2);
    assert_proportional(&bench.mesh, sample(&bench, entry),
                        sample(&bench, metric_default(METRIC_IDENTITY)), 1e-15);
    bench_free(&bench);
}

/* Each has its feature at the middle vertex, or within a cell of it. */
static const char *const ROUGH[] = {"abs(x - 0.52)",
                                    "abs(x - 0.5)",
                                    "if(x > 0.52, 1, 0)",
                                    "tanh(1e4*(x - 0.52))",
                                    "sqrt(abs(x - 0.5))",
                                    "hypot(x - 0.5, y - 0.5)^(2/7)",
                                    "log(hypot(x - 0.5, y - 0.5))",
                                    "hypot(x - 0.5, y - 0.5 - 1e-15)^0.5"};

START_TEST(a_kink_a_jump_or_a_singular_point_draws_vertices_in_moderation) {
    Bench bench = {.mesh = test_square(20, 0)};
    const double *m = sample(&bench, entry_of(&bench, METRIC_HESSIAN, ROUGH[_i]));
    const Count middle = bench.mesh.vertex_count / 2;
    const double peak = sym_mean_value(2, m + 3 * middle);
    ck_assert_double_gt(peak, 4 * sym_mean_value(2, m));
    ck_assert_double_lt(peak, 30 * sym_mean_value(2, m + 3 * (middle + 1)));
    ck_assert_double_eq_tol(measure_in(&bench.mesh, m), 2, 1e-4);
    bench_free(&bench);
}

START_TEST(the_rule_of_hkr15_gives_way_when_it_has_no_solution) {
    Bench bench = {.mesh = test_square(12, 0.2)};
    MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, "tanh(8*(0.3*x + 0.7*y - 0.5))");
    const double *automatic = sample(&bench, entry);
    entry.alpha_rule = ALPHA_HKR15;
    assert_proportional(&bench.mesh, sample(&bench, entry), automatic, 1e-14);
    ck_assert_int_eq(bench.log.warning_count, 1);
    bench_free(&bench);
}

static void assert_refused(Bench *bench, MetricOptions entry, const char *words) {
    ck_assert(!sample_in(bench, frame_identity(bench->mesh.space), &entry, 1));
    ck_assert_msg(strstr(bench->log.error, words), "%s", bench->log.error);
}

START_TEST(a_bad_metric_is_refused_with_its_vertex) {
    Bench bench = {.mesh = test_square(4, 0)};
    assert_refused(&bench, entry_of(&bench, METRIC_SCALAR, "0.5 - x"),
                   "definite at vertex 3 (0.5, 0, 0)");
    assert_refused(&bench, entry_of(&bench, METRIC_SIZE, "0.6 - x"), "definite at vertex 4 ");
    assert_refused(&bench, entry_of(&bench, METRIC_SCALAR, "1/(1 - y)"),
                   "not finite at vertex 21 ");
    assert_refused(&bench, entry_of(&bench, METRIC_HESSIAN, "sqrt(0.6 - x)"),
                   "not finite at or near vertex 4 ");
    assert_refused(&bench, tensor_of(&bench, "-1", "0", "-1"), "definite at vertex 1 ");
    MetricOptions tensor = tensor_of(&bench, "1", "2*x", "1");
    assert_refused(&bench, tensor, "definite at vertex 3 ");
    tensor.source.expr[0][1] = bench_expr(&bench, "0");
    assert_refused(&bench, tensor, "not symmetric at vertex 2 ");
    bench_free(&bench);
}

START_TEST(curvature_follows_the_shape_and_leaves_flat_parts_a_share) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_INTERVAL, 100, 0, "2*cos(2*pi*x);sin(2*pi*x)")};
    bench.options.surface = bench_expr(&bench, "x^2/4 + y^2 - 1");
    bench_build(&bench);
    const double *wanted = sample(&bench, entry_of(&bench, METRIC_SCALAR, "(x^2/4 + 4*y^2)^-1.5"));
    assert_proportional(&bench.mesh, sample(&bench, metric_default(METRIC_CURVATURE)), wanted,
                        1e-5);
    assert_proportional(&bench.mesh, sample(&bench, entry_of(&bench, METRIC_SCALAR, "kappa")),
                        wanted, 1e-5);
    bench_free(&bench);

    bench = (Bench){.mesh = shapes_mapped(LATTICE_SQUARE, 12, 0, "cos(2*x);sin(2*x);y")};
    bench.options.surface = bench_expr(&bench, "x^2 + y^2 - 1");
    bench_build(&bench);
    MetricOptions entry = metric_default(METRIC_CURVATURE);
    entry.anisotropic = true;
    const double *m = sample(&bench, entry) + 6 * (bench.mesh.vertex_count / 2);
    const double round = sym_square(3, m, (const double[]){-sin(1), cos(1), 0});
    ck_assert_double_eq_tol(round / m[sym_at(2, 2)], 6, 0.01);
    bench_free(&bench);
}

START_TEST(periodic_partners_share_a_metric_turned_as_they_are) {
    enum { N = 8 };
    Bench bench = {.mesh =
                       shapes_mapped(LATTICE_SQUARE, N, 0, "(2-y)*cos(pi/2*x);(2-y)*sin(pi/2*x)")};
    Index pairs[N + 1][2];
    for (Index j = 0; j <= N; j++) {
        pairs[j][0] = j * (N + 1) + N;
        pairs[j][1] = j * (N + 1);
    }
    const MarkLink link = {N + 1, pairs[0], true, {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}}};
    bench.marks = (Marks){.links = &link, .link_count = 1};
    bench_build(&bench);
    MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, WAVE);
    entry.smoothing = _i;
    const double *m = sample(&bench, entry);
    for (Index j = 0; j <= N; j++) {
        ck_assert_double_eq_tol(m[3 * pairs[j][0]], m[3 * pairs[j][1] + 2], 1e-12);
        ck_assert_double_eq_tol(m[3 * pairs[j][0] + 1], -m[3 * pairs[j][1] + 1], 1e-12);
    }
    bench_free(&bench);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_hessian_metric_follows_each_norm_and_rule, 0, 18);
    tcase_add_test(tests, least_squares_comes_near_the_exact_hessian);
    tcase_add_loop_test(tests, the_gradient_metrics_follow_their_formulas, 0, 2);
    tcase_add_test(tests, stated_metrics_agree_and_turn_with_the_frame);
    tcase_add_test(tests, a_list_is_intersected);
    tcase_add_test(tests, units_and_the_scale_of_u_change_nothing);
    tcase_add_test(tests, smoothing_is_a_mean_over_cells_by_their_measure);
    tcase_add_test(tests, limits_bound_the_aspect_and_the_sizes);
    tcase_add_loop_test(tests, a_linear_function_gives_the_identity, 0, 10);
    tcase_add_loop_test(tests, a_kink_a_jump_or_a_singular_point_draws_vertices_in_moderation, 0,
                        COUNT_OF(ROUGH));
    tcase_add_test(tests, the_rule_of_hkr15_gives_way_when_it_has_no_solution);
    tcase_add_test(tests, a_bad_metric_is_refused_with_its_vertex);
    tcase_add_test(tests, curvature_follows_the_shape_and_leaves_flat_parts_a_share);
    tcase_add_loop_test(tests, periodic_partners_share_a_metric_turned_as_they_are, 0, 2);
}
