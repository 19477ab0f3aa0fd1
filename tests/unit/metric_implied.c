/* Metrics that are measured in the reference's own cells, against their formulas written out
 * plainly; and the metric of a ridge. */
#include "base/eigen.h"
#include "metric/implied.h"
#include "support/shapes.h"
#include "support/suite.h"

#define WAVE "sin(3*x+y)*exp(y-z) + x*z*z"

static const struct {
    LatticeKind kind;
    const char *map;
} GRADED[] = {{LATTICE_INTERVAL, "exp(3*x)/20"},
              {LATTICE_SQUARE, "exp(2*x)/7 + 0.3*y; y*y + 0.2*y - 0.2*x"},
              {LATTICE_CUBE, "exp(2*x)/7 + 0.3*y; y*y + 0.4*y - 0.2*z; 0.4*z + 0.1*x"}};

static MetricOptions entry_of(Bench *bench, MetricType type, const char *text) {
    MetricOptions entry = metric_default(type);
    entry.smoothing = 0;
    entry.source = (MetricSource){.size = 1, .expr = {{bench_expr(bench, text)}}};
    return entry;
}

static const Frame *frame_of(Bench *bench) {
    const Frame frame = frame_identity(bench->mesh.space);
    return POOL_COPY(&bench->pool, Frame, &frame, 1);
}

static MetricReference own_cells(Bench *bench) {
    return (MetricReference){&bench->mesh, frame_of(bench), .xi = bench->mesh.x};
}

static double *sample(Bench *bench, const MetricReference *reference, MetricOptions entry,
                      double *alpha) {
    const Mesh *mesh = &bench->mesh;
    double *m = POOL_NEW(&bench->pool, double, (mesh->vertex_count * sym_size(mesh->space)));
    Metric *metric = NULL;
    ck_assert_int_eq(
        metric_create(mesh, frame_of(bench), NULL, reference, &entry, 1, &metric, &bench->log),
        STATUS_OK);
    ck_assert_int_eq(metric_sample(metric, mesh->x, NULL, m, &bench->log), STATUS_OK);
    if (alpha) {
        *alpha = metric_alpha(metric, 0);
    }
    metric_free(metric);
    return m;
}

static double *logarithm_of(Bench *bench, const MetricReference *reference) {
    Sites sites = sites_create(&bench->mesh, frame_of(bench), NULL);
    sites_move(&sites, bench->mesh.x, NULL);
    double *logarithm = pool_adopt(&bench->pool, implied_logarithm(reference, &sites));
    pool_free(&sites.pool);
    return logarithm;
}

static double *derivatives(Bench *bench, const char *text, int order) {
    double *out = POOL_NEW(&bench->pool, double, 6 * bench->mesh.vertex_count);
    expr_evaluate(bench_expr(bench, text),
                  (ExprPoints){frame_of(bench), bench->mesh.vertex_count, bench->mesh.x, NULL},
                  (ExprValues){NULL, order == 1 ? out : NULL, order == 2 ? out : NULL});
    return out;
}

/* s = P s P, for P = exp(power L), or for P = L^power when L is not a logarithm. */
static void surround(int n, const double *l, bool logarithm, double power, double *s) {
    Eigen eigen = eigen_of(n, l);
    for (int k = 0; k < n; k++) {
        eigen.value[k] = logarithm ? exp(power * eigen.value[k]) : pow(eigen.value[k], power);
    }
    double p[6] = {0};
    eigen_compose(n, &eigen, p);
    const Matrix full = sym_unpack(n, p);
    sym_congruence(n, n, &full, s, s);
}

static void assert_proportional(const Mesh *mesh, const double *m, const double *wanted,
                                double tolerance) {
    const int width = sym_size(mesh->space);
    const double factor = sym_trace(mesh->space, wanted) / sym_trace(mesh->space, m);
    for (Count i = 0; i < mesh->vertex_count * width; i++) {
        ck_assert_double_eq_tol(factor * m[i], wanted[i],
                                tolerance * sym_trace(mesh->space, wanted + i / width * width));
    }
}

START_TEST(the_reference_s_cells_are_regular_in_the_metric_that_it_implies) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_SQUARE, 4, 0, "3*x + y; 0.1*y - 0.4*x")};
    const MetricReference cells = own_cells(&bench);
    const double *logarithm = logarithm_of(&bench, &cells);
    const Mesh *mesh = &bench.mesh;
    double first = 0;
    for (Count i = 0; i < 3 * mesh->cell_count; i++) {
        const Count a = mesh->cells[i];
        const Count b = mesh->cells[i - i % 3 + (i + 1) % 3];
        const double edge[2] = {mesh->x[2 * b] - mesh->x[2 * a],
                                mesh->x[2 * b + 1] - mesh->x[2 * a + 1]};
        double n[6] = {1, 0, 1};
        surround(2, logarithm + 3 * a, true, -1, n);
        first = i == 0 ? sym_square(2, n, edge) : first;
        ck_assert_double_eq_tol(sym_square(2, n, edge) / first, 1, 1e-10);
        ck_assert_double_eq_tol(sym_trace(2, logarithm + 3 * a), 0, 1e-10);
    }
    bench_free(&bench);
}

