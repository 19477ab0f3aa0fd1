/* Names the folded and flat cells, for the report. */
#pragma once

#include "mover/level.h"
#include "mover/result.h"

/* Lists the first of them at the level's coordinates, and returns how many there are. */
Count inverted_find(const Level *level, InvertedCells *list);
