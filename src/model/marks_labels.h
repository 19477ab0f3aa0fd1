/* Gives one number to each distinct pair of an entity and a set of groups, so that neither
 * partitions nor the copies of an element make borders. */
#pragma once

#include "geometry/marks.h"

/* Starts as {0}. */
typedef struct {
    MarkLabel *labels;
    int64_t *entity; /* [label] */
    Count count;
    Index *slots; /* A hash table of label + 1, at most half full. */
    Count slot_count;
} LabelTable;

/* The groups may come in any order, and more than once. The pool gets a copy of those kept. */
Index label_intern(LabelTable *table, int64_t entity, MarkLabel label, Pool *pool);

/* The label with the entity of `first` and the groups of both. */
Index label_union(LabelTable *table, Index first, Index second, Pool *pool);

/* Hands the labels to the marks, and releases the rest. */
void label_table_finish(LabelTable *table, Marks *marks);

/* For qsort and bsearch. */
int compare_indices(const void *a, const void *b);

/* Sorts, drops repeats, and returns how many are left. */
Count sort_distinct(Index *items, Count count);