/* The metric of B = I + D / alpha, for a derivative D in the reference's cells. */
static void plain_formula(int d, MetricOptions entry, double size, double alpha, double *s) {
    Eigen b = eigen_of(d, s);
    const bool hessian = entry.type == METRIC_HESSIAN;
    const double steepness = sym_trace(d, s);
    double det = 1;
    for (int k = 0; k < d; k++) {
        const double share = pow(size, entry.norm == NORM_L2 ? d / 2.0 : d / 2.0 - 1) / alpha;
        b.value[k] = entry.type == METRIC_GRADIENT ? sqrt(1 + steepness)
                                                   : 1 + b.value[k] * (hessian ? share : 1);
        det *= b.value[k];
    }
    const double factor = entry.norm == NORM_L2 ? pow(det, -1.0 / (d + 4))
                                                : pow(b.value[0] * b.value[0] / det, 1.0 / (d + 2));
    for (int k = 0; hessian && k < d; k++) {
        b.value[k] *= factor;
    }
    eigen_compose(d, &b, s);
}

static double evenness_of(const Mesh *mesh, const double *logarithm) {
    const double count = (double)mesh->vertex_count;
    double log_volume = 0;
    double volume = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const double own = sym_trace(mesh->dim, logarithm + v * sym_size(mesh->dim));
        log_volume += own / count;
        volume += exp(own) / count;
    }
    return pow(exp(log_volume) / volume, 1.0 / mesh->dim);
}

/* Takes back the multiple of I that keeps the stretch under `most`. */
static void unround(const Mesh *mesh, double most, double *m) {
    const int d = mesh->dim;
    const double part = 1 / (most * most - 1);
    for (double *own = m; own < m + mesh->vertex_count * sym_size(d); own += sym_size(d)) {
        const double added = part * sym_trace(d, own) / (1 + d * part);
        for (int k = 0; k < d; k++) {
            own[sym_at(k, k)] -= added;
        }
    }
}

/* M^(1/2) N M^(1/2) is the metric in which the wanted cells are unit. */
START_TEST(the_wanted_cells_follow_each_formula) {
    static const MetricType types[] = {METRIC_HESSIAN, METRIC_HESSIAN, METRIC_GRADIENT,
                                       METRIC_ARCLENGTH};
    Bench bench = {.mesh = shapes_mapped(GRADED[_i / 4].kind, 9, 0.1, GRADED[_i / 4].map)};
    const Mesh *mesh = &bench.mesh;
    const int d = mesh->dim;
    const int width = sym_size(d);
    const char *u = d == 1 ? "exp(2*x)" : "exp(x + 0.5*y) + y*y - z*z + 3*z";
    MetricOptions entry = entry_of(&bench, types[_i % 4], u);
    entry.norm = _i % 4 == 1 ? NORM_H1 : NORM_L2;
    const MetricReference cells = own_cells(&bench);
    double alpha = 0;
    double *m = sample(&bench, &cells, entry, &alpha);
    const double *logarithm = logarithm_of(&bench, &cells);
    const double evenness = evenness_of(mesh, logarithm);
    unround(mesh, 8 + 8 * evenness, m);
    const double *gradient = derivatives(&bench, u, 1);
    double *wanted = derivatives(&bench, u, 2);
    Sites sites = sites_create(mesh, frame_of(&bench), NULL);
    sites_move(&sites, mesh->x, NULL);
    double count = 0;
    double density = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const double *l = logarithm + v * width;
        const double size = exp(sym_trace(d, l) / d);
        double *t = wanted + v * width;
        sym_abs(d, t);
        if (entry.type != METRIC_HESSIAN) {
            sym_set_outer(d, gradient + v * d, t);
        }
        surround(d, l, true, 1, t);
        plain_formula(d, entry, size, alpha, t);
        count += sites_weight(&sites)[v] / pow(size, d);
        density += sites_weight(&sites)[v] * pow(sqrt(sym_mean_value(d, t)) / size, d);
        surround(d, l, true, -1, t);
        double n[6] = {1, 0, 1, 0, 0, 1};
        surround(d, l, true, -1, n);
        surround(d, m + v * width, false, 0.5, n);
        COPY(m + v * width, n, width);
    }
    assert_proportional(mesh, m, wanted, 1e-8);
    const double aim = 1.35 + 0.65 * evenness;
    ck_assert(entry.type == METRIC_HESSIAN ? fabs(density / count - aim) < 1e-3 : isnan(alpha));
    pool_free(&sites.pool);
    bench_free(&bench);
}

