/* Boundary layers, as stacks of vertices that stand on wall vertices. A stack is rigid: it goes
 * where its root goes and turns with the wall's normal there, so its heights never change. */
#pragma once

#include "geometry/walls.h"

enum { LAYER_NONE = -1, LAYER_HELD = -2 };

typedef struct {
    int space;
    WallPieces walls;
    Count count;
    Index *root;   /* [stack]: a wall vertex. */
    Index *start;  /* [count + 1], into `member`. */
    Index *member; /* The vertices above the root; the nearest is the first of its stack. */

    Count held_count;
    Index *held; /* Vertices that do not move at all; none is in a stack. */

    Index *stack;     /* [vertex]: its stack, a root's too; LAYER_HELD; or LAYER_NONE. */
    uint8_t *on_wall; /* [vertex]: 1 for a member that is bound; NULL without stacks. */
    Pool pool;
} Layers;

/* Finds the stacks of thin cells on the walls and interfaces of a bulk mesh at x. NULL when there
 * are none. A vertex that is set in `excluded`, which may be NULL, is in none. In layers_find.c. */
Layers *layers_find(const Mesh *mesh, const Geometry *geometry, const double *x,
                    const bool *excluded);

/* Holds the vertices that are marked, [vertex], with their stacks and all that is tied to them,
 * and marks those too. `layers` holds none yet, and may be NULL; so may the result. */
Layers *layers_hold(Layers *layers, const Mesh *mesh, const Geometry *geometry, bool *marked);

void layers_free(Layers *layers);

/* Stands each stack on its root in x as it stands in `base`, and returns held vertices to `base`.
 * With marks, [vertex], only the stacks at or beside a marked root are placed, and get a mark. */
void layers_place(const Layers *layers, const double *base, double *x, uint8_t *marks);

/* Whether the first height of the stack over a facet beneath it, against that in `base`, is outside
 * the bounds. */
bool layers_height_lost(const Layers *layers, Count stack, const double *base, const double *x,
                        double least, double most);

/* The two halves of the orthogonal projection on the moves that keep the layers. The first gives
 * each root the mean of its stack's vectors; the second gives the stack its root's. */
void layers_gather(const Layers *layers, double *v);
void layers_scatter(const Layers *layers, double *v);

/* Whether the layers hold or carry every vertex of the cell. */
bool layers_contain(const Layers *layers, const Mesh *mesh, Count cell);

/* Whether they hold every one. */
bool layers_hold_cell(const Layers *layers, const Mesh *mesh, Count cell);

/* Whether the vertex has no move of its own: it is held, or above the root of its stack. */
static inline bool layers_carry(const Layers *layers, Count vertex) {
    const Index stack = layers->stack[vertex];
    return stack == LAYER_HELD || (stack >= 0 && layers->root[stack] != vertex);
}
