/* Short vectors for kernels that take a batch of cells or points at once. Every lane is computed
 * alone and without fused multiply-add, so a result depends neither on its lane nor on the
 * processor. */
#pragma once

#include "base/types.h"

#include <math.h>

enum { LANES = 4 };

typedef double Lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t LaneMask __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#define FOR_LANES(lane) FOR_SMALL (lane, LANES)

/* Compiles a static function for each instruction set; the loader picks one. Only INLINE
 * functions may take or return Lanes by value, and the function must hold no OpenMP region. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(MMADAPT_BASELINE)
#define DISPATCHED __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define DISPATCHED
#endif

INLINE Lanes lanes_all(double value) {
    return (Lanes){value, value, value, value};
}

/* mask ? a : b, where the mask comes from a comparison of Lanes. */
INLINE Lanes lanes_select(LaneMask mask, Lanes a, Lanes b) {
    return (Lanes)((mask & (LaneMask)a) | (~mask & (LaneMask)b));
}

INLINE Lanes lanes_max(Lanes a, Lanes b) {
    return lanes_select(a > b, a, b);
}

INLINE Lanes lanes_min(Lanes a, Lanes b) {
    return lanes_select(a < b, a, b);
}

INLINE Lanes lanes_abs(Lanes a) {
    return (Lanes)((LaneMask)a & INT64_MAX);
}

INLINE Lanes lanes_sqrt(Lanes a) {
    return (Lanes){sqrt(a[0]), sqrt(a[1]), sqrt(a[2]), sqrt(a[3])};
}

/* Of two vectors of length n, in each lane. */
INLINE Lanes lanes_dot(int n, const Lanes *a, const Lanes *b) {
    Lanes sum = a[0] * b[0];
    FOR_SMALL (k, n - 1) {
        sum += a[k + 1] * b[k + 1];
    }
    return sum;
}

INLINE void lanes_cross(const Lanes *a, const Lanes *b, Lanes *out) {
    FOR_SMALL (k, 3) {
        out[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
    }
}
