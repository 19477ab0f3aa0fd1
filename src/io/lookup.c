#include "io/lookup.h"

#include "base/memory.h"

#include <stdlib.h>

enum { MAX_GAP = 16 }; /* Numbers that are sparser than one in so many are hashed. */

/* With the hash at hand, neither a collision nor growth need fetch a key from memory. */
struct KeySlot {
    Index place; /* Plus one; 0 for an empty slot. */
    uint32_t hash;
};

static uint32_t hash_of(const int64_t *key, Count length) {
    uint64_t hash = 0;
    for (Count i = 0; i < length; i++) {
        hash = (hash ^ (uint64_t)key[i]) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 32;
    }
    return (uint32_t)(hash * 0x9e3779b97f4a7c15 >> 32);
}

static bool holds(const KeyTable *table, Count place, const int64_t *key, Count length) {
    Count its_length = 0;
    const int64_t *its = keys_get(table, place, &its_length);
    return its_length == length && memcmp(its, key, (size_t)length * sizeof *key) == 0;
}

/* The slot that holds the key, or the empty one where it would go. */
static KeySlot *slot_of(const KeyTable *table, uint32_t hash, const int64_t *key, Count length) {
    for (Count at = hash;; at++) {
        KeySlot *slot = &table->slots[at & (table->slot_count - 1)];
        if (slot->place == 0 ||
            (slot->hash == hash && holds(table, slot->place - 1, key, length))) {
            return slot;
        }
    }
}

static void double_slots(KeyTable *table) {
    const Count count = count_max(2 * table->slot_count, 16);
    KeySlot *slots = NEW(KeySlot, count);
    for (Count old = 0; old < table->slot_count; old++) {
        if (table->slots[old].place != 0) {
            Count at = table->slots[old].hash & (count - 1);
            while (slots[at].place != 0) {
                at = (at + 1) & (count - 1);
            }
            slots[at] = table->slots[old];
        }
    }
    free(table->slots);
    table->slots = slots;
    table->slot_count = count;
    table->start = memory_resize(table->start, count / 2 + 1, sizeof(Count));
    table->start[0] = 0;
}

Index keys_add(KeyTable *table, const int64_t *key, Count length) {
    if (!table->slots || 2 * table->count >= table->slot_count) {
        double_slots(table);
    }
    const uint32_t hash = hash_of(key, length);
    KeySlot *slot = slot_of(table, hash, key, length);
    if (slot->place == 0) {
        const Count used = table->start[table->count];
        if (!table->words || used + length > table->word_capacity) {
            table->word_capacity = 2 * (used + length) + 1;
            table->words = memory_resize(table->words, table->word_capacity, sizeof(int64_t));
        }
        COPY(table->words + used, key, length);
        table->start[++table->count] = used + length;
        *slot = (KeySlot){(Index)table->count, hash};
    }
    return slot->place - 1;
}

Index keys_find(const KeyTable *table, const int64_t *key, Count length) {
    return table->count > 0 ? slot_of(table, hash_of(key, length), key, length)->place - 1 : -1;
}

const int64_t *keys_get(const KeyTable *table, Count place, Count *length) {
    *length = table->start[place + 1] - table->start[place];
    return table->words + table->start[place];
}

void keys_free(KeyTable *table) {
    free(table->slots);
    free(table->start);
    free(table->words);
    *table = (KeyTable){0};
}

static bool counts_up(const int64_t *numbers, Count count) {
    uint64_t differences = 0;
    for (Count i = 0; i < count; i++) {
        differences |= ((uint64_t)numbers[i] - (uint64_t)i) ^ (uint64_t)numbers[0];
    }
    return differences == 0;
}

Numbering numbering_of(const int64_t *numbers, Count count) {
    if (!numbers || counts_up(numbers, count)) {
        return (Numbering){.least = numbers && count > 0 ? numbers[0] : 1,
                           .range = (uint64_t)count};
    }
    int64_t least = INT64_MAX, most = INT64_MIN;
    for (Count i = 0; i < count; i++) {
        least = numbers[i] < least ? numbers[i] : least;
        most = numbers[i] > most ? numbers[i] : most;
    }
    const uint64_t spread = (uint64_t)most - (uint64_t)least;
    const bool dense = spread / MAX_GAP < (uint64_t)count;
    const Count size = dense ? (Count)spread + 1 : count;
    Numbering numbering = {.least = least, .range = dense ? spread + 1 : 0};
    numbering.position = memory_resize(NULL, size, sizeof(Index));
    memset(numbering.position, -1, (size_t)size * sizeof(Index));
    for (Count i = 0; i < count; i++) {
        const Count at = dense ? numbers[i] - least : keys_add(&numbering.sparse, &numbers[i], 1);
        if (numbering.position[at] < 0) {
            numbering.position[at] = (Index)i;
        } else if (numbering.repeated == 0) {
            numbering.repeated = i;
        }
    }
    return numbering;
}

void numbering_free(Numbering *numbering) {
    free(numbering->position);
    keys_free(&numbering->sparse);
    *numbering = (Numbering){0};
}
