/* The order of the nodes of P2 and Q2 elements. */
#include "io/medit/keywords.h"

void medit_default_ordering(Shape shape, uint8_t *node) {
    /* Edges go round the bottom, round the top and then upward; faces likewise. */
    static const uint8_t beyond_corners[SHAPE_COUNT][MEDIT_MAX_NODES] = {
        [SHAPE_LINE] = {2},
        [SHAPE_TRIANGLE] = {3, 4, 5},
        [SHAPE_QUADRILATERAL] = {4, 5, 6, 7, 8},
        [SHAPE_TETRAHEDRON] = {4, 5, 6, 7, 9, 8},
        [SHAPE_PYRAMID] = {5, 8, 10, 6, 7, 9, 11, 12, 13},
        [SHAPE_PRISM] = {6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16},
        [SHAPE_HEXAHEDRON] = {8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 20, 25, 21, 23, 24, 22,
                              26}};
    const int corners = shape_corners(shape);
    for (int k = 0; k < MEDIT_MAX_NODES; k++) {
        node[k] = k < corners ? (uint8_t)k : beyond_corners[shape][k - corners];
    }
}

/* A row is a point of the lattice. On a triangle it is barycentric, starting with corner 0. */
static void read_point(Scanner *scanner, int width, Shape shape, int point[3]) {
    if (shape == SHAPE_TRIANGLE || shape == SHAPE_TETRAHEDRON || shape == SHAPE_PRISM) {
        scan_integer(scanner, width);
    }
    for (int k = 0; k < shape_dim(shape); k++) {
        point[k] = (int)scan_between(scanner, width, 0, 2, "a node's index");
    }
}

void medit_read_ordering(const Document *document, Scanner *scanner, Shape shape, uint8_t *node) {
    const int width = medit_source_widths(document).integer;
    int lattice[MEDIT_MAX_NODES][3];
    bool seen[MEDIT_MAX_NODES] = {false};
    const int count = kind_lattice(kind_make(shape, 2, false), lattice);
    scan_between(scanner, width, count, count, "the count of nodes");
    for (int k = 0; k < count && !scanner->failed; k++) {
        int point[3] = {0};
        read_point(scanner, width, shape, point);
        uint8_t n = 0;
        while (n < count && memcmp(lattice[n], point, sizeof point) != 0) {
            n++;
        }
        if (n == count || seen[n]) {
            scan_fail(scanner, "row %d is no new node of the element; list each node once", k + 1);
            return;
        }
        seen[n] = true;
        node[k] = n;
    }
}
