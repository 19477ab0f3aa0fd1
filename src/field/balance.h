/* Restores the integrals that a transfer has nearly kept. */
#pragma once

#include "base/types.h"

/* The range of the input's values near where an item came from. */
typedef struct {
    double low, high;
} Range;

/* Items are vertices, cells or corners; an integral is the sum of mass times value. Items whose
 * value is not finite are left out. */
typedef struct {
    Count count;
    const Index *region; /* NULL for one region. */
    const double *mass;  /* [item] */
} Items;

typedef struct {
    int per_cell; /* Item i is in region[i / per_cell]. */
    Count region_count;
    Items old, new;
    const double *before; /* [old item] */
    const Range *range;   /* [new item] */
} Balance;

/* Gives each region the integral that it had before. The defect goes to the values that have room
 * for it within their ranges, which leaves plateaus flat and makes no new extreme. What does not
 * fit, as for a constant when a curved wall has changed the measure, all values share by size.
 */
void balance_integrals(const Balance *balance, double *values);

static inline Range range_with(Range range, double value) {
    return (Range){real_min(value, range.low), real_max(value, range.high)};
}
