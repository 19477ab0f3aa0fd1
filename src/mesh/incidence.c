/* A counting sort in which each thread owns a range of keys, so that no write is shared and the
 * result is that of one thread. A thread skips the chunks of rows that hold none of its keys. */
#include "mesh/incidence.h"

#include "base/parallel.h"

#include <omp.h>
#include <stdlib.h>

typedef struct {
    const Index *entry;
    int width;
    Chunks chunks;
    Index least[MAX_CHUNKS], greatest[MAX_CHUNKS];
} Table;

static void find_key_ranges(Table *table) {
    PARALLEL_FOR(table->chunks.count > 1)
    for (Count c = 0; c < table->chunks.count; c++) {
        Index least = INT32_MAX;
        Index greatest = -1;
        const Count end = chunk_begin(table->chunks, c + 1) * table->width;
        for (Count i = chunk_begin(table->chunks, c) * table->width; i < end; i++) {
            least = table->entry[i] < least ? table->entry[i] : least;
            greatest = table->entry[i] > greatest ? table->entry[i] : greatest;
        }
        table->least[c] = least;
        table->greatest[c] = greatest;
    }
}

/* Advances cursor[key] for each entry among `keys`' part, and lists its row there unless `rows` is
 * NULL. */
INLINE void deal(const Table *table, Chunks keys, Count part, Index *cursor, Index *rows) {
    const Count first = chunk_begin(keys, part);
    const Count last = chunk_begin(keys, part + 1) - 1;
    const int width = table->width;
    for (Count c = 0; c < table->chunks.count; c++) {
        if (table->greatest[c] < first || table->least[c] > last) {
            continue;
        }
        const Count end = chunk_begin(table->chunks, c + 1);
        for (Count row = chunk_begin(table->chunks, c); row < end; row++) {
            for (int j = 0; j < width; j++) {
                const Index key = table->entry[row * width + j];
                if (key >= first && key <= last) {
                    const Index place = cursor[key]++;
                    if (rows) {
                        rows[place] = (Index)row;
                    }
                }
            }
        }
    }
}

Incidence incidence_create(const Index *table, Count row_count, int width, Count key_count,
                           Pool *pool) {
    Table rows = {.entry = table, .width = width, .chunks = chunks_of(row_count)};
    find_key_ranges(&rows);
    const Chunks keys = {key_count, rows.chunks.count > 1 ? omp_get_max_threads() : 1};
    const Incidence incidence = {POOL_NEW(pool, Index, key_count + 2),
                                 POOL_NEW(pool, Index, row_count * width)};

    /* The counts go two places up, so that filling leaves each start in its own place. */
    PARALLEL_FOR(keys.count > 1)
    for (Count part = 0; part < keys.count; part++) {
        deal(&rows, keys, part, incidence.start + 2, NULL);
    }
    for (Count key = 0; key < key_count; key++) {
        incidence.start[key + 2] += incidence.start[key + 1];
    }
    PARALLEL_FOR(keys.count > 1)
    for (Count part = 0; part < keys.count; part++) {
        deal(&rows, keys, part, incidence.start + 1, incidence.row);
    }
    return incidence;
}

static int compare_indices(const void *a, const void *b) {
    const Index left = *(const Index *)a;
    const Index right = *(const Index *)b;
    return (left > right) - (left < right);
}

void indices_sort(Index *list, Count count) {
    if (count > 64) {
        qsort(list, (size_t)count, sizeof(Index), compare_indices);
        return;
    }
    for (Count i = 1; i < count; i++) {
        const Index value = list[i];
        Count j = i;
        for (; j > 0 && list[j - 1] > value; j--) {
            list[j] = list[j - 1];
        }
        list[j] = value;
    }
}