START_TEST(regular_cells_of_one_size_give_the_papers_metric) {
    Bench bench = {.mesh = shapes_mapped(GRADED[_i].kind, 5, 0.1, GRADED[_i].map)};
    double *edge = POOL_NEW(&bench.pool, double, bench.mesh.cell_count);
    for (Count c = 0; c < bench.mesh.cell_count; c++) {
        edge[c] = 0.37;
    }
    const MetricReference cells = {&bench.mesh, frame_of(&bench), .edge = edge};
    const MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, WAVE);
    double alpha[2];
    double *m = sample(&bench, &cells, entry, &alpha[0]);
    unround(&bench.mesh, 16, m);
    assert_proportional(&bench.mesh, m, sample(&bench, NULL, entry, &alpha[1]), 1e-9);
    ck_assert_double_eq_tol(alpha[0] / alpha[1], 1, 1e-9);
    bench_free(&bench);
}

START_TEST(a_sharp_front_asks_for_a_bounded_stretch) {
    Bench bench = {.mesh = shapes_mapped(LATTICE_CRISSCROSS, 20, 0, "x; y")};
    const MetricReference cells = own_cells(&bench);
    const MetricOptions entry = entry_of(&bench, METRIC_ARCLENGTH, "1e4*(x + 0.3*y)");
    const Eigen eigen = eigen_of(2, sample(&bench, &cells, entry, NULL));
    ck_assert_double_eq_tol(sqrt(eigen.value[0] / eigen.value[1]), 16, 0.01);
    bench_free(&bench);
}

START_TEST(a_number_for_alpha_is_in_the_units_of_the_hessian) {
    Bench bench = {.mesh = shapes_mapped(GRADED[1].kind, 5, 0.1, GRADED[1].map)};
    MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, WAVE);
    entry.alpha_rule = ALPHA_NUMBER;
    entry.alpha = 0.7;
    const MetricReference cells = own_cells(&bench);
    double alpha = 0;
    assert_proportional(&bench.mesh, sample(&bench, &cells, entry, &alpha),
                        sample(&bench, NULL, entry, NULL), 1e-14);
    ck_assert_double_eq(alpha, 0.7);
    bench_free(&bench);
}

/* Cells that grow as e^(3s) hold equal shares of the error when u'' goes as x^(-5/2). */
START_TEST(a_grading_that_suits_u_is_not_refined_again) {
    enum { N = 60 };
    Bench bench = {.mesh = shapes_mapped(LATTICE_INTERVAL, N, 0, GRADED[0].map)};
    const MetricReference cells = own_cells(&bench);
    const MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, "1/sqrt(x)");
    const double *m = sample(&bench, &cells, entry, NULL);
    const double *bare = sample(&bench, NULL, entry, NULL);
    ck_assert_double_eq_tol(m[2] / m[N - 2], 1, 1e-6);
    ck_assert_double_gt(bare[2] / bare[N - 2], 10);
    bench_free(&bench);
}

START_TEST(a_reference_may_be_turned_and_scaled) {
    const char *const maps[] = {"exp(2*x)/7 + 0.3*y; 0.01*y", GRADED[2].map, "x; 0.2*y; 0.3*x*x"};
    Bench bench = {.mesh = shapes_mapped(_i == 1 ? LATTICE_CUBE : LATTICE_SQUARE, 4, 0, maps[_i])};
    const Mesh *mesh = &bench.mesh;
    double *xi = POOL_COPY(&bench.pool, double, mesh->x, mesh->vertex_count * mesh->space);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        const double *x = mesh->x + v * mesh->space;
        xi[v * mesh->space] = 3 * x[0] - 4 * x[1];
        xi[v * mesh->space + 1] = 4 * x[0] + 3 * x[1];
        xi[v * mesh->space + mesh->space - 1] *= mesh->space == 3 ? 5 : 1;
    }
    const MetricReference cells = own_cells(&bench);
    const MetricReference turned = {mesh, cells.frame, mesh->x, .xi = xi};
    const MetricOptions entry = entry_of(&bench, METRIC_HESSIAN, WAVE);
    assert_proportional(mesh, sample(&bench, &turned, entry, NULL),
                        sample(&bench, &cells, entry, NULL), 1e-6);
    bench_free(&bench);
}

