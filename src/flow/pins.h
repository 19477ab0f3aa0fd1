/* Vertices that the guard blames for one short step after another. They are at a limit that the
 * barrier does not see, or cannot keep them from. Left in the system, they would ask for the same
 * move for ever and have every step cut short; so they are pinned, and the rest flows round them.
 */
#pragma once

#include "base/memory.h"
#include "geometry/walls.h"
#include "guard/breach.h"

/* Starts as {0} but for the first two. */
typedef struct {
    Count vertex_count;
    Pool *pool;
    uint8_t *strikes; /* [vertex]: the trials that it was blamed for, since it last moved freely. */
    uint8_t *cause;   /* [vertex]: the Breach of the last. */
    bool *pinned;     /* [vertex]; NULL until one is. */
    Obstacle obstacles[BREACH_KINDS]; /* What they were pinned for. */
} Pins;

/* Counts a trial against the vertices that were blamed, as guard_held_back gives them. When it was
 * a `whole_step` and was taken, the others are forgiven. */
void pins_note(Pins *pins, const uint8_t *blamed, bool whole_step);

/* The guard blames no vertex for a change in the domain's measure. This counts one against those of
 * the curved walls, which alone can cause it. */
void pins_note_measure(Pins *pins, const WallPieces *walls);

/* Pins each vertex with that many strikes, and returns whether any was not pinned before. */
bool pins_place(Pins *pins, int strikes);
