/* Which quadrature rule each cell has. The rules stay fixed while the optimiser steps, so that its
 * objective is smooth, and are then checked against finer ones, so that it cannot gain by moving
 * error to where a rule has no points. */
#pragma once

#include "optimise/terms.h"

typedef struct {
    Rule rules[RULE_LEVELS];      /* Each is made when it is first needed. */
    uint8_t *level;               /* [cell] */
    Index *cells;                 /* By level. */
    Count start[RULE_LEVELS + 1]; /* Of each level in `cells`. */
    CellError *coarse, *fine;     /* [cell]: scratch. */
    Pool pool;
} Levels;

/* Every cell starts at the lowest level. */
Levels levels_create(const Mesh *mesh);
void levels_free(Levels *levels);

/* Raises the level of each cell whose rule a finer one contradicts, until none is. Returns the
 * squared error by the finer rules. */
double levels_check(Levels *levels, const Terms *terms);
