/* The changes that a turn is made of. Each passes the editor's limits, or is not made. */
#pragma once

#include "reconnect/cavity.h"

/* Replaces the cells round an edge by the best fan, if that gains more than `least`. */
bool flip_edge(Editor *editor, Index a, Index b, double least);

/* Likewise for the two tetrahedra at a facet, 4 cell + corner, and up to `growth` more. */
bool flip_facet(Editor *editor, Index at, int growth, double least);

/* Makes the flips that gain, at the edges and facets of which this is the first vertex. */
void flip_round(Editor *editor, Index vertex);

/* Takes a Newton step for one vertex, and keeps it if it gains. */
void move_vertex(Editor *editor, Index vertex);

/* Does what is due at a vertex. */
void relax_vertex(Editor *editor, Index vertex);

/* Takes a loose vertex out of the mesh, in the cheapest way that costs less than `most`. */
bool vertex_take_out(Editor *editor, Index vertex, double most);

/* Puts such a vertex into a cell or on one of its edges, in the cheapest way. */
bool vertex_put_in(Editor *editor, Index vertex, Index cell);

/* Takes vertices from where the cells are smallest for their need to where they are largest, while
 * the two differ in size by more than `ratio`. Returns how many. */
Count relocate_vertices(Editor *editor, double ratio);

/* Tries harder on the cells that the barrier weighs on most: each change is followed by flips and
 * moves round it, and the whole is kept only if it gains. Returns how many were kept. */
Count repair_cells(Editor *editor, double deadline);
