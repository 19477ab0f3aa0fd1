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
} CellRules;

/* Every cell starts at the lowest level. */
CellRules cell_rules_create(const Mesh *mesh);
void cell_rules_free(CellRules *quadrature);

/* Raises the level of each cell whose rule a finer one contradicts, until none is. Returns the
 * squared error by the finer rules. */
double cell_rules_check(CellRules *quadrature, const Terms *terms);
