/* Exponentials, logarithms and powers of Lanes. They use IEEE arithmetic alone, so they give the
 * same bits on every processor. Each follows its namesake in <math.h> on zeros, subnormals,
 * infinities and NaN, and is within 2 ulp unless it says otherwise. base/lanes_trig.h has the
 * circular and hyperbolic functions. */
#pragma once

#include "base/lanes.h"

#include <float.h>

typedef uint64_t LaneBits __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

/* Adding this rounds a number below 2^51 to an integer, which the sum holds in its low bits. */
#define LANES_ROUNDER 0x1.8p52

/* ln 2 in two parts. The first has 32 bits, so that its product with an exponent is exact. */
#define LANES_LN2_HIGH 0x1.62e42feep-1
#define LANES_LN2_LOW 0x1.a39ef35793c76p-33

INLINE bool lanes_any(LaneMask mask) {
    return (mask[0] | mask[1] | mask[2] | mask[3]) != 0;
}

/* The lanes' sum, in a fixed order. */
INLINE double lanes_total(Lanes a) {
    return (a[0] + a[1]) + (a[2] + a[3]);
}

/* mask ? a : 0 */
INLINE Lanes lanes_where(LaneMask mask, Lanes a) {
    return (Lanes)(mask & (LaneMask)a);
}

INLINE LaneMask lanes_is_nan(Lanes a) {
    return ~(lanes_abs(a) <= (double)INFINITY);
}

/* a, negated where b has its sign bit set. */
INLINE Lanes lanes_times_sign(Lanes a, Lanes b) {
    return (Lanes)((LaneMask)a ^ ((LaneMask)b & INT64_MIN));
}

/* To the nearest integer, ties to even. */
INLINE Lanes lanes_rint(Lanes x) {
    const Lanes a = lanes_abs(x);
    return lanes_times_sign(lanes_select(a < 0x1p52, (a + 0x1p52) - 0x1p52, a), x);
}

INLINE Lanes lanes_floor(Lanes x) {
    const Lanes nearest = lanes_rint(x);
    return nearest - lanes_where(nearest > x, lanes_all(1));
}

/* c[0] + c[1] x + ... with n terms, n even. Groups of four keep the chain of dependence short. */
INLINE Lanes lanes_series(Lanes x, const double *c, int n) {
    const Lanes x2 = x * x;
    const Lanes x4 = x2 * x2;
    Lanes sum = c[n - 2] + c[n - 1] * x;
    if (n % 4 == 0) {
        sum = (c[n - 4] + c[n - 3] * x) + sum * x2;
    }
#pragma GCC unroll 8
    for (int k = (n - 1) / 4 * 4 - 4; k >= 0; k -= 4) {
        sum = ((c[k] + c[k + 1] * x) + (c[k + 2] + c[k + 3] * x) * x2) + sum * x4;
    }
    return sum;
}

/* 2^k, given k + LANES_ROUNDER for an integer k in [-1022, 1023]. */
INLINE Lanes lanes_two_to(Lanes rounded) {
    return (Lanes)(((LaneBits)rounded + 1023) << 52);
}

/* Writes exp(x + tail) as 2^k (1 + p). Returns p, and sets `rounded` to k + LANES_ROUNDER. */
INLINE Lanes lanes_exp_split(Lanes x, Lanes tail, Lanes *rounded) {
    static const double taylor[] = {1 / 2.0,        1 / 6.0,         1 / 24.0,
                                    1 / 120.0,      1 / 720.0,       1 / 5040.0,
                                    1 / 40320.0,    1 / 362880.0,    1 / 3628800.0,
                                    1 / 39916800.0, 1 / 479001600.0, 1 / 6227020800.0};
    *rounded = x * M_LOG2E + LANES_ROUNDER;
    const Lanes k = *rounded - LANES_ROUNDER;
    const Lanes r = (x - k * LANES_LN2_HIGH) - (k * LANES_LN2_LOW - tail);
    return r + r * r * lanes_series(r, taylor, 12);
}

/* exp(x + tail), for a tail far below 1. */
INLINE Lanes lanes_exp_sum(Lanes x, Lanes tail) {
    Lanes rounded;
    const Lanes bounded = lanes_min(lanes_all(710), lanes_max(lanes_all(-746), x));
    const Lanes p = lanes_exp_split(bounded, tail, &rounded);
    /* Two factors, since 2^k itself may be out of range. */
    const Lanes k = rounded - LANES_ROUNDER;
    const Lanes half = 0.5 * k + LANES_ROUNDER;
    return (1 + p) * lanes_two_to(half) * lanes_two_to(rounded - (half - LANES_ROUNDER));
}

INLINE Lanes lanes_exp(Lanes x) {
    return lanes_exp_sum(x, lanes_all(0));
}

/* exp(x) - 1, for x in [-700, 700] or NaN. */
INLINE Lanes lanes_expm1_bounded(Lanes x) {
    Lanes rounded;
    const Lanes p = lanes_exp_split(x, lanes_all(0), &rounded);
    const Lanes scale = lanes_two_to(rounded);
    return scale * p + (scale - 1);
}

