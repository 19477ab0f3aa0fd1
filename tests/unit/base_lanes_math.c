/* The vector functions against long double libm, and one instruction set against another. */
#include "base/lanes_trig.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

typedef enum {
    EXP,
    LOG,
    LOG1P,
    CBRT,
    FLOOR,
    SIN,
    COS,
    ASIN,
    ACOS,
    TANH,
    SINH,
    COSH,
    ASINH,
    ACOSH,
    ATANH,
    POW,
    ATAN2,
    FUNCTION_COUNT
} Function;

INLINE Lanes apply(Function function, Lanes x, Lanes y) {
    Lanes sine;
    Lanes cosine;
    switch (function) {
    case EXP:
        return lanes_exp(x);
    case LOG:
        return lanes_log(x);
    case LOG1P:
        return lanes_log1p(x);
    case CBRT:
        return lanes_cbrt(x);
    case FLOOR:
        return lanes_floor(x);
    case SIN:
        return lanes_sin(x);
    case COS:
        return lanes_cos(x);
    case ASIN:
        return lanes_asin(x);
    case ACOS:
        return lanes_acos(x);
    case TANH:
        return lanes_tanh(x);
    case SINH:
    case COSH:
        lanes_sinhcosh(x, &sine, &cosine);
        return function == SINH ? sine : cosine;
    case ASINH:
        return lanes_asinh(x);
    case ACOSH:
        return lanes_acosh(x);
    case ATANH:
        return lanes_atanh(x);
    case POW:
        return lanes_pow(x, y);
    default:
        return lanes_atan2(x, y);
    }
}

DISPATCHED static double fastest(Function function, double x, double y) {
    return apply(function, (Lanes){1, 2, x, 3}, (Lanes){3, 2, y, 1})[2];
}

static double baseline(Function function, double x, double y) {
    return apply(function, lanes_all(x), lanes_all(y))[0];
}

static long double exact(Function function, double x, double y) {
    long double (*const unary[])(long double) = {expl,  logl,  log1pl, cbrtl,  floorl,
                                                 sinl,  cosl,  asinl,  acosl,  tanhl,
                                                 sinhl, coshl, asinhl, acoshl, atanhl};
    long double (*const binary[])(long double, long double) = {powl, atan2l};
    return function < POW ? unary[function](x) : binary[function - POW](x, y);
}

static void check(Function function, double x, double y) {
    const double got = fastest(function, x, y);
    const double plain = baseline(function, x, y);
    const long double wanted = exact(function, x, y);
    const double rounded = (double)wanted;
    bool right = isnan(got) && isnan(plain);
    if (!isnan(rounded)) {
        const double ulp = nextafter(fabs(rounded), INFINITY) - fabs(rounded);
        const double allowed = function == POW   ? 2 + fabs(log(fabs(rounded))) / 30
                               : function >= SIN ? 3
                                                 : 2;
        right = got == plain && !signbit(got) == !signbit(rounded) &&
                (got == rounded || fabsl(got - wanted) <= allowed * ulp);
    }
    if (!right) {
        ck_abort_msg("function %d of %a, %a is %a (baseline %a), not %a", function, x, y, got,
                     plain, rounded);
    }
}

START_TEST(special_values_follow_libm) {
    const double special[] = {0,      0x1p-1074, 1e-310, DBL_MIN, 1e-200,   1e-17, 0.5,
                              1,      M_PI_2,    2,      2.5,     3,        M_PI,  27,
                              40,     100,       709.7,  710.4,   745,      746,   0x1p20,
                              0x1p52, 1e22,      1e200,  DBL_MAX, INFINITY, NAN};
    for (Count i = 0; i < 2 * COUNT_OF(special); i++) {
        for (Count j = 0; j < 2 * COUNT_OF(special); j++) {
            check((Function)_i, special[i / 2] * (i % 2 ? -1 : 1),
                  special[j / 2] * (j % 2 ? -1 : 1));
        }
    }
}
END_TEST

static double draw(unsigned short *seed, int kind) {
    const double unit = 2 * erand48(seed) - 1;
    switch (kind % 5) {
    case 0:
        return unit;
    case 1:
        return 8 * unit;
    case 2:
        return 800 * unit;
    case 3:
        return 1 + ldexp(unit, (int)(-50 * erand48(seed)));
    default:
        return ldexp(unit, (int)(2090 * erand48(seed)) - 1066);
    }
}

START_TEST(random_values_are_within_the_stated_error) {
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 100000; i++) {
        const double x = draw(seed, i);
        check((Function)_i, x, draw(seed, i / 5));
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, special_values_follow_libm, 0, FUNCTION_COUNT);
    tcase_add_loop_test(tests, random_values_are_within_the_stated_error, 0, FUNCTION_COUNT);
}
