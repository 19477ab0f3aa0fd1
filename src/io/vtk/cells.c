/* VTK lists a cell's corners, then the nodes inside each edge, each face and the cell. Each is a
 * point of the cell's lattice, by which we find our own number for it. */
#include "io/vtk/cells.h"

#include <assert.h>
#include <string.h>

typedef struct {
    int type;
    Shape shape;
    int order; /* 0 for any. */
    bool serendipity;
} Type;

/* Writers take the first that fits. A list of one vertex, line, triangle or quadrilateral is that
 * cell. */
static const Type TYPES[] = {
    {1, SHAPE_POINT, 1, false},
    {3, SHAPE_LINE, 1, false},
    {5, SHAPE_TRIANGLE, 1, false},
    {9, SHAPE_QUADRILATERAL, 1, false},
    {10, SHAPE_TETRAHEDRON, 1, false},
    {12, SHAPE_HEXAHEDRON, 1, false},
    {13, SHAPE_PRISM, 1, false},
    {14, SHAPE_PYRAMID, 1, false},
    {21, SHAPE_LINE, 2, false},
    {22, SHAPE_TRIANGLE, 2, false},
    {23, SHAPE_QUADRILATERAL, 2, true},
    {24, SHAPE_TETRAHEDRON, 2, false},
    {25, SHAPE_HEXAHEDRON, 2, true},
    {26, SHAPE_PRISM, 2, true},
    {27, SHAPE_PYRAMID, 2, true},
    {28, SHAPE_QUADRILATERAL, 2, false},
    {29, SHAPE_HEXAHEDRON, 2, false},
    {32, SHAPE_PRISM, 2, false},
    {68, SHAPE_LINE, 0, false},
    {69, SHAPE_TRIANGLE, 0, false},
    {70, SHAPE_QUADRILATERAL, 0, false},
    {71, SHAPE_TETRAHEDRON, 0, false},
    {72, SHAPE_HEXAHEDRON, 0, false},
    {73, SHAPE_PRISM, 0, false},
    {35, SHAPE_LINE, 3, false},
    {2, SHAPE_POINT, 1, false},
    {4, SHAPE_LINE, 1, false},
    {6, SHAPE_TRIANGLE, 1, false},
    {7, SHAPE_TRIANGLE, 1, false},
    {7, SHAPE_QUADRILATERAL, 1, false},
    {VTK_PIXEL, SHAPE_QUADRILATERAL, 1, false},
    {VTK_VOXEL, SHAPE_HEXAHEDRON, 1, false},
};

/* Each word is a list of corners. An edge runs from its first to its second. A face or a cell has
 * its origin at the first, and an axis towards each of the others. */
static const struct {
    const char *edges, *faces, *inside;
} PARTS[SHAPE_COUNT] = {
    [SHAPE_POINT] = {"", "", ""},
    [SHAPE_LINE] = {"01 ", "", ""},
    [SHAPE_TRIANGLE] = {"01 12 20 ", "012 ", ""},
    [SHAPE_QUADRILATERAL] = {"01 12 32 03 ", "013 ", ""},
    [SHAPE_TETRAHEDRON] = {"01 12 20 03 13 23 ", "013 231 032 021 ", "0123"},
    [SHAPE_PYRAMID] = {"01 12 23 30 04 14 24 34 ", "", ""},
    [SHAPE_PRISM] = {"01 12 20 34 45 53 03 14 25 ", "012 345 013 124 205 ", "0123"},
    [SHAPE_HEXAHEDRON] = {"01 12 32 03 45 56 76 47 04 15 26 37 ", "034 125 014 327 013 457 ",
                          "0134"},
};

typedef struct {
    Kind kind;
    int count;
    int points[MAX_NODES][3];
} Lattice;

/* Adds the inner points of a part, the first axis fastest. The first `simplex_axes` of its axes
 * span a triangle or a tetrahedron. Up to order 4, VTK's recursion gives this order too. */
static void add_inside(Lattice *lattice, const char *corners, int axes, int simplex_axes) {
    const int order = lattice->kind.order;
    const int(*reference)[3] = shape_table(lattice->kind.shape)->reference;
    const int *origin = reference[corners[0] - '0'];
    int total = 1;
    for (int a = 0; a < axes; a++) {
        total *= order - 1;
    }
    for (int n = 0; n < total; n++) {
        int point[3] = {order * origin[0], order * origin[1], order * origin[2]};
        int sum = 0;
        for (int a = 0, rest = n; a < axes; a++, rest /= order - 1) {
            const int steps = 1 + rest % (order - 1);
            sum += a < simplex_axes ? steps : 0;
            for (int k = 0; k < 3; k++) {
                point[k] += steps * (reference[corners[1 + a] - '0'][k] - origin[k]);
            }
        }
        if (sum < order) {
            memcpy(lattice->points[lattice->count++], point, sizeof point);
        }
    }
}

