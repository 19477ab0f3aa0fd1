/* Keeps curved walls and surfaces from being drawn with too few vertices. Where u is nearly linear
 * the error would give them all away. The bend of an edge is the angle between the tangent spaces
 * at its ends. */
#pragma once

#include "flow/system.h"

typedef struct {
    Count count;
    Index *ends;  /* [edge][2]: bound vertices, as their places among them. An edge may repeat. */
    double limit; /* Of the squared sine of a bend. */
} Bends;

/* The limit is 15 degrees, or half as much again as the worst bend under the system's present
 * constraints. */
Bends bends_create(const System *system, Pool *pool);

/* Whether no edge is past the limit under the system's present constraints. */
bool bends_allowed(const Bends *bends, const System *system);

/* Holds both ends of each edge that is, until the system is constrained anew. */
void bends_hold(const Bends *bends, System *system);
