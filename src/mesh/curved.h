/* Cells of order 2 to 4. The working mesh holds their corners, and this holds all their nodes. The
 * corners come first, with the working mesh's numbers, so positions of all nodes, [node][space],
 * also serve as positions of the working mesh. The other nodes are called inner. A cell here is a
 * whole cell there, and its straight form is the one of first order on its corners. */
#pragma once

#include "element/rule.h"

typedef struct {
    const Element *element, *straight;
    const double *blend; /* [node][corner]: the straight form's shape functions at the nodes. */
} CurvedKind;

typedef struct {
    int dim, space, order;
    Count corner_count, node_count, cell_count;
    CurvedKind kinds[SHAPE_COUNT]; /* {0} for a shape that no cell has. */
    uint8_t *shape;                /* [cell] */
    Count *start;                  /* [cell + 1] */
    Index *nodes;                  /* Oriented as the working mesh is. */
    double *x;                     /* [node][space]: the input. */

    /* Made by curved_connect. */
    Count *star_start;
    Index *star; /* The cells round each node, ascending. */
} CurvedMesh;

CurvedKind curved_kind_create(Kind kind, Pool *pool);
void curved_connect(CurvedMesh *mesh, Pool *pool);

static inline const CurvedKind *curved_kind(const CurvedMesh *mesh, Count cell) {
    return &mesh->kinds[mesh->shape[cell]];
}

static inline const Index *curved_nodes(const CurvedMesh *mesh, Count cell) {
    return mesh->nodes + mesh->start[cell];
}

/* Copies a cell's nodes to own[node][space], and returns its element. */
const Element *curved_gather(const CurvedMesh *mesh, const double *x, Count cell, double *own);

/* The corners of the edge, face or cell that a node lies inside, and their weights at its place. */
typedef struct {
    int dim, count;
    Index cell; /* One that has the node. */
    Index corner[MAX_CORNERS];
    double weight[MAX_CORNERS];
} Parents;

Parents curved_parents(const CurvedMesh *mesh, Count node);

/* Where the node lies in the straight form of its cells. */
void parents_point(const Parents *parents, int space, const double *x, double point[3]);

/* How far the edge from corner a to corner b lies off its chord at the parameter t, from 0 to 1. */
void curved_edge_offset(const CurvedMesh *mesh, const double *x, Index a, Index b, double t,
                        double offset[3]);

/* Gives each inner node the straight form's interpolant of values, [node][width], at the corners.
 */
void curved_fill_straight(const CurvedMesh *mesh, int width, double *values);

typedef struct {
    double offset; /* The farthest that a node lies from its place in the straight form. */
    double height; /* At most the least height of the straight form; negative if it is folded. */
} Bend;

Bend curved_bend(const CurvedMesh *mesh, const double *x, Count cell);

/* Whether the bend is too slight to change det J by a part in a thousand. */
static inline bool bend_is_slight(Bend bend) {
    return bend.offset <= 1e-7 * bend.height;
}

/* As element_ratio_up_to. */
double curved_ratio(const CurvedMesh *mesh, const double *x, Count cell, double cap);

/* That over the ratio of the cell's straight form: 1 for a straight cell, whatever its shape. It
 * too is at most `cap`, which is at most 1. */
double curved_relative_ratio(const CurvedMesh *mesh, const double *x, Count cell, double cap);

/* Counts the cells that Bezier bounds do not prove valid, and sets folded[cell] to 0 or 1 unless it
 * is NULL. */
Count curved_folded_cells(const CurvedMesh *mesh, const double *x, uint8_t *folded);

/* The first such cell, or the count of cells. */
Count curved_first_folded(const CurvedMesh *mesh, const double *x);

/* rules[SHAPE_COUNT] that integrate det J times `power` shape functions exactly. */
void curved_exact_rules(const CurvedMesh *mesh, int power, ElementRule *rules, Pool *pool);

/* Returns a cell's measure, which is signed in a bulk mesh. Unless it is NULL, mass[node] becomes
 * the integral of each shape function. */
double curved_masses(const CurvedMesh *mesh, const double *x, Count cell, const ElementRule *rule,
                     double *mass);

/* det J, or on a curve or surface the ratio of measures. */
double jacobian_density(int dim, int space, const Matrix *jacobian);