static void list_points(Lattice *lattice, bool swap_edges) {
    const Shape shape = lattice->kind.shape;
    for (; lattice->count < shape_corners(shape); lattice->count++) {
        for (int k = 0; k < 3; k++) {
            lattice->points[lattice->count][k] =
                lattice->kind.order * shape_table(shape)->reference[lattice->count][k];
        }
    }
    for (int e = 0; PARTS[shape].edges[3 * e]; e++) {
        add_inside(lattice, PARTS[shape].edges + 3 * (swap_edges && e >= 10 ? 21 - e : e), 1, 0);
    }
    if (lattice->kind.serendipity) {
        return;
    }
    const bool simplex = shape <= SHAPE_TETRAHEDRON;
    for (int f = 0; PARTS[shape].faces[4 * f]; f++) {
        add_inside(lattice, PARTS[shape].faces + 4 * f, 2,
                   simplex || (shape == SHAPE_PRISM && f < 2) ? 2 : 0);
    }
    if (PARTS[shape].inside[0]) {
        add_inside(lattice, PARTS[shape].inside, 3, simplex ? 3 : shape == SHAPE_PRISM ? 2 : 0);
    }
}

/* The nodes of the type `seen`, among those of a cell of the kind `own`. */
static VtkCell match(int type, Kind seen, Kind own, bool old_edges) {
    Lattice theirs = {.kind = seen};
    const bool lagrange = type >= VTK_FIRST_LAGRANGE;
    list_points(&theirs, lagrange && old_edges);
    assert(theirs.count == kind_nodes(seen));
    int ours[MAX_NODES][3];
    kind_lattice(own, ours);
    VtkCell cell = {type, seen, .node_count = theirs.count};
    const bool mirrored = seen.shape == SHAPE_PRISM && !lagrange;
    const int scale = own.order / seen.order;
    for (int n = 0; n < theirs.count; n++) {
        const int *point = theirs.points[n];
        const int wanted[3] = {scale * point[mirrored], scale * point[!mirrored], scale * point[2]};
        while (memcmp(ours[cell.node[n]], wanted, sizeof wanted) != 0) {
            cell.node[n]++;
        }
    }
    for (int n = 2; (type == VTK_PIXEL || type == VTK_VOXEL) && n < cell.node_count; n += 4) {
        cell.node[n] = n + 1;
        cell.node[n + 1] = n;
    }
    return cell;
}

bool vtk_cell_of_type(VtkCell *cell, int64_t type, Count node_count, bool old_edges) {
    for (const Type *row = TYPES; row < TYPES + COUNT_OF(TYPES); row++) {
        for (int order = 1; row->type == type && order <= MAX_ORDER; order++) {
            const Kind kind = kind_make(row->shape, order, row->serendipity);
            if ((row->order == 0 || row->order == order) && kind_nodes(kind) == node_count) {
                *cell = match(row->type, kind, kind, old_edges);
                return true;
            }
        }
    }
    return false;
}

VtkCell vtk_cell_of_kind(Kind kind, bool prefer_lagrange) {
    const Kind choices[] = {kind, kind_make(kind.shape, kind.order, true),
                            kind_make(kind.shape, 1, false)};
    for (const Kind *seen = choices;; seen++) {
        for (const Type *row = TYPES; row < TYPES + COUNT_OF(TYPES); row++) {
            const Kind own =
                kind_make(row->shape, row->order ? row->order : seen->order, row->serendipity);
            if (kind_equal(own, *seen) && !(prefer_lagrange && row->order)) {
                return match(row->type, *seen, kind, true);
            }
        }
    }
}

const char *vtk_type_name(int64_t type) {
    static const struct {
        int first, last;
        const char *name;
    } names[] = {{0, 0, "an empty cell"},
                 {2, 2, "a set of vertices"},
                 {4, 4, "a polyline"},
                 {6, 6, "a triangle strip"},
                 {7, 7, "a polygon"},
                 {1, 14, "a linear cell"},
                 {15, 15, "a pentagonal prism"},
                 {16, 16, "a hexagonal prism"},
                 {36, 36, "a quadratic polygon"},
                 {21, 37, "a quadratic or cubic cell"},
                 {41, 41, "a convex set of points"},
                 {42, 42, "a polyhedron"},
                 {68, 74, "a Lagrange cell"},
                 {75, 81, "a Bezier cell"}};
    for (Count i = 0; i < COUNT_OF(names); i++) {
        if (type >= names[i].first && type <= names[i].last) {
            return names[i].name;
        }
    }
    return "an unknown cell";
}
