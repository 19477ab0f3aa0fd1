/* Loops whose results do not depend on the number of threads. A range is cut into chunks by its
 * length alone; threads share out the chunks, and the chunks' results are joined in order:
 *
 *     const Chunks chunks = chunks_of(n);
 *     double partial[MAX_CHUNKS];
 *     PARALLEL_FOR(chunks.count > 1)
 *     for (Count c = 0; c < chunks.count; c++) {
 *         partial[c] = sum_over(chunk_begin(chunks, c), chunk_begin(chunks, c + 1));
 *     }
 *     return chunks_sum(chunks, partial);
 *
 * Short ranges make one chunk, so a small job never starts a thread. */
#pragma once

#include "base/types.h"

enum { MAX_CHUNKS = 256, PARALLEL_GRAIN = 4096 };

#define PRAGMA(text) _Pragma(#text)
#define PARALLEL_FOR(worthwhile) PRAGMA(omp parallel for schedule(static) if (worthwhile))

typedef struct {
    Count length, count;
} Chunks;

/* One chunk, or a multiple of four so that common thread counts share them evenly. */
static inline Chunks chunks_of(Count length) {
    const Count quads = (length / PARALLEL_GRAIN + 3) / 4;
    return (Chunks){length, quads == 0 ? 1 : count_min(4 * quads, MAX_CHUNKS)};
}

/* Fewer and longer, for sweeps in which an item gains from its neighbours earlier in its chunk. */
static inline Chunks long_chunks_of(Count length) {
    const Count count = length < 2 * PARALLEL_GRAIN ? 1 : 4 + 4 * (length / (32 * PARALLEL_GRAIN));
    return (Chunks){length, count_min(count, MAX_CHUNKS / 4)};
}

static inline Count chunk_begin(Chunks chunks, Count chunk) {
    return (Count)((int64_t)chunks.length * chunk / chunks.count);
}

static inline double chunks_sum(Chunks chunks, const double *partial) {
    double sum = 0;
    for (Count c = 0; c < chunks.count; c++) {
        sum += partial[c];
    }
    return sum;
}
