/* What expressions mean, and what a wrong one is told. */
#include "base/random.h"
#include "base/spelling.h"
#include "expr/expr.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>

static const Constant items[] = {{"R", 30}, {"width", 0.25}, {"ab", 1}, {"AB", 2}, {"Z", 7}};
static const Constants constants = {items, COUNT_OF(items)};

/* At x = 2, y = -3, z = 0.5 and kappa = 4. */
static double value_of(const char *text) {
    Pool pool = {0};
    Log log = {0};
    const Expr *expr;
    ck_assert_msg(expr_parse(text, constants, &pool, &expr, &log) == STATUS_OK, "%s", log.error);
    const Frame frame = frame_identity(3);
    double value;
    expr_evaluate(expr, (ExprPoints){&frame, 1, (double[]){2, -3, 0.5}, (double[]){4}},
                  (ExprValues){.value = &value});
    pool_free(&pool);
    return value;
}

static void check_refused(const char *text, const char *words) {
    Pool pool = {0};
    Log log = {0};
    const Expr *expr;
    ck_assert_int_eq(expr_parse(text, constants, &pool, &expr, &log), STATUS_USAGE);
    ck_assert_msg(strstr(log.error, words), "\"%s\" lacks \"%s\"", log.error, words);
    pool_free(&pool);
}

START_TEST(operators_and_functions_have_their_usual_meaning) {
    const Constant cases[] = {
        {"1 + 2*3 - 4/8", 6.5},
        {"x - y - z", 4.5},
        {"x / y / z", -4 / 3.0},
        {"-x^2", -4},
        {"x^-2", 0.25},
        {"2^3^2", 512},
        {"y**3 + +x", -25},
        {"x^2.5 + x^0.3 + x^y + y^0", pow(2, 2.5) + pow(2, 0.3) + 1.125},
        {"1.5e1 + .5 + 2. + 1E-1", 17.6},
        {" x\n+\ty ", -1},
        {"(x > y) + 2*(x >= 2) + 4*(x < 2) + 8*(x <= 2) + 16*(x == 2) + 32*(x != 2)", 27},
        {"(0 < z < 1) + 2*(0 < x < 1) + 4*(y < z <= x < 3)", 5},
        {"(x && y) + 2*(x && 0) + 4*(0 || y) + 8*(0 || x < 0) + 16*!x + 32*!!y", 37},
        {"1 || 0 && 0", 1},
        {"if(x > 1, y, log(y)) + if(0, 1, 2)", -1},
        {"(y > 0) * sqrt(y)", 0},
        {"min(x, y, z) + 10*max(y, z, x, 1) + max(0, sqrt(y))", 17},
        {"hypot(x, y, 6)", 7},
        {"mod(y, x) + sign(y) + abs(y) + fabs(y)", 6},
        {"floor(-z) + 10*ceil(z) + 100*round(-2.5)", -291},
        {"tan(z) + atan(y) + atan2(y, -x)", tan(0.5) + atan(-3) + atan2(-3, -2)},
        {"sin(x) - cos(y) + asin(z) - acos(z)", sin(2) - cos(3) + asin(0.5) - acos(0.5)},
        {"sinh(x) + cosh(y) + tanh(z) + sech(x)", sinh(2) + cosh(3) + tanh(0.5) + 1 / cosh(2)},
        {"asinh(y) + acosh(x) + atanh(z)", asinh(-3) + acosh(2) + atanh(0.5)},
        {"ln(e) + log(x) + log2(8) + log10(100) + exp(z)", 6 + log(2) + exp(0.5)},
        {"cbrt(9*y) + pow(x, 3) + erf(z) - erfc(x)", 5 + erf(0.5) - erfc(2)},
        {"R*width + kappa", 11.5},
        {"SIN(Pi/X) + r + Kappa", 35},
        {"ab + 10*AB + 100*Z + z", 721.5},
        {"x\u00a0\u2212\u2009y \u2013 1e\u22121\u200b", 4.9},
        {"2\u00d7x\u00b7y\u22c5z \u00f7 4 + cos(\u03c0) + (y \u2264 x \u2260 1)", -1.5},
        {"\u2212x\u00b2 + x\u00b9\u2070 + x\u207b\u00b9", 1020.5},
    };
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        const double value = value_of(cases[i].name);
        ck_assert_msg(fabs(value - cases[i].value) <= 1e-14 * fabs(value), "%s is %.17g, not %.17g",
                      cases[i].name, value, cases[i].value);
    }
}
END_TEST

START_TEST(mistakes_are_placed_and_explained) {
    const char *const cases[][2] = {
        {" ", "is empty"},
        {"x + widht", "column 5 of the expression: unknown name 'widht'; did you mean 'width'?"},
        {"t", "define it under `constants`"},
        {"1 + tahn(x)", "column 5 of the expression: unknown function 'tahn'; did you mean 'tan"},
        {"arctan(x)", "did you mean 'atan'?"},
        {"besselj(x)", "use one of sin cos"},
        {"Ab", "could be 'ab' or 'AB'"},
        {"sin x", "write sin(...)"},
        {"R(x + 1)", "write R*(...)"},
        {"2x", "column 2 of the expression: unexpected 'x'; put an operator"},
        {"sin(x", "column 4 of the expression: this '(' is never closed"},
        {"x)", "closes no bracket"},
        {"x +", "ends too soon"},
        {"x * / y", "column 5 of the expression: unexpected '/'"},
        {"atan2(x)", "takes 2 arguments, not 1"},
        {"sin()", "takes 1 argument, not 0"},
        {"if(1, 2, 3, 4, 5)", "takes 3 arguments, not 5"},
        {"max(x)", "takes 2 or more"},
        {"x = 1", "=="},
        {"x AND y", "&&"},
        {"0,5", "decimals with a point"},
        {"x\u00a0\u2212 \u221a2", "column 5 of the expression: unexpected '\u221a'"},
        {"x\u00b23", "column 3 of the expression: unexpected '3'"},
        {"\u00a0", "is empty"},
        {"1e999", "too large"},
    };
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        check_refused(cases[i][0], cases[i][1]);
    }
}
END_TEST

