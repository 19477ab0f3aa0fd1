/* The integer types and small helpers that every part uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int32_t Index;   /* A stored vertex or cell number, from 0; negative means none. */
typedef ptrdiff_t Count; /* A length, a loop counter, or an offset into an array. */

#define COUNT_OF(array) ((Count)(sizeof(array) / sizeof((array)[0])))

/* INLINE is for cores that their callers specialise with a constant dimension. FOR_SMALL is a loop
 * of at most four turns, unrolled whole when its bound is a constant. MMADAPT_COMPACT does neither,
 * since under the sanitizers that takes minutes to compile. */
#ifdef MMADAPT_COMPACT
#define MMADAPT_BASELINE
#define INLINE static inline
#define FOR_SMALL(i, n) for (int i = 0; i < (n); i++) // NOLINT
#else
#define INLINE static inline __attribute__((always_inline))
#define FOR_SMALL(i, n) _Pragma("GCC unroll 4") for (int i = 0; i < (n); i++) // NOLINT
#endif

static inline Count count_min(Count a, Count b) {
    return a < b ? a : b;
}

static inline Count count_max(Count a, Count b) {
    return a > b ? a : b;
}

/* Unlike fmin and fmax these compile to one instruction. With a NaN they return b. */
static inline double real_min(double a, double b) {
    return a < b ? a : b;
}

static inline double real_max(double a, double b) {
    return a > b ? a : b;
}