/* Writes a positive finite x as 2^k (1 + f) with 1 + f in [sqrt(1/2), sqrt 2), and returns f. */
INLINE Lanes lanes_log_split(Lanes x, Lanes *k) {
    const LaneMask subnormal = x < DBL_MIN;
    const LaneBits root = (LaneBits)lanes_all(M_SQRT1_2);
    const LaneBits bits =
        (LaneBits)lanes_select(subnormal, x * 0x1p54, x) + ((LaneBits)lanes_all(1) - root);
    *k = (Lanes)((bits >> 52) | (LaneBits)lanes_all(0x1p52)) -
         lanes_select(subnormal, lanes_all(0x1p52 + 1023 + 54), lanes_all(0x1p52 + 1023));
    return (Lanes)((bits & 0xfffffffffffffULL) + root) - 1;
}

/* With s = f / (2 + f), log(1 + f) = 2 atanh s = 2 s + s R. This is R. */
INLINE Lanes lanes_log_rest(Lanes s) {
    static const double taylor[] = {2 / 3.0,  2 / 5.0,  2 / 7.0,  2 / 9.0,  2 / 11.0,
                                    2 / 13.0, 2 / 15.0, 2 / 17.0, 2 / 19.0, 2 / 21.0};
    return s * s * lanes_series(s * s, taylor, 10);
}

/* `value` where x is positive and finite; elsewhere what a logarithm of x gives. */
INLINE Lanes lanes_log_edges(Lanes x, Lanes value) {
    const Lanes below = lanes_select(x == 0, lanes_all(-INFINITY), lanes_all(NAN));
    return lanes_select(x > 0, lanes_select(x <= DBL_MAX, value, x), below);
}

INLINE Lanes lanes_log(Lanes x) {
    Lanes k;
    const Lanes f = lanes_log_split(x, &k);
    const Lanes s = f / (2 + f);
    const Lanes rest = s * (f - lanes_log_rest(s)) - k * LANES_LN2_LOW; /* 2 s = f - s f */
    return lanes_log_edges(x, k * LANES_LN2_HIGH + (f - rest));
}

INLINE Lanes lanes_log1p(Lanes x) {
    const Lanes sum = 1 + x;
    const Lanes lost = lanes_where((sum > 0) & (sum < 0x1p53), (x - (sum - 1)) / sum);
    return lanes_select(x == 0, x, lanes_log(sum) + lost);
}

/* The leading 26 bits. The product of two such numbers is exact. */
INLINE Lanes lanes_head(Lanes a) {
    return (Lanes)((LaneBits)a & 0xfffffffff8000000ULL);
}

/* log x as a head of 26 bits, which is returned, and a tail. */
INLINE Lanes lanes_log_long(Lanes x, Lanes *tail) {
    Lanes k;
    const Lanes f = lanes_log_split(x, &k);
    const Lanes inverse = 1 / (2 + f);
    const Lanes s = lanes_head(f * inverse);
    const Lanes divisor = lanes_head(2 + f);
    const Lanes s_tail = ((f - s * divisor) - s * (f - (divisor - 2))) * inverse;
    const Lanes square = s * s;
    const Lanes small =
        (s * lanes_log_rest(s) + k * LANES_LN2_LOW) + 2 * s_tail * (1 + s * s_tail) / (1 - square);
    const Lanes head = lanes_head(k * LANES_LN2_HIGH + (2 * s + small));
    *tail = ((k * LANES_LN2_HIGH - head) + 2 * s) + small;
    return lanes_log_edges(x, head);
}

/* x^y, within 2 + |y log x| / 30 ulp. Where x is positive and an error of |y log x| ulp will do,
 * lanes_exp(y * lanes_log(x)) takes half the time. */
INLINE Lanes lanes_pow(Lanes x, Lanes y) {
    const Lanes a = lanes_abs(x);
    Lanes tail;
    const Lanes head = lanes_log_long(a, &tail);
    const Lanes high = lanes_select(lanes_abs(head) <= DBL_MAX, lanes_head(y), y) * head;
    const Lanes low = (y - lanes_head(y)) * head + y * tail;
    Lanes power = lanes_exp_sum(high, lanes_where(lanes_abs(high) < 800, low));
    const LaneMask whole = lanes_rint(y) == y;
    const LaneMask odd = whole & (lanes_rint(0.5 * y) != 0.5 * y);
    power = lanes_times_sign(power, lanes_where(odd, x));
    power = lanes_select((x < 0) & (a <= DBL_MAX) & ~whole, lanes_all(NAN), power);
    const LaneMask one = (y == 0) | (x == 1) | ((a == 1) & (lanes_abs(y) > DBL_MAX));
    return lanes_select(one, lanes_all(1), power);
}

INLINE Lanes lanes_cbrt(Lanes x) {
    const Lanes size = lanes_abs(x);
    const LaneMask small = size < 1;
    const Lanes a = size * lanes_select(small, lanes_all(0x1p54), lanes_all(0x1p-54));
    /* A double's bits are nearly its logarithm: a third of them gives a^(-1/3) within 4%. */
    const Lanes upper = (Lanes)(((LaneBits)a >> 32) | (LaneBits)lanes_all(0x1p52)) - 0x1p52;
    Lanes r = (Lanes)((LaneBits)((0x1p52 + 0x553ef100) - upper * (1 / 3.0)) << 32);
    const Lanes e = 1 - (a * r) * (r * r);
    r += r * e * (1 / 3.0 + e * (2 / 9.0 + e * (14 / 81.0)));
    r += (r * (1 / 3.0)) * (1 - (a * r) * (r * r));
    Lanes root = a * (r * r);
    root += (a - root * root * root) * (r * r * (1 / 3.0));
    root *= lanes_select(small, lanes_all(0x1p-18), lanes_all(0x1p18));
    return lanes_select((size > 0) & (size <= DBL_MAX), lanes_times_sign(root, x), x);
}
