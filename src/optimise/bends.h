/* Keeps curved walls and surfaces from being drawn with too few vertices. Where u is nearly linear
 * the error would give them all away. The bend of an edge is the angle between the tangent spaces
 * at its ends. */
#pragma once

#include "flow/system.h"
#include "geometry/build.h"

typedef struct {
    Count count;
    Index *ends;  /* [edge][2]: bound vertices, as their places among them. An edge may repeat. */
    double limit; /* Of the squared sine of a bend. */
    bool *held;   /* [bound vertex]: see bends_cut. */
} Bends;

/* The limit is 15 degrees, or a quarter more than the worst bend under the system's present
 * constraints. */
Bends bends_create(const System *system, Pool *pool);

/* Whether no edge is past the limit under the system's present constraints. */
bool bends_allowed(const Bends *bends, const System *system);

/* Whether an edge has come to cut across a bend, as geometry_mark_chords judges it, which sees
 * ridges and corners too. With `hold`, its vertices are held from then on. */
bool bends_cut(Bends *bends, const System *system, const Geometry *geometry, Stance start,
               Stance end, bool hold);

/* Holds those vertices, and both ends of each edge that is past the limit, until the system is
 * constrained anew. */
void bends_hold(const Bends *bends, System *system);
