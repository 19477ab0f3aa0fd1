/* Finds the known name that a mistyped word most likely stands for. Letter case is ignored. */
#pragma once

#include "base/types.h"

typedef struct {
    const char *word;
    const char *nearest; /* NULL until a name near enough has been offered. */
    int distance;        /* What a name must beat. */
} Spelling;

/* The least number of insertions, deletions, changes and swaps of neighbours that turn a into b.
 * Only the first 64 bytes of each count. */
int spelling_distance(const char *a, const char *b);

/* The word and the names must outlive the search. The first of equally near names wins. */
Spelling spelling_of(const char *word);
void spelling_offer(Spelling *spelling, const char *name);
