/* The vertices in the order of how much the cells round them need another. */
#pragma once

#include "reconnect/changes.h"

enum { RANKS = 1024, RANKS_PER_OCTAVE = 32 };

/* Release it with pool_free. */
typedef struct {
    int16_t *rank; /* [vertex] */
    Index *order;  /* The vertices, neediest first. */
    Index *donor;  /* [region]: its least needed loose vertex, */
    Index *next;   /* [vertex]: and the one after each. */
    bool *touched; /* [vertex]: its cells have changed since, so its rank is stale. */
    Pool pool;
} Ranking;

Ranking ranking_create(const Editor *editor);
void ranking_touch(Ranking *ranking, const Index *vertices, int count);

/* The region's least needed loose vertex that is untouched, or -1. */
Index ranking_donor(Ranking *ranking, Index region);

/* Of the cells round a vertex that are not frozen; -1 when there are none. */
Index neediest_cell(const Editor *editor, Index vertex);
