/* Tensor arrays taken LANES rows at a time. */
#pragma once

#include "base/eigen.h"
#include "base/parallel.h"

/* The extent of a tensor array, [count][sym_size(space)]. A tangential tensor has the size dim. */
typedef struct {
    int dim, space;
    Count count;
} Rows;

/* The first block of a chunk of rows. */
static inline Count block_begin(Chunks chunks, Count chunk) {
    return (chunk_begin(chunks, chunk) + LANES - 1) / LANES;
}

/* Where a lane's tensor starts. Lanes past the last row repeat it. */
INLINE Count lane_offset(const Rows *rows, Count block, int lane) {
    return count_min(block * LANES + lane, rows->count - 1) * sym_size(rows->space);
}

INLINE Lanes block_entry(const Rows *rows, const double *entry, Count block) {
    return (Lanes){entry[lane_offset(rows, block, 0)], entry[lane_offset(rows, block, 1)],
                   entry[lane_offset(rows, block, 2)], entry[lane_offset(rows, block, 3)]};
}

/* Loads matrices of size n. */
INLINE void block_load(int n, const Rows *rows, const double *m, Count block, Lanes *s) {
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            s[sym_at(i, j)] = block_entry(rows, m + sym_at(i, j), block);
        }
    }
}

INLINE void block_store(int n, const Rows *rows, const Lanes *s, Count block, double *m) {
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            const Lanes entry = s[sym_at(i, j)];
            FOR_LANES (lane) {
                m[lane_offset(rows, block, lane) + sym_at(i, j)] = entry[lane];
            }
        }
    }
}

INLINE Lanes lanes_greatest(int n, const Lanes *values) {
    Lanes most = values[0];
    FOR_SMALL (k, n) {
        most = lanes_max(most, values[k]);
    }
    return most;
}

/* out = R S R, for symmetric R and S. `out` may be `s`. */
INLINE void lanes_sandwich(int n, const Lanes *r, const Lanes *s, Lanes *out) {
    Lanes half[3][3];
    FOR_SMALL (i, n) {
        FOR_SMALL (j, n) {
            half[i][j] = lanes_all(0);
            FOR_SMALL (k, n) {
                half[i][j] += r[sym_at(i, k)] * s[sym_at(k, j)];
            }
        }
    }
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            out[sym_at(i, j)] = lanes_all(0);
            FOR_SMALL (k, n) {
                out[sym_at(i, j)] += half[i][k] * r[sym_at(k, j)];
            }
        }
    }
}
