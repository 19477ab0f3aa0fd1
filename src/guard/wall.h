/* The curves, or the surfaces, of the input, and the distance between them and the same pieces at
 * other positions. It is measured both ways: from the input's vertices to the new pieces, and from
 * the new vertices to the input's pieces. */
#pragma once

#include "geometry/walls.h"
#include "mesh/locate_tree.h"

/* The pieces at one set of positions, on the wall's own vertices. */
typedef struct {
    Mesh mesh;
    const Index *across; /* As in WallPieces; NULL when the pieces were replaced. */
    const Index *fourth; /* [piece][3]: the far corner of the quadrilateral whose diagonal that side
                            is, or -1. May be NULL. */
    BoxTree *tree;       /* For the few points that no walk reaches; see wall_fit_tree. */
    bool tree_fits;
    Index *hint; /* [wall vertex]: a piece here that lay near that vertex of the other side. */
} WallSide;

typedef struct {
    WallPieces pieces;
    Count count;
    Index *vertex; /* [wall vertex]: the mesh's, ascending. */
    WallSide input, moved;

    /* [wall vertex], where the input has it. */
    double *tolerance; /* INFINITY where nothing is asked. */
    double *bend;      /* How far the wall leaves its tangent over one edge. */
    bool *tested;      /* It has a tolerance, and its wall can lose its shape. */
    bool any_tested;
    bool passed; /* The moved side is known to be within the tolerance. */
    Pool pool;
} Wall;

/* The geometry's pieces of dimension 1 or 2 at x, with no tolerance. NULL when it has none. */
Wall *wall_create(const Mesh *mesh, const Geometry *geometry, int dim, const double *x);
void wall_free(Wall *wall);

/* Gives the wall the job's tolerances. Without `automatic`, only those that it states as numbers.
 * The patches that touch a vertex with moving[vertex] >= 0 get none; `moving` may be NULL. In
 * wall_tolerance.c. */
void wall_set_tolerance(Wall *wall, const Mesh *mesh, const Geometry *geometry, const double *x,
                        bool automatic, const Index *moving);

/* Puts the moved side at x, [mesh vertex][space]. */
void wall_move(Wall *wall, const double *x);

/* Gives the moved side other pieces, at x, for wall_distance alone. */
void wall_replace_pieces(Wall *wall, const Index *corners, Count count, const double *x);

/* Makes the side's tree fit its present positions. */
void wall_fit_tree(WallSide *side);

/* The wall vertex that a mesh vertex is, or -1. */
Count wall_find_vertex(const Wall *wall, Index vertex);

/* The rest is in wall_search.c. */

/* Sets blame[mesh vertex] = `mark` where the moved side is beyond the tolerance, or a triangle
 * stands at a steep tilt to the input, and returns the number of such places. With `changed`, [mesh
 * vertex], it looks only where a vertex has changed since the last test. */
Count wall_test(Wall *wall, const uint8_t *changed, uint8_t mark, uint8_t *blame);

/* The wall vertex of the input that the moved wall vertex w was near, at the last test. */
Count wall_input_vertex(const Wall *wall, Count w);

/* The distance between the two sides, at those of `count` mesh vertices that are on the wall. A
 * NULL list is all of the wall's. */
double wall_distance(Wall *wall, const Index *list, Count count);
