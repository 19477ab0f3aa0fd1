/* Unlike the program, this file is compiled for the processor at hand, and may fuse operations. */
#include "bench/machine.h"

#include "base/clock.h"
#include "base/memory.h"
#include "linear/vector.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

#if defined(__AVX512F__)
enum { WIDEST = 8 };
#elif defined(__AVX__)
enum { WIDEST = 4 };
#else
enum { WIDEST = 2 };
#endif
enum { CALLS = 15, LENGTH = 1 << 26, CHAINS = 12, TURNS = 1 << 22 };

typedef double Widest __attribute__((vector_size(8 * WIDEST)));

double machine_least_seconds(void (*work)(void *context), void *context) {
    double least = INFINITY;
    for (int call = 0; call < CALLS; call++) {
        const double started = clock_seconds();
        work(context);
        least = real_min(clock_seconds() - started, least);
    }
    return least;
}

static void stream(void *context) {
    double *values = context;
    values[0] = vector_dot(LENGTH / 2, values, values + LENGTH / 2);
}

double machine_bandwidth(void) {
    double *values = NEW(double, LENGTH);
    vector_zero(LENGTH, values); /* Pages that were never written are all one page. */
    const double seconds = machine_least_seconds(stream, values);
    free(values);
    return (double)LENGTH * sizeof(double) / seconds;
}

static void multiply_and_add(void *context) {
    double *result = context;
    double total = 0;
#pragma omp parallel reduction(+ : total)
    {
        Widest chains[CHAINS];
        for (int c = 0; c < CHAINS; c++) {
            chains[c] = (Widest){*result} + (double)c;
        }
        for (int turn = 0; turn < TURNS; turn++) {
#pragma GCC unroll 12
            for (int c = 0; c < CHAINS; c++) {
                chains[c] = 0.999 * chains[c] + 0.001;
            }
        }
        for (int c = 0; c < CHAINS * WIDEST; c++) {
            total += chains[c / WIDEST][c % WIDEST];
        }
    }
    *result = total;
}

double machine_peak(void) {
    double result = 0;
    const double seconds = machine_least_seconds(multiply_and_add, &result);
    return 2.0 * WIDEST * CHAINS * TURNS * omp_get_max_threads() / seconds;
}
