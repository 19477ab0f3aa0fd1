#include "model/marks_labels.h"

#include <stdlib.h>

int compare_indices(const void *a, const void *b) {
    const Index first = *(const Index *)a, second = *(const Index *)b;
    return (first > second) - (first < second);
}

Count sort_distinct(Index *items, Count count) {
    qsort(items, (size_t)count, sizeof *items, compare_indices);
    Count kept = 0;
    for (Count i = 0; i < count; i++) {
        if (kept == 0 || items[kept - 1] != items[i]) {
            items[kept++] = items[i];
        }
    }
    return kept;
}

/* The slot that holds this label, or else the empty one where it belongs. */
static Index *find_slot(const LabelTable *table, int64_t entity, const MarkLabel *label) {
    const uint64_t multiplier = 0x9e3779b97f4a7c15U;
    uint64_t hash = (uint64_t)entity * multiplier;
    for (Count i = 0; i < label->group_count; i++) {
        hash = (hash + (uint64_t)label->groups[i]) * multiplier;
    }
    for (Count at = (Count)(hash >> 33);; at++) {
        Index *slot = &table->slots[at % table->slot_count];
        if (*slot == 0) {
            return slot;
        }
        const MarkLabel *other = &table->labels[*slot - 1];
        if (table->entity[*slot - 1] == entity && other->passive == label->passive &&
            other->group_count == label->group_count &&
            memcmp(other->groups, label->groups, (size_t)label->group_count * sizeof(Index)) == 0) {
            return slot;
        }
    }
}

static void grow(LabelTable *table) {
    table->slot_count = 2 * table->slot_count + 64;
    table->labels = memory_resize(table->labels, table->slot_count / 2, sizeof(MarkLabel));
    table->entity = memory_resize(table->entity, table->slot_count / 2, sizeof(int64_t));
    free(table->slots);
    table->slots = NEW(Index, table->slot_count);
    for (Index l = 0; l < table->count; l++) {
        *find_slot(table, table->entity[l], &table->labels[l]) = l + 1;
    }
}

Index label_intern(LabelTable *table, int64_t entity, MarkLabel label, Pool *pool) {
    if (2 * table->count == table->slot_count) {
        grow(table);
    }
    Pool scratch = {0};
    Index *groups = POOL_COPY(&scratch, Index, label.groups, label.group_count);
    label = (MarkLabel){groups, sort_distinct(groups, label.group_count), label.passive};
    Index *slot = find_slot(table, entity, &label);
    if (*slot == 0) {
        label.groups = POOL_COPY(pool, Index, groups, label.group_count);
        table->labels[table->count] = label;
        table->entity[table->count++] = entity;
        *slot = (Index)table->count;
    }
    pool_free(&scratch);
    return *slot - 1;
}

Index label_union(LabelTable *table, Index first, Index second, Pool *pool) {
    const MarkLabel a = table->labels[first], b = table->labels[second];
    Index *groups = NEW(Index, a.group_count + b.group_count);
    COPY(groups, a.groups, a.group_count);
    COPY(groups + a.group_count, b.groups, b.group_count);
    const MarkLabel both = {groups, a.group_count + b.group_count, a.passive};
    const Index label = label_intern(table, table->entity[first], both, pool);
    free(groups);
    return label;
}

void label_table_finish(LabelTable *table, Marks *marks) {
    marks->labels = table->labels ? pool_adopt(&marks->pool, table->labels) : NULL;
    marks->label_count = table->count;
    free(table->entity);
    free(table->slots);
    *table = (LabelTable){0};
}
