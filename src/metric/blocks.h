/* Tensor arrays taken LANES vertices at a time. */
#pragma once

#include "base/eigen.h"
#include "base/parallel.h"
#include "mesh/mesh.h"

/* The first block of a chunk of vertices. */
static inline Count block_begin(Chunks chunks, Count chunk) {
    return (chunk_begin(chunks, chunk) + LANES - 1) / LANES;
}

/* Loads matrices of size n. Lanes past the last vertex repeat it. */
INLINE void block_load(int n, const Mesh *mesh, const double *m, Count block, Lanes *s) {
    const double *row[LANES];
    FOR_LANES (lane) {
        row[lane] =
            m + count_min(block * LANES + lane, mesh->vertex_count - 1) * sym_size(mesh->space);
    }
#pragma GCC unroll 6
    for (int k = 0; k < sym_size(n); k++) {
        const Lanes entry = {row[0][k], row[1][k], row[2][k], row[3][k]};
        memcpy(&s[k], &entry, sizeof entry);
    }
}

INLINE void block_store(int n, const Mesh *mesh, const Lanes *s, Count block, double *m) {
    FOR_LANES (lane) {
        double *row =
            m + count_min(block * LANES + lane, mesh->vertex_count - 1) * sym_size(mesh->space);
#pragma GCC unroll 6
        for (int k = 0; k < sym_size(n); k++) {
            row[k] = s[k][lane];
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

/* Runs CALL(n) with the size as a constant. */
#define SIZE_SPECIALISE(n, CALL)                                                                   \
    do {                                                                                           \
        if ((n) == 1) {                                                                            \
            CALL(1);                                                                               \
        } else if ((n) == 2) {                                                                     \
            CALL(2);                                                                               \
        } else {                                                                                   \
            CALL(3);                                                                               \
        }                                                                                          \
    } while (0)
