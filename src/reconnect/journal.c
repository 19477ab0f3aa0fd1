#include "reconnect/journal.h"

#include <assert.h>
#include <stdlib.h>

/* It follows the bytes that it describes, so the journal can be read backwards. */
typedef struct {
    void *place;
    Count size;
} Trailer;

void journal_record(Journal *journal, void *place, Count size) {
    const Trailer trailer = {place, size};
    const Count end = journal->size + size + (Count)sizeof trailer;
    if (end > journal->capacity) {
        journal->bytes = memory_resize(journal->bytes, 2 * end, 1);
        journal->capacity = 2 * end;
    }
    memcpy(journal->bytes + journal->size, place, (size_t)size);
    memcpy(journal->bytes + journal->size + size, &trailer, sizeof trailer);
    journal->size = end;
}

Count journal_begin(Journal *journal) {
    journal->depth++;
    return journal->size;
}

void journal_end(Journal *journal, Count mark, bool keep) {
    assert(journal->depth > 0);
    while (!keep && journal->size > mark) {
        Trailer trailer;
        memcpy(&trailer, journal->bytes + journal->size - sizeof trailer, sizeof trailer);
        journal->size -= trailer.size + (Count)sizeof trailer;
        memcpy(trailer.place, journal->bytes + journal->size, (size_t)trailer.size);
    }
    if (--journal->depth == 0) {
        journal->size = 0;
    }
}

void journal_free(Journal *journal) {
    free(journal->bytes);
    *journal = (Journal){0};
}