static char *repeat(Pool *pool, const char *before, const char *after, Count times) {
    char *text = POOL_NEW(pool, char, (times * (Count)(strlen(before) + strlen(after)) + 2));
    char *end = text;
    for (Count i = 0; i < 2 * times + 1; i++) {
        end = stpcpy(end, i < times ? before : i == times ? "x" : after);
    }
    return text;
}

START_TEST(the_stated_limits_are_exact) {
    Pool pool = {0};
    ck_assert_double_eq(value_of(repeat(&pool, "abs(", ")", EXPR_MAX_DEPTH)), 2);
    check_refused(repeat(&pool, "(", ")", EXPR_MAX_DEPTH + 1), "nested more than 200");
    check_refused(repeat(&pool, "-", "", 5000), "nested more than 200");
    check_refused(repeat(&pool, "x^", "", 5000), "nested more than 200");
    ck_assert_double_eq(value_of(repeat(&pool, "", " + x", 16383)), 32768);
    check_refused(repeat(&pool, "", " + x", 16384), "longer than 65536");
    pool_free(&pool);
}
END_TEST

START_TEST(many_shared_terms_keep_their_values) {
    Pool pool = {0};
    const char *sum = "0";
    const char *squares = "0";
    double wanted[2] = {0, 0};
    for (int i = 1; i <= 300; i++) {
        sum = pool_format(&pool, "%s + (x*y + %d)", sum, i);
        squares = pool_format(&pool, "%s + (x*y + %d)^2", squares, i);
        wanted[0] += i - 6;
        wanted[1] += (i - 6) * (i - 6);
    }
    ck_assert_double_eq(value_of(pool_format(&pool, "(%s) / (%s)", sum, squares)),
                        wanted[0] / wanted[1]);
    pool_free(&pool);
}
END_TEST

START_TEST(constants_and_kappa_are_recognised) {
    Pool pool = {0};
    Log log = {0};
    const Expr *expr;
    double value = 0;
    ck_assert_int_eq(expr_parse("R/90 + 10^-3", constants, &pool, &expr, &log), STATUS_OK);
    ck_assert(expr_constant(expr, &value) && !expr_uses_kappa(expr));
    ck_assert_double_eq(value, 1 / 3.0 + 1e-3);
    ck_assert_int_eq(expr_parse("1 + kappa", constants, &pool, &expr, &log), STATUS_OK);
    ck_assert(!expr_constant(expr, &value) && expr_uses_kappa(expr));
    ck_assert_str_eq(expr_text(expr), "1 + kappa");
    ck_assert_int_eq(expr_check_name("x_0", &log), STATUS_OK);
    const char *const refused[] = {"x", "kappa", "", "2a", "a b", " a", "a-b"};
    for (Count i = 0; i < COUNT_OF(refused); i++) {
        ck_assert_int_eq(expr_check_name(refused[i], &log), STATUS_USAGE);
    }
    pool_free(&pool);
}
END_TEST

START_TEST(any_run_of_tokens_is_taken_or_refused_with_a_mend) {
    const char *const tokens[] = {"x", "y", "0",    "2",   "(",    ")", ")", "+",  "-", "*",
                                  "^", "<", "max(", "if(", "sin(", ",", "!", "&&", "q", "\xff"};
    uint64_t seed = 1;
    int taken = 0;
    for (int trial = 0; trial < 20000; trial++) {
        char text[64] = "";
        char *end = text;
        for (int k = 0; k <= trial % 9; k++) {
            end = stpcpy(end, tokens[random_bits(&seed) % COUNT_OF(tokens)]);
        }
        Pool pool = {0};
        Log log = {0};
        const Expr *expr;
        if (expr_parse(text, constants, &pool, &expr, &log) == STATUS_OK) {
            taken++;
        } else if (!strstr(log.error, "column") || !strpbrk(log.error, ";,")) {
            ck_abort_msg("%s: %s", text, log.error);
        }
        pool_free(&pool);
    }
    ck_assert_int_gt(taken, 500);
}
END_TEST

START_TEST(spelling_counts_slips) {
    ck_assert_int_eq(spelling_distance("Theta", "theta"), 0);
    ck_assert_int_eq(spelling_distance("thtea", "theta"), 1);
    ck_assert_int_eq(spelling_distance("kitten", "sitting"), 3);
    ck_assert_int_eq(spelling_distance("", "abc"), 3);
    Spelling spelling = spelling_of("smothing");
    spelling_offer(&spelling, "surface");
    ck_assert_ptr_null(spelling.nearest);
    spelling_offer(&spelling, "smoothing");
    ck_assert_str_eq(spelling.nearest, "smoothing");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, operators_and_functions_have_their_usual_meaning);
    tcase_add_test(tests, mistakes_are_placed_and_explained);
    tcase_add_test(tests, the_stated_limits_are_exact);
    tcase_add_test(tests, many_shared_terms_keep_their_values);
    tcase_add_test(tests, constants_and_kappa_are_recognised);
    tcase_add_test(tests, any_run_of_tokens_is_taken_or_refused_with_a_mend);
    tcase_add_test(tests, spelling_counts_slips);
}
