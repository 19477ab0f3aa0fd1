#include "element/kind.h"

#include <assert.h>
#include <string.h>

static int complete_nodes(Shape shape, int order) {
    const int n = order + 1;
    switch (shape) {
    case SHAPE_POINT:
        return 1;
    case SHAPE_LINE:
        return n;
    case SHAPE_TRIANGLE:
        return n * (n + 1) / 2;
    case SHAPE_TETRAHEDRON:
        return n * (n + 1) * (n + 2) / 6;
    case SHAPE_QUADRILATERAL:
        return n * n;
    case SHAPE_PYRAMID:
        return n * (n + 1) * (2 * n + 1) / 6;
    case SHAPE_PRISM:
        return n * n * (n + 1) / 2;
    default:
        return n * n * n;
    }
}

static int edge_nodes(Shape shape, int order) {
    return shape_corners(shape) + shape_table(shape)->edge_count * (order - 1);
}

Kind kind_make(Shape shape, int order, bool serendipity) {
    return (Kind){shape, shape == SHAPE_POINT ? 1 : order,
                  serendipity && edge_nodes(shape, order) < complete_nodes(shape, order)};
}

int kind_nodes(Kind kind) {
    return (kind.serendipity ? edge_nodes : complete_nodes)(kind.shape, kind.order);
}

/* Carries a point of a facet's own lattice to the cell's. */
static void from_facet(const ShapeTable *table, const ShapeFacet *facet, int order, int point[3]) {
    const int *origin = table->reference[facet->corner[0]];
    const int *first = table->reference[facet->corner[1]];
    const int *last = table->reference[facet->corner[shape_corners(facet->shape) - 1]];
    const int i = point[0];
    const int j = point[1];
    for (int k = 0; k < 3; k++) {
        point[k] = order * origin[k] + i * (first[k] - origin[k]) + j * (last[k] - origin[k]);
    }
}

static int list_nodes(Shape shape, int order, bool serendipity, int lattice[][3]);

/* The nodes inside a face or a cell are those of a smaller one, a step in from each side. */
static int list_inside(Shape shape, int order, int lattice[][3]) {
    int count = 0;
    if (shape == SHAPE_PRISM) {
        int across[MAX_FACET_NODES][3];
        int along[MAX_ORDER + 1][3];
        const int across_count = list_nodes(SHAPE_TRIANGLE, order - 3, false, across);
        const int along_count = list_nodes(SHAPE_LINE, order - 2, false, along);
        for (; count < across_count * along_count; count++) {
            memcpy(lattice[count], across[count / along_count], sizeof *lattice);
            lattice[count][2] = along[count % along_count][0];
        }
    } else {
        const int less = shape == SHAPE_TETRAHEDRON                          ? 4
                         : shape == SHAPE_TRIANGLE || shape == SHAPE_PYRAMID ? 3
                                                                             : 2;
        count = list_nodes(shape, order - less, false, lattice);
    }
    for (int n = 0; n < count; n++) {
        for (int k = 0; k < shape_dim(shape); k++) {
            lattice[n][k]++;
        }
    }
    return count;
}

/* Order 0 has one node, and a negative order has none. */
static int list_nodes(Shape shape, int order, bool serendipity, int lattice[][3]) {
    const ShapeTable *table = shape_table(shape);
    const int corners = order < 0 ? 0 : order == 0 ? 1 : shape_corners(shape);
    int count = 0;
    for (; count < corners; count++) {
        for (int k = 0; k < 3; k++) {
            lattice[count][k] = order * table->reference[count][k];
        }
    }
    for (int e = 0; e < table->edge_count; e++) {
        const int *from = table->reference[table->edges[e][0]];
        const int *to = table->reference[table->edges[e][1]];
        for (int i = 1; i < order; i++, count++) {
            for (int k = 0; k < 3; k++) {
                lattice[count][k] = (order - i) * from[k] + i * to[k];
            }
        }
    }
    if (serendipity || order < 2 || shape_dim(shape) < 2) {
        return count;
    }
    for (int f = 0; shape_dim(shape) == 3 && f < table->facet_count; f++) {
        const int end = count + list_inside(table->facets[f].shape, order, lattice + count);
        for (; count < end; count++) {
            from_facet(table, &table->facets[f], order, lattice[count]);
        }
    }
    return count + list_inside(shape, order, lattice + count);
}

int kind_lattice(Kind kind, int lattice[][3]) {
    assert(kind.order >= 1 && kind.order <= MAX_ORDER);
    const int count = list_nodes(kind.shape, kind.order, kind.serendipity, lattice);
    assert(count == kind_nodes(kind));
    return count;
}

static int find_node(int count, int lattice[][3], const int point[3]) {
    int node = 0;
    while (node < count && memcmp(lattice[node], point, sizeof *lattice) != 0) {
        node++;
    }
    assert(node < count);
    return node;
}

Kind kind_facet(Kind kind, int facet, int nodes[MAX_FACET_NODES]) {
    const ShapeTable *table = shape_table(kind.shape);
    const Kind own = kind_make(table->facets[facet].shape, kind.order, kind.serendipity);
    int lattice[MAX_NODES][3];
    int points[MAX_FACET_NODES][3];
    const int count = kind_lattice(kind, lattice);
    const int own_count = kind_lattice(own, points);
    for (int n = 0; n < own_count; n++) {
        from_facet(table, &table->facets[facet], kind.order, points[n]);
        nodes[n] = find_node(count, lattice, points[n]);
    }
    return own;
}

void kind_mirror(Kind kind, int *nodes) {
    int lattice[MAX_NODES][3];
    const int count = kind_lattice(kind, lattice);
    for (int n = 0; n < count; n++) {
        const int swapped[3] = {lattice[n][1], lattice[n][0], lattice[n][2]};
        const int reversed[3] = {kind.order - lattice[n][0], 0, 0};
        nodes[n] = find_node(count, lattice, kind.shape == SHAPE_LINE ? reversed : swapped);
    }
}
