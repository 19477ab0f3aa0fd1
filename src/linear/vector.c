#include "linear/vector.h"

#include "base/lanes_math.h"
#include "base/parallel.h"

/* Threads pay only when each has several grains of such light work. */
enum { WORTH_THREADS = 8 * PARALLEL_GRAIN };

DISPATCHED static double dot_range(Count begin, Count end, const double *a, const double *b) {
    Lanes sums = {0};
    Count i = begin;
    for (; i + LANES <= end; i += LANES) {
        sums += *(const Lanes *)(a + i) * *(const Lanes *)(b + i);
    }
    double sum = lanes_total(sums);
    for (; i < end; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

double vector_dot(Count length, const double *a, const double *b) {
    const Chunks chunks = chunks_of(length);
    double partial[MAX_CHUNKS];
    PARALLEL_FOR(length > WORTH_THREADS)
    for (Count c = 0; c < chunks.count; c++) {
        partial[c] = dot_range(chunk_begin(chunks, c), chunk_begin(chunks, c + 1), a, b);
    }
    return chunks_sum(chunks, partial);
}

void vector_add(Count length, const double *a, double factor, const double *b, double *out) {
#pragma omp parallel for simd schedule(static) if (parallel : length > WORTH_THREADS)
    for (Count i = 0; i < length; i++) {
        out[i] = a[i] + factor * b[i];
    }
}

void vector_scale(Count length, double factor, const double *a, double *out) {
#pragma omp parallel for simd schedule(static) if (parallel : length > WORTH_THREADS)
    for (Count i = 0; i < length; i++) {
        out[i] = factor * a[i];
    }
}

void vector_zero(Count length, double *out) {
#pragma omp parallel for simd schedule(static) if (parallel : length > WORTH_THREADS)
    for (Count i = 0; i < length; i++) {
        out[i] = 0;
    }
}
