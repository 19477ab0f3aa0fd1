#include "quality/sample.h"

#include "base/parallel.h"
#include "mesh/whole.h"

#include <stdlib.h>

enum { RATE_ROUNDS = 12 };

typedef struct {
    Chunks chunks;
    double *doubt[ERROR_NORMS]; /* [cell] */
    double rate[ERROR_NORMS];   /* Chance per unit of doubt. */
} Survey;

/* Estimates a chunk's cells. Returns their sums in `sums`. */
static void survey_chunk(const Interpolant *interpolant, Survey *survey, Count chunk,
                         double sums[ERROR_NORMS][MAX_CHUNKS]) {
    const Count end = chunk_begin(survey->chunks, chunk + 1);
    Count highest = chunk_begin(survey->chunks, chunk);
    CellError total = {0};
    for (Count first = highest; first < end; first += ESTIMATE_BLOCK) {
        const Count count = count_min(ESTIMATE_BLOCK, end - first);
        Index cells[ESTIMATE_BLOCK];
        CellEstimate estimates[ESTIMATE_BLOCK];
        for (Count i = 0; i < ESTIMATE_BLOCK; i++) {
            cells[i] = (Index)(first + i);
        }
        cell_error_estimate(interpolant, cells, count, estimates);
        for (Count i = 0; i < count; i++) {
            FOR_SMALL (norm, ERROR_NORMS) {
                total.square[norm] += estimates[i].error.square[norm];
                survey->doubt[norm][first + i] = estimates[i].doubt[norm];
            }
            if (estimates[i].error.peak > total.peak) {
                total.peak = estimates[i].error.peak;
                highest = first + i;
            }
        }
    }
    survey->doubt[ERROR_L2][highest] = INFINITY;
    FOR_SMALL (norm, ERROR_NORMS) {
        sums[norm][chunk] = total.square[norm];
    }
}

/* Solves sum of min(1, rate * doubt) = SAMPLE_SIZE roughly, by Newton's method from below. */
static double find_rate(Chunks chunks, const double *doubt) {
    double rate = 0;
    for (int round = 0; round < RATE_ROUNDS; round++) {
        double certain[MAX_CHUNKS];
        double others[MAX_CHUNKS];
        PARALLEL_FOR(chunks.count > 1)
        for (Count c = 0; c < chunks.count; c++) {
            Count count = 0;
            double sum = 0;
            for (Count cell = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); cell < end;
                 cell++) {
                const bool unsure = rate * doubt[cell] < 1;
                count += !unsure;
                sum += unsure ? doubt[cell] : 0;
            }
            certain[c] = (double)count;
            others[c] = sum;
        }
        const double room = real_max(SAMPLE_SIZE - chunks_sum(chunks, certain), SAMPLE_SIZE / 8.0);
        const double next = room / chunks_sum(chunks, others);
        if (!isfinite(next) || next < 1.5 * rate) {
            return isfinite(next) ? next : rate;
        }
        rate = next;
    }
    return rate;
}

/* Walks along a chunk adding up chances, and takes a cell whenever they pass a whole number.
 * A chance of 0 * inf counts as 1. Returns how many it takes, and stores them from `place` on
 * unless the sample is NULL. */
static Count take_chunk(const Survey *survey, Count chunk, ErrorSample *sample, Count place) {
    const Count end = chunk_begin(survey->chunks, chunk + 1);
    double sum = fmod(M_SQRT1_2 * (double)(chunk + 1), 1);
    Count count = 0;
    for (Count cell = chunk_begin(survey->chunks, chunk); cell < end; cell++) {
        const double chance = real_min(survey->rate[ERROR_L2] * survey->doubt[ERROR_L2][cell] +
                                           survey->rate[ERROR_H1] * survey->doubt[ERROR_H1][cell],
                                       1);
        sum += chance;
        if (sum >= 1) {
            sum -= 1;
            if (sample) {
                sample->cells[place + count] = (Index)cell;
                sample->weights[place + count] = 1 / chance;
            }
            count++;
        }
    }
    return count;
}

static ErrorSample take(const Survey *survey, Pool *pool) {
    const Count chunk_count = survey->chunks.count;
    Count start[MAX_CHUNKS + 1] = {0};
    PARALLEL_FOR(chunk_count > 1)
    for (Count c = 0; c < chunk_count; c++) {
        start[c + 1] = take_chunk(survey, c, NULL, 0);
    }
    for (Count c = 0; c < chunk_count; c++) {
        start[c + 1] += start[c];
    }
    const Count count = start[chunk_count];
    ErrorSample sample = {{0}, count, POOL_NEW(pool, Index, count), POOL_NEW(pool, double, count)};
    PARALLEL_FOR(chunk_count > 1)
    for (Count c = 0; c < chunk_count; c++) {
        take_chunk(survey, c, &sample, start[c]);
    }
    return sample;
}

ErrorSample sample_choose(const Interpolant *interpolant, Pool *pool) {
    const Count cell_count = whole_count(interpolant->mesh);
    Survey survey = {
        chunks_of(cell_count), {NEW(double, cell_count), NEW(double, cell_count)}, {0}};
    double sums[ERROR_NORMS][MAX_CHUNKS];
    PARALLEL_FOR(survey.chunks.count > 1)
    for (Count c = 0; c < survey.chunks.count; c++) {
        survey_chunk(interpolant, &survey, c, sums);
    }
    for (int norm = 0; norm < ERROR_NORMS; norm++) {
        survey.rate[norm] =
            cell_count <= SAMPLE_SIZE ? INFINITY : find_rate(survey.chunks, survey.doubt[norm]);
    }
    ErrorSample sample = take(&survey, pool);
    for (int norm = 0; norm < ERROR_NORMS; norm++) {
        sample.estimate[norm] = chunks_sum(survey.chunks, sums[norm]);
        free(survey.doubt[norm]);
    }
    return sample;
}
