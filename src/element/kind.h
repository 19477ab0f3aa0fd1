/* A kind of cell is a shape and an order. Its nodes are points of a lattice, in Gmsh's order: the
 * corners, then those inside each edge, each face, and the cell. */
#pragma once

#include "element/shape.h"

enum { MAX_ORDER = 4, MAX_NODES = 125, MAX_FACET_NODES = 25 };

typedef struct {
    Shape shape;
    int order;        /* 1 to MAX_ORDER. */
    bool serendipity; /* Nodes on the edges only. False where there are no others to leave out. */
} Kind;

/* With `serendipity` cleared where it makes no difference. */
Kind kind_make(Shape shape, int order, bool serendipity);

static inline bool kind_equal(Kind a, Kind b) {
    return a.shape == b.shape && a.order == b.order && a.serendipity == b.serendipity;
}

int kind_nodes(Kind kind);

/* Node n lies at lattice[n] / order in the reference cell. Returns the count of nodes. */
int kind_lattice(Kind kind, int lattice[][3]);

/* The facet's kind, and the cell's node for each of the facet's own. */
Kind kind_facet(Kind kind, int facet, int nodes[MAX_FACET_NODES]);

/* The nodes in this order make the same cell with the other orientation. */
void kind_mirror(Kind kind, int *nodes);
