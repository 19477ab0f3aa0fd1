/* The old contents of whatever a trial overwrites, so that a run of changes can be taken back. */
#pragma once

#include "base/memory.h"

/* Starts as {0}. */
typedef struct {
    char *bytes;
    Count size, capacity;
    int depth; /* Of open trials. With none, nothing is recorded. */
} Journal;

void journal_record(Journal *journal, void *place, Count size);

/* To be called before *place changes. */
#define JOURNAL(journal, place)                                                                    \
    ((journal)->depth > 0 ? journal_record(journal, place, sizeof *(place)) : (void)0)

/* Opens a trial, and returns its mark. Trials may nest. */
Count journal_begin(Journal *journal);

/* Closes the innermost trial. Unless it is kept, all that was recorded since is restored. */
void journal_end(Journal *journal, Count mark, bool keep);

void journal_free(Journal *journal);
