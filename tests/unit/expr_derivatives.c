/* Derivatives against finite differences, and where formulas have kinks and holes. */
#include "base/random.h"
#include "expr/expr.h"
#include "expr/functions.h"
#include "support/suite.h"

typedef struct {
    double value, gradient[3], hessian[6];
} Jet;

static const Expr *parsed(Pool *pool, const char *text) {
    Log log = {0};
    const Expr *expr = NULL;
    ck_assert_msg(expr_parse(text, (Constants){0}, pool, &expr, &log) == STATUS_OK, "%s",
                  log.error);
    return expr;
}

static Jet jet_at(const Expr *expr, const Frame *frame, const double *x) {
    Jet jet = {0};
    expr_evaluate(expr, (ExprPoints){frame, 1, x, NULL},
                  (ExprValues){&jet.value, jet.gradient, jet.hessian});
    return jet;
}

static Frame tilted(int space) {
    return (Frame){
        space, {0.1, 0.2, 0.3}, 0.5, {{0.6, 0.8, 0}, {-0.48, 0.36, 0.8}, {0.64, -0.48, 0.6}}};
}

static void check_by_differences(const Expr *expr, uint64_t *seed) {
    const double h = 1e-6;
    for (int space = 1; space <= 3; space++) {
        const Frame frame = tilted(space);
        double x[3] = {0.2 * random_signed(seed), 0.2 * random_signed(seed), 0.1};
        const Jet jet = jet_at(expr, &frame, x);
        for (int k = 0; k < space; k++) {
            x[k] += h;
            const Jet ahead = jet_at(expr, &frame, x);
            x[k] -= 2 * h;
            const Jet behind = jet_at(expr, &frame, x);
            x[k] += h;
            double miss = fabs((ahead.value - behind.value) / (2 * h) - jet.gradient[k]);
            for (int l = 0; l < space; l++) {
                miss += fabs((ahead.gradient[l] - behind.gradient[l]) / (2 * h) -
                             jet.hessian[sym_at(k, l)]);
            }
            ck_assert_msg(miss < 1e-7, "%s misses by %g", expr_text(expr), miss);
        }
    }
}

START_TEST(every_function_matches_finite_differences) {
    Pool pool = {0};
    uint64_t seed = 1;
    const char *const tails[] = {"", ", 0.3 + x*x + y/(2 + z)", ", x*y*z, cos(x*z)"};
    for (Count i = 0; function_at(i); i++) {
        const ExprFunction *f = function_at(i);
        const char *text = pool_format(&pool, "%s(%s + x*y - 0.3*sin(z + x)%s)", f->name,
                                       strcmp(f->name, "acosh") == 0 ? "2" : "0.6",
                                       tails[count_min(f->arity - 1, 2)]);
        check_by_differences(parsed(&pool, text), &seed);
    }
    const char *const others[] = {"x^3*y^-2/1e3 - (1 + z)^1.5", "(1 + x)^0.3 + 2^(x*y)",
                                  "if(x > 9, log(-y), x*y^2)", "abs(x*y - 1) + max(-1, x*z, -2)"};
    for (Count i = 0; i < COUNT_OF(others); i++) {
        check_by_differences(parsed(&pool, others[i]), &seed);
    }
    pool_free(&pool);
}
END_TEST

START_TEST(kinks_and_unselected_branches_leave_no_nan) {
    /* At the origin: the value, d/dx and d2/dx2. */
    const struct {
        const char *text;
        double wanted[3];
    } cases[] = {
        {"abs(x)", {0, 1, 0}},
        {"abs(x)^2", {0, 0, 2}},
        {"sqrt(x^2 + y^2)^2", {0, 0, 2}},
        {"(x^2 + y^2)^1.5", {0, 0, 0}},
        {"(x^2 + y^2)^1.3", {0, 0, 0}},
        {"hypot(x, y, 2)", {2, 0, 0.5}},
        {"if(x > 0, log(x), 3*x)", {0, 3, 0}},
        {"if(x == 0, 1, sin(x)/x)", {1, 0, 0}},
        {"(x > 1)*sqrt(x - 1) + x", {0, 1, 0}},
        {"sqrt(max(0, x - 1))", {0, 0, 0}},
        {"1/(1 + exp(1000 - x))", {0, 0, 0}},
        {"sech(1000 + x)", {0, 0, 0}},
        {"exp(-1/x^2)", {0, 0, 0}},
        {"x^2 + sqrt(z)", {0, 0, 2}},
    };
    Pool pool = {0};
    const Frame frame = frame_identity(2);
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        const Jet jet = jet_at(parsed(&pool, cases[i].text), &frame, (double[]){0, 0});
        const double *wanted = cases[i].wanted;
        ck_assert_msg(
            jet.value == wanted[0] && jet.gradient[0] == wanted[1] && jet.hessian[0] == wanted[2] &&
                isfinite(jet.gradient[1] + jet.hessian[1] + jet.hessian[2]),
            "%s gives %g, %g, %g", cases[i].text, jet.value, jet.gradient[0], jet.hessian[0]);
    }
    pool_free(&pool);
}
END_TEST

START_TEST(a_point_has_the_same_bits_alone_and_in_any_batch) {
    enum { COUNT = 2 * EXPR_BATCH * LANES + 7 };
    Pool pool = {0};
    const Expr *expr = parsed(&pool, "tanh(-30*(y - 0.5 - 0.25*sin(2*pi*x))) + z^3");
    const Frame frame = tilted(2);
    double x[2 * COUNT];
    double value[COUNT];
    double gradient[2 * COUNT];
    double hessian[3 * COUNT];
    uint64_t seed = 2;
    for (int i = 0; i < 2 * COUNT; i++) {
        x[i] = random_signed(&seed);
    }
    const ExprPoints points = {&frame, COUNT, x, NULL};
    expr_evaluate(expr, points, (ExprValues){.value = value});
    expr_evaluate(expr, points, (ExprValues){.gradient = gradient});
    expr_evaluate(expr, points, (ExprValues){.hessian = hessian});
    for (Count p = 0; p < COUNT; p++) {
        const Jet jet = jet_at(expr, &frame, x + 2 * p);
        ck_assert_double_eq(jet.value, value[p]);
        ck_assert_mem_eq(jet.gradient, gradient + 2 * p, 2 * sizeof(double));
        ck_assert_mem_eq(jet.hessian, hessian + 3 * p, 3 * sizeof(double));
    }
    pool_free(&pool);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_function_matches_finite_differences);
    tcase_add_test(tests, kinks_and_unselected_branches_leave_no_nan);
    tcase_add_test(tests, a_point_has_the_same_bits_alone_and_in_any_batch);
}