START_TEST(a_coarse_mesh_takes_the_fine_one_s_cells) {
    Bench fine = {.mesh =
                      shapes_mapped(LATTICE_CRISSCROSS, 60, 0, "(exp(3*x) - 1)/(exp(3) - 1); y")};
    Bench coarse = {.mesh = test_square(4, 0)};
    const MetricReference cells = own_cells(&fine);
    const double *logarithm = logarithm_of(&coarse, &cells);
    double first = 0;
    for (Count v = 0, seen = 0; v < coarse.mesh.vertex_count; v++) {
        const double x = coarse.mesh.x[2 * v];
        if (x > 0 && x < 1) { /* A fine cell's area goes as x + 1 / (e^3 - 1). */
            const double excess = sym_trace(2, logarithm + 3 * v) - log(x + 1 / expm1(3));
            first = seen++ ? first : excess;
            ck_assert_double_eq_tol(excess, first, 0.03);
        }
    }
    bench_free(&fine);
    bench_free(&coarse);
}

/* A slanted layer with an aspect ratio of 100,000 may be squeezed, but is hardly to be sheared. */
START_TEST(very_thin_cells_get_a_sound_metric) {
    Bench bench = {.mesh = _i ? shapes_mapped(LATTICE_CUBE, 4, 0, "x; y; 0.75*x + 1e-5*z")
                              : shapes_mapped(LATTICE_SQUARE, 8, 0, "x; 0.75*x + 1e-5*y")};
    const int d = _i ? 3 : 2;
    const MetricReference cells = own_cells(&bench);
    const char *u =
        _i ? "exp(4*x) + sin(3e4*(z - 0.75*x) + x)" : "exp(4*x) + sin(3e4*(y - 0.75*x) + x)";
    const double *m = sample(&bench, &cells, entry_of(&bench, METRIC_HESSIAN, u), NULL);
    const double along[3] = {0.8, _i ? 0 : 0.6, 0.6};
    const double normal[3] = {-0.6, _i ? 0 : 0.8, 0.8};
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        const Eigen eigen = eigen_of(d, m + v * sym_size(d));
        ck_assert(eigen.value[d - 1] > 0.05 && eigen.value[0] < 100);
        double pushed[3];
        sym_apply(d, m + v * sym_size(d), along, pushed);
        ck_assert_double_lt(fabs(small_dot(d, pushed, normal)), 0.1 * eigen.value[0]);
    }
    bench_free(&bench);
}

/* A sheet folded square along the y axis, with a face in z = 0 and one in x = 0. */
START_TEST(a_ridge_has_each_face_s_own_metric) {
    Bench bench = {.mesh =
                       shapes_mapped(LATTICE_CRISSCROSS, 6, 0,
                                     "(x - 0.5 + abs(x - 0.5))/2; y; (0.5 - x + abs(x - 0.5))/2")};
    MetricOptions entry = entry_of(&bench, METRIC_ARCLENGTH, "2*x + 3*z");
    entry.max_aspect = _i ? 100 : INFINITY;
    const double *m = sample(&bench, NULL, entry, NULL);
    int seen = 0;
    for (Count v = 0; v < bench.mesh.vertex_count; v++) {
        if (hypot(bench.mesh.x[3 * v], bench.mesh.x[3 * v + 2]) < 1e-12) {
            const double *own = m + 6 * v;
            ck_assert_double_eq_tol(own[sym_at(0, 0)] / own[sym_at(1, 1)], 1 + 2 * 2, 1e-9);
            ck_assert_double_eq_tol(own[sym_at(2, 2)] / own[sym_at(1, 1)], 1 + 3 * 3, 1e-9);
            seen++;
        }
    }
    ck_assert_int_eq(seen, 7);
    bench_free(&bench);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_reference_s_cells_are_regular_in_the_metric_that_it_implies);
    tcase_add_loop_test(tests, the_wanted_cells_follow_each_formula, 0, 12);
    tcase_add_loop_test(tests, regular_cells_of_one_size_give_the_papers_metric, 0, 3);
    tcase_add_test(tests, a_sharp_front_asks_for_a_bounded_stretch);
    tcase_add_test(tests, a_number_for_alpha_is_in_the_units_of_the_hessian);
    tcase_add_test(tests, a_grading_that_suits_u_is_not_refined_again);
    tcase_add_loop_test(tests, a_reference_may_be_turned_and_scaled, 0, 3);
    tcase_add_test(tests, a_coarse_mesh_takes_the_fine_one_s_cells);
    tcase_add_loop_test(tests, very_thin_cells_get_a_sound_metric, 0, 2);
    tcase_add_loop_test(tests, a_ridge_has_each_face_s_own_metric, 0, 2);
}
