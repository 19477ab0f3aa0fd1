/* What the parser and the formatter of numbers share. Both work in exact integer arithmetic over
 * the range that meshes use, and leave the rest to the C library. */
#pragma once

#include "base/types.h"

__extension__ typedef unsigned __int128 Wide;

enum { MAX_POWER_OF_FIVE = 27 }; /* The last that fits 64 bits. */

static inline uint64_t power_of_five(int exponent) {
    static const uint64_t powers[MAX_POWER_OF_FIVE + 1] = {1U,
                                                           5U,
                                                           25U,
                                                           125U,
                                                           625U,
                                                           3125U,
                                                           15625U,
                                                           78125U,
                                                           390625U,
                                                           1953125U,
                                                           9765625U,
                                                           48828125U,
                                                           244140625U,
                                                           1220703125U,
                                                           6103515625U,
                                                           30517578125U,
                                                           152587890625U,
                                                           762939453125U,
                                                           3814697265625U,
                                                           19073486328125U,
                                                           95367431640625U,
                                                           476837158203125U,
                                                           2384185791015625U,
                                                           11920928955078125U,
                                                           59604644775390625U,
                                                           298023223876953125U,
                                                           1490116119384765625U,
                                                           7450580596923828125U};
    return powers[exponent];
}
