/* What a Guard is made of; for this folder alone. */
#pragma once

#include "guard/guard.h"
#include "guard/limits.h"
#include "guard/wall.h"

typedef struct {
    Index *at;
    Count count, capacity;
} GrowingList;

static inline void list_append(GrowingList *list, Index item) {
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 256;
        list->at = memory_resize(list->at, list->capacity, sizeof(Index));
    }
    list->at[list->count++] = item;
}

/* An edge of a curved wall that is long for its bend. Its chord uses stretch |edge|^2 of the
 * tolerance. */
typedef struct {
    Index vertex[2];
    double stretch;
} Chord;

typedef struct CurvedTest CurvedTest;

struct Guard {
    const Mesh *mesh;
    const Geometry *geometry;
    bool safeguards;

    Limits limits;
    double warp_share;     /* For mesh_warped_cells. */
    Wall *walls[3];        /* By dimension: 1 and 2. NULL where none is tested. */
    Wall *walls_before[3]; /* The same, from GuardInput.before. */
    Layers *layers;        /* May be NULL. */
    double *start;         /* [vertex][space], with layers. */
    double measure;        /* That of the start, if it is to be kept; else 0. */
    Slider slider;
    const CurvedTest *curved; /* During guard_admit_curved; else NULL. */

    /* Of the mesh that was last tested. */
    uint8_t *found; /* [cell]: as limits_test gives it. */
    uint8_t *blame; /* [vertex]: a Breach. */
    GrowingList trial_near;
    double trial_measure;

    /* Of the mesh that was last accepted: what the barrier acts on. */
    GrowingList near;
    Chord *chords;
    Count chord_count, chord_capacity;

    uint8_t
        *backed; /* [vertex]: the Breach for which guard_admit last held it back; may be NULL. */
    Obstacle obstacles[BREACH_KINDS];
};

/* Tests x, and sets `blame`. With `changed`, [vertex], it makes only the quick tests, and only
 * where a vertex has changed since the last. Returns the gravest breach. */
Breach guard_test(Guard *guard, const double *x, const Index *feet, const uint8_t *changed);

/* Places the inner nodes of a trial that has passed guard_test, tests its curved cells, and sets
 * `blame`. In curved.c. */
Breach guard_test_curved(Guard *guard, Positions trial);

/* Finds the chords of the mesh that was last tested. In barrier.c. */
void guard_find_chords(Guard *guard, const double *x, const Index *feet);

/* The place of the first byte from `begin` on that is not zero, or `end`. */
static inline Count bytes_next(const uint8_t *bytes, Count begin, Count end) {
    for (uint64_t word = 0; begin + 8 <= end; begin += 8) {
        memcpy(&word, bytes + begin, sizeof word);
        if (word != 0) {
            break;
        }
    }
    while (begin < end && bytes[begin] == 0) {
        begin++;
    }
    return begin;
}
