/* The one operation that changes connectivity. A cavity is a set of cells. It is emptied, and
 * filled again by joining one vertex, the apex, to each facet of its hull that does not hold it.
 *
 *     cavity                       apex                   change
 *     the cells at a facet         a vertex opposite      a 2-2 or 2-3 flip
 *     the cells round an edge      a vertex of the ring   edge removal; on a wall, a flip of it too
 *     the cells round a vertex     a neighbour            the vertex is taken out
 *     any                          a new vertex           the vertex is put in
 *
 * The hull stays as it is. So if every new cell is positive, they fill the cavity exactly once. */
#pragma once

#include "reconnect/editor.h"

/* Only the cavity that was started last may be added to. */
typedef struct {
    int count, hull_count;
    Index cell[MAX_CAVITY];
    Index hull[4 * MAX_CAVITY]; /* As 4 cell + the corner opposite. */
    Index leaving;              /* The vertex that is to be taken out, or -1. */
    Index hinge[2];             /* The edge of a wall that is to flip, or -1, */
    Index wall[2];              /* and the two pieces that meet in it. */
    double cost;
} Cavity;

typedef struct {
    Index apex;
    int count;
    Simplex simplex[MAX_CAVITY];
    Index base[MAX_CAVITY]; /* The facet of the hull that each stands on. */
    double cost;
} Filling;

void cavity_start(Editor *editor, Cavity *cavity);

/* False when the cell is frozen, or the cavity full. */
bool cavity_add(Editor *editor, Cavity *cavity, Index cell);

/* Starts with the cells round an edge, or round a vertex if a == b, and finds the hull. */
bool cavity_round(Editor *editor, Index a, Index b, Cavity *cavity);

/* Finds the hull and the cost. False when a facet that must be kept lies inside. */
bool cavity_close(const Editor *editor, Cavity *cavity);

/* Lists and scores the new cells. False when one folds, or their cost reaches `ceiling`. */
bool cavity_fill(const Editor *editor, const Cavity *cavity, Index apex, double ceiling,
                 Filling *filling);

/* Widens a closed cavity, up to `steps` times, by the cell behind its worst new cell, and keeps the
 * widest gain. False when no filling on the way gains more than `least`, which may be negative. */
bool cavity_grow(Editor *editor, Cavity *cavity, Index apex, int steps, double least,
                 Filling *filling);

/* Replaces the cavity by the filling if every limit allows it, and returns whether it did. An apex
 * that is a probe becomes the vertex `entering`, which has been taken out. */
bool cavity_commit(Editor *editor, const Cavity *cavity, Filling *filling, Index entering);

/* Whether each vertex of the cavity is on its hull, or else is the one that leaves. */
bool cavity_keeps_vertices(const Complex *complex, const Cavity *cavity);
