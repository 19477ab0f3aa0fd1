#include "element/shape.h"

#define TRIANGLE_HEIGHT 0.86602540378443865    /* sqrt(3) / 2 */
#define TETRAHEDRON_HEIGHT 0.81649658092772603 /* sqrt(2 / 3) */
#define PYRAMID_HEIGHT 0.70710678118654752     /* sqrt(1 / 2) */

// clang-format off
static const ShapeTable TABLES[SHAPE_COUNT] = {
    [SHAPE_POINT] = {.reference_measure = 1},
    [SHAPE_LINE] = {
        .reference = {{0}, {1}},
        .perfect = {{0}, {1}},
        .reference_measure = 1,
        .edge_count = 1,
        .edges = {{0, 1}},
        .facet_count = 2,
        .facets = {{SHAPE_POINT, {0}}, {SHAPE_POINT, {1}}},
        .corner_simplex_count = 1,
        .corner_simplices = {{0, 1}}},
    [SHAPE_TRIANGLE] = {
        .reference = {{0, 0}, {1, 0}, {0, 1}},
        .perfect = {{0, 0}, {1, 0}, {0.5, TRIANGLE_HEIGHT}},
        .reference_measure = 1 / 2.0,
        .edge_count = 3,
        .edges = {{0, 1}, {1, 2}, {2, 0}},
        .facet_count = 3,
        .facets = {{SHAPE_LINE, {0, 1}}, {SHAPE_LINE, {1, 2}}, {SHAPE_LINE, {2, 0}}},
        .corner_simplex_count = 1,
        .corner_simplices = {{0, 1, 2}}},
    [SHAPE_TETRAHEDRON] = {
        .reference = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
        .perfect = {{0, 0, 0}, {1, 0, 0}, {0.5, TRIANGLE_HEIGHT, 0},
                    {0.5, TRIANGLE_HEIGHT / 3, TETRAHEDRON_HEIGHT}},
        .reference_measure = 1 / 6.0,
        .edge_count = 6,
        .edges = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
        .facet_count = 4,
        .facets = {{SHAPE_TRIANGLE, {0, 2, 1}}, {SHAPE_TRIANGLE, {0, 1, 3}},
                   {SHAPE_TRIANGLE, {0, 3, 2}}, {SHAPE_TRIANGLE, {3, 1, 2}}},
        .corner_simplex_count = 1,
        .corner_simplices = {{0, 1, 2, 3}}},
    [SHAPE_QUADRILATERAL] = {
        .reference = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
        .perfect = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
        .reference_measure = 1,
        .edge_count = 4,
        .edges = {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
        .facet_count = 4,
        .facets = {{SHAPE_LINE, {0, 1}}, {SHAPE_LINE, {1, 2}},
                   {SHAPE_LINE, {2, 3}}, {SHAPE_LINE, {3, 0}}},
        .corner_simplex_count = 4,
        .corner_simplices = {{0, 1, 3}, {1, 2, 0}, {2, 3, 1}, {3, 0, 2}}},
    [SHAPE_PYRAMID] = {
        .reference = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}},
        .perfect = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0.5, 0.5, PYRAMID_HEIGHT}},
        .reference_measure = 1 / 3.0,
        .edge_count = 8,
        .edges = {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}},
        .facet_count = 5,
        .facets = {{SHAPE_TRIANGLE, {0, 1, 4}}, {SHAPE_TRIANGLE, {3, 0, 4}},
                   {SHAPE_TRIANGLE, {1, 2, 4}}, {SHAPE_TRIANGLE, {2, 3, 4}},
                   {SHAPE_QUADRILATERAL, {0, 3, 2, 1}}},
        .corner_simplex_count = 4,
        .corner_simplices = {{0, 1, 3, 4}, {1, 2, 0, 4}, {2, 3, 1, 4}, {3, 0, 2, 4}}},
    [SHAPE_PRISM] = {
        .reference = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
        .perfect = {{0, 0, 0}, {1, 0, 0}, {0.5, TRIANGLE_HEIGHT, 0},
                    {0, 0, 1}, {1, 0, 1}, {0.5, TRIANGLE_HEIGHT, 1}},
        .reference_measure = 1 / 2.0,
        .edge_count = 9,
        .edges = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
        .facet_count = 5,
        .facets = {{SHAPE_TRIANGLE, {0, 2, 1}}, {SHAPE_TRIANGLE, {3, 4, 5}},
                   {SHAPE_QUADRILATERAL, {0, 1, 4, 3}}, {SHAPE_QUADRILATERAL, {0, 3, 5, 2}},
                   {SHAPE_QUADRILATERAL, {1, 2, 5, 4}}},
        .corner_simplex_count = 6,
        .corner_simplices = {{0, 1, 2, 3}, {1, 2, 0, 4}, {2, 0, 1, 5},
                             {3, 5, 4, 0}, {4, 3, 5, 1}, {5, 4, 3, 2}}},
    [SHAPE_HEXAHEDRON] = {
        .reference = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                      {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
        .perfect = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                    {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
        .reference_measure = 1,
        .edge_count = 12,
        .edges = {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3},
                  {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}},
        .facet_count = 6,
        .facets = {{SHAPE_QUADRILATERAL, {0, 3, 2, 1}}, {SHAPE_QUADRILATERAL, {0, 1, 5, 4}},
                   {SHAPE_QUADRILATERAL, {0, 4, 7, 3}}, {SHAPE_QUADRILATERAL, {1, 2, 6, 5}},
                   {SHAPE_QUADRILATERAL, {2, 3, 7, 6}}, {SHAPE_QUADRILATERAL, {4, 5, 6, 7}}},
        .corner_simplex_count = 8,
        .corner_simplices = {{0, 1, 3, 4}, {1, 2, 0, 5}, {2, 3, 1, 6}, {3, 0, 2, 7},
                             {4, 7, 5, 0}, {5, 4, 6, 1}, {6, 5, 7, 2}, {7, 6, 4, 3}}},
};
// clang-format on

const ShapeTable *shape_table(Shape shape) {
    return &TABLES[shape];
}

const char *shape_name(Shape shape) {
    static const char *const names[SHAPE_COUNT] = {"points",     "lines",          "triangles",
                                                   "tetrahedra", "quadrilaterals", "pyramids",
                                                   "prisms",     "hexahedra"};
    return names[shape];
}
