#include "expr/operation.h"

#include "base/lanes_trig.h"

/* 0 * inf and 0 * NaN are 0. So a mask such as (x > 0) * sqrt(x) works, and in the chain rule an
 * operand that has no influence cannot spoil a derivative. */
INLINE Lanes product(Lanes a, Lanes b) {
    return (Lanes)((LaneMask)(a * b) & ~(((a == 0) | (b == 0)) & INT64_MAX));
}

INLINE Lanes truth(LaneMask mask) {
    return lanes_where(mask, lanes_all(1));
}

INLINE Lanes hyperbolic(Lanes a, bool odd) {
    Lanes sine;
    Lanes cosine;
    lanes_sinhcosh(a, &sine, &cosine);
    return odd ? sine : cosine;
}

INLINE Lanes by_lane(double (*function)(double), Lanes a) {
    return (Lanes){function(a[0]), function(a[1]), function(a[2]), function(a[3])};
}

#define CASE(name, result)                                                                         \
    case name:                                                                                     \
        for (Count i = 0; i < width; i++) {                                                        \
            out[i] = (result);                                                                     \
        }                                                                                          \
        break

DISPATCHED static void apply_unary(Operation op, Count width, const Lanes *a, Lanes *out) {
    switch (op) {
        CASE(OP_ABS, lanes_abs(a[i]));
        CASE(OP_FLOOR, lanes_floor(a[i]));
        CASE(OP_SQRT, lanes_sqrt(a[i]));
        CASE(OP_CBRT, lanes_cbrt(a[i]));
        CASE(OP_EXP, lanes_exp(a[i]));
        CASE(OP_LOG, lanes_log(a[i]));
        CASE(OP_SIN, lanes_sin(a[i]));
        CASE(OP_COS, lanes_cos(a[i]));
        CASE(OP_ASIN, lanes_asin(a[i]));
        CASE(OP_ACOS, lanes_acos(a[i]));
        CASE(OP_SINH, hyperbolic(a[i], true));
        CASE(OP_COSH, hyperbolic(a[i], false));
        CASE(OP_TANH, lanes_tanh(a[i]));
        CASE(OP_ASINH, lanes_asinh(a[i]));
        CASE(OP_ACOSH, lanes_acosh(a[i]));
        CASE(OP_ATANH, lanes_atanh(a[i]));
        CASE(OP_ERF, by_lane(erf, a[i]));
        CASE(OP_ERFC, by_lane(erfc, a[i]));
    default:
        break;
    }
}

DISPATCHED static void apply_others(Operation op, Count width, const Lanes *a, const Lanes *b,
                                    const Lanes *c, Lanes *out) {
    switch (op) {
        CASE(OP_ADD, a[i] + b[i]);
        CASE(OP_SUBTRACT, a[i] - b[i]);
        CASE(OP_MULTIPLY, product(a[i], b[i]));
        CASE(OP_DIVIDE, a[i] / b[i]);
        CASE(OP_POWER, lanes_pow(a[i], b[i]));
        CASE(OP_ATAN2, lanes_atan2(a[i], b[i]));
        CASE(OP_MIN, lanes_select(lanes_is_nan(b[i]), a[i], lanes_min(a[i], b[i])));
        CASE(OP_MAX, lanes_select(lanes_is_nan(b[i]), a[i], lanes_max(a[i], b[i])));
        CASE(OP_LESS, truth(a[i] < b[i]));
        CASE(OP_AT_MOST, truth(a[i] <= b[i]));
        CASE(OP_EQUAL, truth(a[i] == b[i]));
        CASE(OP_IF, lanes_select(a[i] == 0, c[i], b[i]));
    default:
        break;
    }
}

void operation_apply(Operation op, Count width, const Lanes *a, const Lanes *b, const Lanes *c,
                     Lanes *out) {
    if (operation_arity(op) == 1) {
        apply_unary(op, width, a, out);
    } else {
        apply_others(op, width, a, b, c, out);
    }
}
