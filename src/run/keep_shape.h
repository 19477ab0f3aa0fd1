/* Sees that sliding makes no new corner in a curved wall. */
#pragma once

#include "run/state.h"

/* Runs `solve`, which moves the placing. Where that leaves a wall's edge cutting across a bend,
 * holds the vertices there and runs it again from the same start. */
Status keep_shape(Run *run, Status (*solve)(Run *run));

/* Whether the level's placing has such an edge, which it had not at the start. */
bool shape_is_lost(const Level *level, Stance start);
