/* Point location against a search of every cell. */
#include "base/random.h"
#include "mesh/locate.h"
#include "mesh/locate_cell.h"
#include "support/shapes.h"
#include "support/suite.h"

#include <stdlib.h>

static const struct {
    LatticeKind kind;
    Count n;
    const char *map;
} SHAPES[] = {
    {LATTICE_INTERVAL, 40, "x^3"},
    {LATTICE_SQUARE, 12, "x^4;y"},
    {LATTICE_SQUARE, 16, "(1-0.5*y)*cos(5.5*x);(1-0.5*y)*sin(5.5*x)"},
    {LATTICE_CUBE, 5, "(1-0.5*y)*cos(4*x);(1-0.5*y)*sin(4*x);z"},
    {LATTICE_INTERVAL, 50, "cos(12*x);sin(12*x);x"},
    {LATTICE_ICOSPHERE, 4, "x;y;0.3*z"},
};

static double least_distance(const Mesh *mesh, const double *point) {
    double least = INFINITY;
    for (Count c = 0; c < mesh->cell_count; c++) {
        double weight[4];
        least = fmin(least, simplex_nearest(mesh->dim, mesh->space, mesh->x,
                                            mesh->cells + c * (mesh->dim + 1), point, weight));
    }
    return least;
}

START_TEST(the_nearest_point_is_found_from_any_hint) {
    Mesh mesh = shapes_mapped(SHAPES[_i].kind, SHAPES[_i].n, 0.2, SHAPES[_i].map);
    Locator *locator = locator_create(&mesh, mesh.x);
    const int space = mesh.space;
    ck_assert_int_le(space, 3);
    uint64_t seed = 5;
    for (int trial = 0; trial < 100; trial++) {
        const double point[3] = {1.2 * random_signed(&seed), 1.2 * random_signed(&seed),
                                 0.5 + 0.7 * random_signed(&seed)};
        const Index hint = (Index)(random_bits(&seed) % (uint64_t)(mesh.cell_count + 1)) - 1;
        const Location at = locate(locator, point, hint);
        double foot[3];
        location_interpolate(&mesh, &at, mesh.space, mesh.x, foot);
        ck_assert_double_eq_tol(small_distance(space, foot, point), at.distance, 1e-12);
        ck_assert_double_eq_tol(at.distance, least_distance(&mesh, point), 1e-12);
        ck_assert(at.weight[0] >= 0 && at.weight[1] >= 0 && at.weight[mesh.dim] >= 0);
    }
    locator_free(locator);
    mesh_free(&mesh);
}

START_TEST(the_nearest_point_of_a_simplex_is_on_a_corner_a_side_or_inside) {
    const double x[] = {0, 0, 0, 2, 0, 0, 0, 2, 0, 1, 0, 0};
    const Index triangle[] = {0, 1, 2};
    const Index flat[] = {0, 3, 1};
    double weight[4];
    ck_assert_double_eq_tol(simplex_nearest(2, 3, x, triangle, (const double[]){-3, -4, 0}, weight),
                            5, 1e-15);
    ck_assert_double_eq(weight[0], 1);
    ck_assert_double_eq_tol(simplex_nearest(2, 3, x, triangle, (const double[]){2, 2, 0}, weight),
                            M_SQRT2, 1e-15);
    ck_assert_double_eq_tol(weight[1], 0.5, 1e-15);
    ck_assert_double_eq_tol(
        simplex_nearest(2, 3, x, triangle, (const double[]){0.5, 0.5, 7}, weight), 7, 1e-15);
    ck_assert_double_eq_tol(simplex_nearest(2, 3, x, flat, (const double[]){1.5, 1, 0}, weight), 1,
                            1e-15);
}

START_TEST(a_jump_ends_where_a_long_walk_does) {
    Mesh mesh = test_square(60, 0.2);
    Locator *locator = locator_create(&mesh, mesh.x);
    uint64_t seed = 7;
    for (int trial = 0; trial < 200; trial++) {
        const double point[2] = {0.5 + 0.6 * random_signed(&seed),
                                 0.5 + 0.49 * random_signed(&seed)};
        Location at[2];
        for (int far = 0; far < 2; far++) {
            mesh.far_hints = far;
            at[far] = locate(locator, point, 0);
        }
        ck_assert(at[0].cell == at[1].cell || at[0].distance > 0);
        ck_assert_double_eq_tol(at[0].distance, at[1].distance, 1e-12);
    }
    locator_free(locator);
    mesh_free(&mesh);
}

START_TEST(a_search_keeps_to_its_region) {
    Mesh mesh = test_square(8, 0);
    Index *region = NEW(Index, mesh.cell_count);
    for (Count c = 0; c < mesh.cell_count; c++) {
        double centroid[3] = {0};
        cell_centroid(&mesh, mesh.x, c, centroid);
        region[c] = centroid[0] > 0.5;
    }
    Locator *locator = locator_create(&mesh, mesh.x);
    const Location at =
        locate_in_region(locator, (const double[]){0.8, 0.7}, locate_hint(&mesh, 0), region);
    ck_assert_int_eq(region[at.cell], 0);
    ck_assert_double_eq_tol(at.distance, 0.3, 1e-14);
    locator_free(locator);
    free(region);
    mesh_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_nearest_point_is_found_from_any_hint, 0, COUNT_OF(SHAPES));
    tcase_add_test(tests, the_nearest_point_of_a_simplex_is_on_a_corner_a_side_or_inside);
    tcase_add_test(tests, a_jump_ends_where_a_long_walk_does);
    tcase_add_test(tests, a_search_keeps_to_its_region);
}
