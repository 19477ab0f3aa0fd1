/* Circular and hyperbolic functions of Lanes and their inverses, within 3 ulp, on the terms of
 * base/lanes_math.h. */
#pragma once

#include "base/lanes_math.h"

/* What M_PI_4 lacks of a quarter of pi. */
#define LANES_PI_4_LOW 0x1.1a62633145c07p-55

INLINE void lanes_sincos(Lanes x, Lanes *sine, Lanes *cosine) {
    static const double odd[] = {
        -1 / 6.0,        1 / 120.0,        -1 / 5040.0,          1 / 362880.0,
        -1 / 39916800.0, 1 / 6227020800.0, -1 / 1307674368000.0, 1 / 355687428096000.0};
    static const double even[] = {
        -1 / 2.0,       1 / 24.0,        -1 / 720.0,         1 / 40320.0,
        -1 / 3628800.0, 1 / 479001600.0, -1 / 87178291200.0, 1 / 20922789888000.0};
    /* |x| = k pi/2 + r. The first two parts of pi/2 have 33 bits, so their products are exact. */
    const Lanes a = lanes_abs(x);
    const Lanes rounded = a * M_2_PI + LANES_ROUNDER;
    const Lanes k = rounded - LANES_ROUNDER;
    const Lanes r = ((a - k * 0x1.921fb544p0) - k * 0x1.0b4611a6p-34) - k * 0x1.3198a2e037073p-69;
    const Lanes r2 = r * r;
    const Lanes s = r + r * r2 * lanes_series(r2, odd, 8);
    const Lanes c = 1 + r2 * lanes_series(r2, even, 8);
    const LaneBits quarter = (LaneBits)rounded;
    const LaneMask swapped = -(LaneMask)(quarter & 1);
    *sine = lanes_times_sign(lanes_select(swapped, c, s), (Lanes)((quarter << 62) ^ (LaneBits)x));
    *cosine = lanes_times_sign(lanes_select(swapped, s, c), (Lanes)((quarter + 1) << 62));
    if (__builtin_expect(lanes_any(a > 0x1p20), 0)) {
        /* Unlike sin and cos, these have no variants for particular processors. */
        for (int lane = 0; lane < LANES; lane++) {
            if (a[lane] > 0x1p20) {
                (*sine)[lane] = (double)sinl(x[lane]);
                (*cosine)[lane] = (double)cosl(x[lane]);
            }
        }
    }
}

INLINE Lanes lanes_sin(Lanes x) {
    Lanes sine;
    Lanes cosine;
    lanes_sincos(x, &sine, &cosine);
    return sine;
}

INLINE Lanes lanes_cos(Lanes x) {
    Lanes sine;
    Lanes cosine;
    lanes_sincos(x, &sine, &cosine);
    return cosine;
}

INLINE Lanes lanes_atan2(Lanes y, Lanes x) {
    static const double taylor[] = {-1 / 3.0,  1 / 5.0,   -1 / 7.0,  1 / 9.0,   -1 / 11.0,
                                    1 / 13.0,  -1 / 15.0, 1 / 17.0,  -1 / 19.0, 1 / 21.0,
                                    -1 / 23.0, 1 / 25.0,  -1 / 27.0, 1 / 29.0,  -1 / 31.0,
                                    1 / 33.0,  -1 / 35.0, 1 / 37.0,  -1 / 39.0, 1 / 41.0};
    const LaneMask steep = lanes_abs(y) > lanes_abs(x);
    const Lanes low = lanes_select(steep, lanes_abs(x), lanes_abs(y));
    const Lanes high = lanes_select(steep, lanes_abs(y), lanes_abs(x));
    /* The angle is `eighths` of a turn, plus or minus atan t with |t| <= tan(pi/8). */
    Lanes t = lanes_select(low == high, lanes_where(low > 0, lanes_all(1)), low / high);
    const LaneMask diagonal = t > M_SQRT2 - 1;
    t = lanes_select(diagonal, (t - 1) / (t + 1), t);
    Lanes eighths = lanes_where(diagonal, lanes_all(1));
    const LaneMask behind = lanes_times_sign(lanes_all(1), x) < 0;
    eighths = lanes_select(steep, 2 - eighths, eighths);
    eighths = lanes_select(behind, 4 - eighths, eighths);
    t = lanes_times_sign(t, (Lanes)(steep ^ behind));
    const Lanes rest = t * t * t * lanes_series(t * t, taylor, 20) + eighths * LANES_PI_4_LOW;
    return lanes_times_sign(eighths * M_PI_4 + (t + rest), y);
}

INLINE Lanes lanes_asin(Lanes x) {
    return lanes_atan2(x, lanes_sqrt((1 - x) * (1 + x)));
}

INLINE Lanes lanes_acos(Lanes x) {
    return lanes_atan2(lanes_sqrt((1 - x) * (1 + x)), x);
}

INLINE Lanes lanes_tanh(Lanes x) {
    const Lanes e = lanes_expm1_bounded(2 * lanes_min(lanes_all(100), lanes_abs(x)));
    return lanes_times_sign(e / (e + 2), x);
}

INLINE void lanes_sinhcosh(Lanes x, Lanes *sine, Lanes *cosine) {
    const Lanes a = lanes_abs(x);
    const LaneMask far = a > 40;
    const Lanes e = lanes_expm1_bounded(lanes_min(lanes_all(40), a));
    /* Beyond 40 both are exp(a - log 2), which does not overflow early. */
    const Lanes large =
        lanes_any(far) ? lanes_exp_sum(a - LANES_LN2_HIGH, lanes_all(-LANES_LN2_LOW)) : e;
    const Lanes ratio = e / (e + 1);
    *sine = lanes_times_sign(lanes_select(far, large, 0.5 * (e + ratio)), x);
    *cosine = lanes_select(far, large, 1 + 0.5 * e * ratio);
}

/* log(1 + near), or log 2a where a is so large that `near` may have overflowed. */
INLINE Lanes lanes_area(Lanes a, Lanes near) {
    const LaneMask far = a > 0x1p60;
    return lanes_log1p(lanes_select(far, a, near)) + lanes_where(far, lanes_all(M_LN2));
}

INLINE Lanes lanes_asinh(Lanes x) {
    const Lanes a = lanes_abs(x);
    return lanes_times_sign(lanes_area(a, a + a * a / (1 + lanes_sqrt(1 + a * a))), x);
}

INLINE Lanes lanes_acosh(Lanes x) {
    const Lanes t = x - 1;
    return lanes_select(t < 0, lanes_all(NAN), lanes_area(x, t + lanes_sqrt(t * (x + 1))));
}

INLINE Lanes lanes_atanh(Lanes x) {
    const Lanes a = lanes_abs(x);
    const Lanes ratio = lanes_select(a > 1, lanes_all(NAN), 2 * a / (1 - a));
    return lanes_times_sign(0.5 * lanes_log1p(ratio), x);
}
