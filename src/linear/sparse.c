#include "linear/sparse.h"

#include "base/parallel.h"

#include <omp.h>
#include <stdlib.h>

void sparse_row_grow(SparseRow *row) {
    row->capacity = 2 * row->capacity + 1024;
    row->column = memory_resize(row->column, row->capacity, sizeof(Index));
    row->value = memory_resize(row->value, row->capacity, sizeof(double));
}

Sparse sparse_build(Count rows, Count columns,
                    void (*fill)(const void *context, Count index, SparseRow *row),
                    const void *context) {
    Sparse a = {.rows = rows, .columns = columns, .start = NEW(Index, rows + 1)};
    Count *offset = NEW(Count, omp_get_max_threads() + 1);
#pragma omp parallel if (rows > PARALLEL_GRAIN)
    {
        /* Each thread gathers a run of rows, and then copies them to their place. */
        const Chunks runs = {rows, omp_get_num_threads()};
        const int thread = omp_get_thread_num();
        const Count begin = chunk_begin(runs, thread);
        const Count end = chunk_begin(runs, thread + 1);
        const Count guess = 16 * (end - begin) + 1; /* Pages that stay unused cost nothing. */
        SparseRow row = {NEW(Index, columns), NEW(Index, guess), NEW(double, guess), 0, 0, guess};
        for (Count i = begin; i < end; i++) {
            row.begin = row.count;
            fill(context, i, &row);
            a.start[i + 1] = (Index)row.count;
        }
        offset[thread + 1] = row.count;
#pragma omp barrier
#pragma omp single
        {
            for (Count t = 0; t < runs.count; t++) {
                offset[t + 1] += offset[t];
            }
            a.column = NEW(Index, offset[runs.count]);
            a.value = NEW(double, offset[runs.count]);
        }
        for (Count i = begin; i < end; i++) {
            a.start[i + 1] += (Index)offset[thread];
        }
        COPY(a.column + offset[thread], row.column, row.count);
        COPY(a.value + offset[thread], row.value, row.count);
        free(row.place);
        free(row.column);
        free(row.value);
    }
    free(offset);
    return a;
}

Sparse sparse_transpose(const Sparse *a) {
    const Count entries = a->start[a->rows];
    Sparse t = {a->columns, a->rows, NEW(Index, a->columns + 2), NEW(Index, entries),
                NEW(double, entries)};
    for (Count k = 0; k < entries; k++) {
        t.start[a->column[k] + 2]++;
    }
    for (Count j = 0; j < t.rows; j++) {
        t.start[j + 2] += t.start[j + 1];
    }
    /* start[j + 1] runs through row j, and so ends as the start of the next. */
    for (Count i = 0; i < a->rows; i++) {
        for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
            const Index place = t.start[a->column[k] + 1]++;
            t.column[place] = (Index)i;
            t.value[place] = a->value[k];
        }
    }
    return t;
}

void sparse_free(Sparse *a) {
    free(a->start);
    free(a->column);
    free(a->value);
    *a = (Sparse){0};
}
