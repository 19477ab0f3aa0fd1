#include "linear/sparse.h"

#include "base/parallel.h"

#include <stdlib.h>

void sparse_row_grow(SparseRow *row) {
    row->capacity = 2 * row->capacity + 1024;
    row->column = memory_resize(row->column, row->capacity, sizeof(Index));
    row->value = memory_resize(row->value, row->capacity, sizeof(double));
}

/* The entries of one chunk's rows. */
typedef struct {
    Index *column;
    double *value;
    Count count, offset;
} Piece;

typedef struct {
    void (*fill)(const void *context, Count index, SparseRow *row);
    const void *context;
} Filler;

/* Leaves the rows' ends, within the piece, in start + 1. */
static Piece gather_piece(Filler filler, Count begin, Count end, SparseRow *row, Index *start) {
    row->count = 0;
    for (Count i = begin; i < end; i++) {
        row->begin = row->count;
        filler.fill(filler.context, i, row);
        start[i + 1] = (Index)row->count;
    }
    const Piece piece = {memory_resize(NULL, row->count, sizeof(Index)),
                         memory_resize(NULL, row->count, sizeof(double)), row->count, 0};
    for (Count k = 0; k < row->count; k++) {
        piece.column[k] = row->column[k];
        piece.value[k] = row->value[k];
        row->place[row->column[k]] = 0;
    }
    return piece;
}

Sparse sparse_build(Count rows, Count columns,
                    void (*fill)(const void *context, Count index, SparseRow *row),
                    const void *context) {
    Sparse a = {.rows = rows, .columns = columns, .start = NEW(Index, rows + 1)};
    /* A row may be the work of many, and the matrix does not depend on the chunks. */
    const Chunks chunks = {rows, chunks_of(count_max(rows, columns)).count};
    Piece pieces[MAX_CHUNKS];
#pragma omp parallel if (chunks.count > 1)
    {
        SparseRow row = {.place = NEW(Index, columns)};
#pragma omp for schedule(static) nowait
        for (Count c = 0; c < chunks.count; c++) {
            pieces[c] = gather_piece((Filler){fill, context}, chunk_begin(chunks, c),
                                     chunk_begin(chunks, c + 1), &row, a.start);
        }
        free(row.place);
        free(row.column);
        free(row.value);
    }
    Count entries = 0;
    for (Count c = 0; c < chunks.count; c++) {
        pieces[c].offset = entries;
        entries += pieces[c].count;
    }
    a.column = memory_resize(NULL, entries, sizeof(Index));
    a.value = memory_resize(NULL, entries, sizeof(double));
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Piece piece = pieces[c];
        for (Count i = chunk_begin(chunks, c); i < chunk_begin(chunks, c + 1); i++) {
            a.start[i + 1] += (Index)piece.offset;
        }
        COPY(a.column + piece.offset, piece.column, piece.count);
        COPY(a.value + piece.offset, piece.value, piece.count);
        free(piece.column);
        free(piece.value);
    }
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
