/* The transpose of a table of indices: for each key, the rows that hold it. */
#pragma once

#include "base/memory.h"

typedef struct {
    Index *start; /* [key_count + 1] */
    Index *row;   /* Ascending within each key. */
} Incidence;

/* `table` is [row_count][width], with entries from 0 to key_count - 1. The pool owns the result. */
Incidence incidence_create(const Index *table, Count row_count, int width, Count key_count,
                           Pool *pool);

/* Sorts ascending; quick on the short lists that surround a vertex. */
void indices_sort(Index *list, Count count);
