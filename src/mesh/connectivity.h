/* Other simplices on the vertices of a mesh, which fill the same regions. */
#pragma once

#include "base/types.h"

/* A triangle on a wall or an interface, and the one that has taken its place and faces as it does.
 */
typedef struct {
    Index before[3], after[3];
} WallFlip;

typedef struct {
    Count count;
    Index *corners; /* [simplex][dim + 1], oriented as the mesh's are. */
    Index *region;  /* [simplex] */
    Count flip_count;
    WallFlip *flips;
} Connectivity;

/* Whether two lists of distinct vertices hold the same ones. */
static inline bool corners_match(const Index *a, const Index *b, int count) {
    int shared = 0;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++) {
            shared += a[i] == b[j];
        }
    }
    return shared == count;
}

/* For two that do: whether one is an even permutation of the other. */
static inline bool corners_agree(const Index *a, const Index *b, int count) {
    bool even = true;
    for (int i = 1; i < count; i++) {
        for (int j = 0; j < i; j++) {
            even ^= (a[j] > a[i]) != (b[j] > b[i]);
        }
    }
    return even;
}
