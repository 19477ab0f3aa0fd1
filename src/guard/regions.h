/* A small region, such as an inclusion, can lose much of its measure to the chords of its wall
 * while the whole domain loses none. */
#pragma once

#include "guard/wall.h"

/* Sets blame[mesh vertex] = `mark` on the curved walls of each region whose measure has changed too
 * much between the wall's two sides. Returns whether there is one. */
bool regions_test(const Geometry *geometry, const Wall *wall, uint8_t mark, uint8_t *blame);
