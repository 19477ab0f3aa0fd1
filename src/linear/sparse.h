/* Sparse matrices of numbers, by rows. */
#pragma once

#include "base/memory.h"

/* The columns of a row are distinct, in no set order. */
typedef struct {
    Count rows, columns;
    Index *start; /* [rows + 1] */
    Index *column;
    double *value;
} Sparse;

/* Gathers one row, in which a column may be named many times. */
typedef struct {
    Index *place; /* [column]: where it was last put. */
    Index *column;
    double *value;
    Count begin, count, capacity; /* The row runs from `begin` to `count`. */
} SparseRow;

void sparse_row_grow(SparseRow *row);

/* For a column that is known to be new in this row, in a row that `sparse_row_add` never sees. */
static inline void sparse_row_append(SparseRow *row, Index column, double value) {
    if (row->count == row->capacity) {
        sparse_row_grow(row);
    }
    row->column[row->count] = column;
    row->value[row->count++] = value;
}

static inline void sparse_row_add(SparseRow *row, Index column, double value) {
    if (row->place[column] > row->begin) {
        row->value[row->place[column] - 1] += value;
    } else {
        sparse_row_append(row, column, value);
        row->place[column] = (Index)row->count;
    }
}

/* Makes a matrix by calling `fill` for each row, on several threads. */
Sparse sparse_build(Count rows, Count columns,
                    void (*fill)(const void *context, Count index, SparseRow *row),
                    const void *context);

Sparse sparse_transpose(const Sparse *a);
void sparse_free(Sparse *a);

/* sum += row i of A times x, where x is [column][width]. */
INLINE void sparse_gather(int width, const Sparse *a, Count i, const double *x, double *sum) {
    for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
        FOR_SMALL (c, width) {
            sum[c] += a->value[k] * x[(Count)a->column[k] * width + c];
        }
    }
}
