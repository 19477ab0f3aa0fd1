/* A cell's Jacobian at LANES points at once, from gradients that are tabulated so. */
#pragma once

#include "base/lanes.h"
#include "element/element.h"

/* Columns of three rows, with zeros beyond the space. */
typedef struct {
    Lanes column[3][3];
} Columns;

/* As element_jacobian. The gradients are [node][dim]. */
INLINE Columns columns_at(int dim, int space, int count, const Lanes *gradients, const double *x) {
    Columns j = {{{{0}}}};
    for (int n = 1; n < count; n++) {
        FOR_SMALL (k, space) {
            const double offset = x[n * space + k] - x[k];
            FOR_SMALL (c, dim) {
                j.column[c][k] += offset * gradients[n * dim + c];
            }
        }
    }
    return j;
}

/* Regroups rows[count][size] as [batch][size]. The last row is repeated to fill the last batch. */
static inline const Lanes *batches_of_rows(Count count, Count size, const double *rows,
                                           Pool *pool) {
    const Count filled = (count + LANES - 1) / LANES * LANES;
    Lanes *table = POOL_NEW(pool, Lanes, filled / LANES * size);
    for (Count q = 0; q < filled; q++) {
        for (Count i = 0; i < size; i++) {
            table[q / LANES * size + i][q % LANES] = rows[count_min(q, count - 1) * size + i];
        }
    }
    return table;
}
