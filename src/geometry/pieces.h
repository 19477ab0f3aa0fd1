/* The segments of all the curves, or the triangles of all the surfaces, and how they join.
 * Side s of a piece is the one opposite its corner s. */
#pragma once

#include "base/memory.h"

enum { NO_SURFACE = -1 };

/* The exact surfaces that a piece lies on. Only a segment in space can have a second. */
typedef struct {
    Index first, second;
} SurfacePair;

typedef struct {
    int dim;
    Count count, vertex_count; /* The latter is the mesh's. */
    Index *vertex;             /* [piece][dim + 1] */
    Index *star_start, *star;  /* The pieces round each mesh vertex, ascending. */
    Index *across;             /* [piece][side]: the next piece, or -1 at a feature. */
    SurfacePair *surfaces;     /* [piece]; NULL when the job gives none. */

    /* A patch is a set of pieces joined through `across`, all oriented alike. */
    Index *patch; /* [piece] */

    /* A node is a vertex as one fan of joined pieces sees it: a vertex on a ridge has two. */
    Index *node;       /* [piece][dim + 1] */
    Index *node_start; /* [mesh vertex + 1] */
} Pieces;

/* Simplices on their way to becoming pieces. Two with different keys never join. */
typedef struct {
    int dim;
    Count count, capacity;
    Index *vertex;
    uint64_t *key;
} PieceList;

void piece_list_add(PieceList *list, const Index *vertex, uint64_t key);
void piece_list_free(PieceList *list);

/* Makes one simplex of each set of copies. Its key stands for the set of their keys but 0. */
void piece_list_merge(PieceList *list, Count vertex_count);

/* Takes the list's vertices, and joins the pieces that alone share a side and have one key. */
Pieces pieces_create(PieceList *list, Count vertex_count, Pool *pool);

/* Parts a piece from its neighbour, if it has one there. */
void pieces_cut(Pieces *pieces, Count piece, int side);

/* When all cuts are made: finds and orients the patches, and numbers the nodes. A one-sided
 * surface is cut open along a line. */
void pieces_finish(Pieces *pieces, Pool *pool);

/* Finds the pieces that have all `count` vertices. Stores up to `room`, and returns how many. */
int pieces_with(const Pieces *pieces, const Index *vertex, int count, Index *found, int room);

/* The place of `item` among `count` numbers, or -1. */
static inline int place_of(const Index *numbers, int count, Count item) {
    for (int i = 0; i < count; i++) {
        if (numbers[i] == item) {
            return i;
        }
    }
    return -1;
}

static inline const Index *piece_vertices(const Pieces *pieces, Count piece) {
    return pieces->vertex + piece * (pieces->dim + 1);
}

static inline int piece_corner(const Pieces *pieces, Count piece, Count vertex) {
    return place_of(piece_vertices(pieces, piece), pieces->dim + 1, vertex);
}

/* The side of `piece` on which its neighbour lies. */
static inline int piece_side_to(const Pieces *pieces, Count piece, Count neighbour) {
    return place_of(pieces->across + piece * (pieces->dim + 1), pieces->dim + 1, neighbour);
}

/* The vertices of a simplex but one, in cyclic order. */
static inline void simplex_side(int dim, const Index *corner, int side, Index *vertex) {
    for (int i = 0, c = side; i < dim; i++) {
        c = c == dim ? 0 : c + 1;
        vertex[i] = corner[c];
    }
}

static inline Count pieces_round(const Pieces *pieces, Count vertex) {
    return pieces->count ? pieces->star_start[vertex + 1] - pieces->star_start[vertex] : 0;
}

static inline Count nodes_at(const Pieces *pieces, Count vertex) {
    return pieces->count ? pieces->node_start[vertex + 1] - pieces->node_start[vertex] : 0;
}

static inline SurfacePair piece_surfaces(const Pieces *pieces, Count piece) {
    return pieces->surfaces ? pieces->surfaces[piece] : (SurfacePair){NO_SURFACE, NO_SURFACE};
}
