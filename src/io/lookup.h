/* Finding things by the numbers that a file gives them. */
#pragma once

#include "base/types.h"

typedef struct KeySlot KeySlot;

/* Gives distinct keys, which are lists of integers, the places 0, 1, 2... Starts as {0}. */
typedef struct {
    Count count, slot_count;
    KeySlot *slots;
    Count *start; /* [place]: its key in `words`. */
    int64_t *words;
    Count word_capacity;
} KeyTable;

/* The key's place; a new key takes the next. */
Index keys_add(KeyTable *table, const int64_t *key, Count length);

/* The key's place, or -1. */
Index keys_find(const KeyTable *table, const int64_t *key, Count length);

const int64_t *keys_get(const KeyTable *table, Count place, Count *length);

void keys_free(KeyTable *table);

/* From numbers to positions: by subtraction where the numbers count up, by an array where they are
 * dense, and otherwise by hashing. {0} knows no number. */
typedef struct {
    int64_t least;
    uint64_t range;
    Index *position; /* [number - least], or [place in `sparse`]; NULL where they count up. */
    KeyTable sparse;
    Count repeated; /* A position whose number an earlier one has, or 0. The earlier is found. */
} Numbering;

/* NULL numbers are 1 to `count`. */
Numbering numbering_of(const int64_t *numbers, Count count);
void numbering_free(Numbering *numbering);

static inline bool numbering_is_plain(const Numbering *numbering) {
    return !numbering->position && numbering->least == 1;
}

/* The position, or -1. */
static inline Index numbering_find(const Numbering *numbering, int64_t number) {
    const uint64_t offset = (uint64_t)number - (uint64_t)numbering->least;
    if (offset < numbering->range) {
        return numbering->position ? numbering->position[offset] : (Index)offset;
    }
    const int64_t key = number;
    const Index place = keys_find(&numbering->sparse, &key, 1);
    return place < 0 || !numbering->position ? -1 : numbering->position[place];
}
