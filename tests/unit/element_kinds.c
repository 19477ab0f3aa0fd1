#include "base/random.h"
#include "element/bounds.h"
#include "element/cube.h"
#include "element/rule.h"
#include "support/suite.h"

enum { KINDS = (SHAPE_COUNT - 1) * MAX_ORDER * 2 };

static Kind kind_number(int i) {
    return kind_make((Shape)(1 + i / (2 * MAX_ORDER)), 1 + i / 2 % MAX_ORDER, i % 2);
}

static void node_point(const Element *element, int node, double reference[3]) {
    for (int k = 0; k < 3; k++) {
        reference[k] = (double)element->lattice[node][k] / element->kind.order;
    }
}

/* The reference cell, with each node moved by up to `noise` of a step of the lattice. */
static void noisy_cell(const Element *element, int space, double noise, uint64_t *seed, double *x) {
    for (int n = 0; n < element->node_count; n++) {
        for (int k = 0; k < space; k++) {
            x[n * space + k] =
                (element->lattice[n][k] + noise * random_signed(seed)) / element->kind.order;
        }
    }
}

START_TEST(shape_functions_interpolate_and_have_their_gradients) {
    Pool pool = {0};
    const Element *element = element_create(kind_number(_i), &pool);
    double values[MAX_NODES];
    double r[3];
    for (int n = 0; n < element->node_count; n++) {
        node_point(element, n, r);
        element_basis(element, r, values, NULL);
        double worst = 0;
        for (int m = 0; m < element->node_count; m++) {
            worst = fmax(worst, fabs(values[m] - (m == n)));
        }
        ck_assert_double_le(worst, 1e-11);
    }
    double gradients[MAX_NODES * 3];
    double behind[MAX_NODES];
    element_basis(element, (double[3]){0.21, 0.13, 0.37}, NULL, gradients);
    for (int j = 0; j < element->dim; j++) {
        COPY(r, ((double[3]){0.21, 0.13, 0.37}), 3);
        r[j] -= 1e-5;
        element_basis(element, r, behind, NULL);
        r[j] += 2e-5;
        element_basis(element, r, values, NULL);
        for (int n = 0; n < element->node_count; n++) {
            ck_assert_double_eq_tol(gradients[n * element->dim + j], (values[n] - behind[n]) / 2e-5,
                                    1e-6);
        }
    }
    pool_free(&pool);
}
END_TEST

START_TEST(nodes_are_in_the_order_of_gmsh) {
    static const struct {
        Shape shape;
        int order, node, at[3];
    } known[] = {
        {SHAPE_TETRAHEDRON, 2, 8, {0, 1, 1}}, {SHAPE_TETRAHEDRON, 4, 32, {2, 1, 1}},
        {SHAPE_TRIANGLE, 4, 13, {2, 1, 0}},   {SHAPE_QUADRILATERAL, 4, 21, {3, 2, 0}},
        {SHAPE_HEXAHEDRON, 2, 22, {0, 1, 1}}, {SHAPE_HEXAHEDRON, 3, 33, {1, 2, 0}},
        {SHAPE_PYRAMID, 4, 32, {0, 2, 1}},    {SHAPE_PYRAMID, 4, 54, {1, 1, 2}},
        {SHAPE_PRISM, 2, 16, {0, 1, 1}},
    };
    for (Count i = 0; i < COUNT_OF(known); i++) {
        int lattice[MAX_NODES][3];
        kind_lattice(kind_make(known[i].shape, known[i].order, false), lattice);
        ck_assert_mem_eq(lattice[known[i].node], known[i].at, sizeof known[i].at);
    }
}
END_TEST

/* The divergence theorem for the field x_0 e_0 holds only if the facets face outward, have the
 * right nodes, and are the cell's own boundary. */
START_TEST(facets_enclose_the_measure) {
    Pool pool = {0};
    const Kind kind = kind_number(_i);
    const Element *element = element_create(kind, &pool);
    const int dim = element->dim;
    /* Gmsh's triangles that lack inner nodes depend on which corner is the first. */
    const bool conforming = !kind.serendipity || kind.order == 2 || kind.shape == SHAPE_HEXAHEDRON;
    uint64_t seed = 1;
    double x[MAX_NODES * 3];
    noisy_cell(element, dim, conforming ? 0.05 : 0, &seed, x);
    double measure = 0;
    ElementRule rule = element_rule(element, 7, &pool);
    for (Count q = 0; q < rule.count; q++) {
        const Matrix j = element_jacobian(dim, dim, element->node_count,
                                          rule.gradients + q * element->node_count * dim, x);
        measure += rule.weights[q] * matrix_det(dim, &j);
    }
    ck_assert_double_eq_tol(measure, shape_table(kind.shape)->reference_measure,
                            conforming ? 0.15 : 1e-11);
    double flux = dim == 1 ? x[1] - x[0] : 0;
    for (int f = 0; dim > 1 && f < shape_table(kind.shape)->facet_count; f++) {
        int nodes[MAX_FACET_NODES];
        const Element *facet = element_create(kind_facet(kind, f, nodes), &pool);
        const int count = facet->node_count;
        double y[MAX_FACET_NODES * 3];
        element_gather(dim, count, nodes, x, y);
        rule = element_rule(facet, 7, &pool);
        for (Count q = 0; q < rule.count; q++) {
            const Matrix j =
                element_jacobian(dim - 1, dim, count, rule.gradients + q * count * (dim - 1), y);
            const double normal = dim == 2 ? j.at[1][0] : COFACTOR(3, j.at, 0, 2);
            for (int n = 0; n < count; n++) {
                flux += rule.weights[q] * normal * rule.values[q * count + n] * y[n * dim];
            }
        }
    }
    ck_assert_double_eq_tol(flux, measure, 1e-11);
    pool_free(&pool);
}
END_TEST

START_TEST(the_perfect_cell_has_unit_edges_and_positive_corners) {
    const ShapeTable *table = shape_table((Shape)_i);
    const int dim = shape_dim((Shape)_i);
    for (int e = 0; e < table->edge_count; e++) {
        const int *ends = table->edges[e];
        ck_assert_double_eq_tol(small_distance(3, table->perfect[ends[0]], table->perfect[ends[1]]),
                                1, 1e-15);
    }
    for (int s = 0; s < table->corner_simplex_count; s++) {
        const int *corner = table->corner_simplices[s];
        Matrix e = {{{0}}};
        for (int j = 0; j < dim; j++) {
            for (int k = 0; k < dim; k++) {
                e.at[k][j] = table->reference[corner[j + 1]][k] - table->reference[corner[0]][k];
            }
        }
        ck_assert_double_eq(matrix_det(dim, &e), 1);
    }
}
END_TEST

static double sampled_ratio(const Element *element, const double *gradients, int count,
                            const double *x) {
    const int dim = element->dim;
    double least = INFINITY;
    double greatest = 0;
    for (int q = 0; q < count; q++) {
        const Matrix j = element_jacobian(dim, dim, element->node_count,
                                          gradients + q * element->node_count * dim, x);
        least = fmin(least, matrix_det(dim, &j));
        greatest = fmax(greatest, fabs(matrix_det(dim, &j)));
    }
    return least / greatest;
}

START_TEST(bounds_lie_just_below_a_dense_sample) {
    Pool pool = {0};
    const Element *element = element_create(kind_number(_i), &pool);
    const int dim = element->dim;
    const int side = dim == 3 ? 17 : 49;
    const int count = dim == 1 ? side : dim == 2 ? side * side : side * side * side;
    double *gradients = POOL_NEW(&pool, double, count * element->node_count * dim);
    for (int q = 0; q < count; q++) {
        const int at[3] = {q % side, q / side % side, q / side / side};
        double t[3];
        for (int k = 0; k < 3; k++) { /* Closer at the sides, where a polynomial swings most. */
            t[k] = (1 - cos(M_PI * at[k] / (side - 1))) / 2;
        }
        cube_basis(element, t, NULL, gradients + q * element->node_count * dim);
    }
    uint64_t seed = 2;
    const int trials = element->kind.order == 1 ? 200 : 6;
    for (int trial = 0; trial < trials; trial++) {
        double x[MAX_NODES * 3];
        noisy_cell(element, dim, 0.7 * trial / trials / element->kind.order, &seed, x);
        const double ratio = element_ratio(element, dim, x);
        const double sampled = sampled_ratio(element, gradients, count, x);
        ck_assert_double_le(fmax(ratio, 0), fmax(sampled, 0) + 1e-9);
        ck_assert_double_eq_tol(ratio, sampled, 0.04);
        ck_assert(element_valid(element, dim, x) == (ratio > 0));
        ck_assert(!element_ratio_above(element, dim, x, fmax(ratio, 0) + 2 * RATIO_TOLERANCE));
        ck_assert(ratio < 0.01 ||
                  element_ratio_above(element, dim, x, ratio - 2 * RATIO_TOLERANCE));

        int mirror[MAX_NODES];
        double mirrored[MAX_NODES * 3];
        kind_mirror(element->kind, mirror);
        element_gather(dim, element->node_count, mirror, x, mirrored);
        ck_assert(ratio <= 0 || !element_valid(element, dim, mirrored));
        ck_assert(trial > 0 || element_ratio(element, dim, mirrored) < -0.999);
    }
    pool_free(&pool);
}
END_TEST

START_TEST(positive_corners_do_not_prove_a_hexahedron) {
    Pool pool = {0};
    const Element *element = element_create(kind_make(SHAPE_HEXAHEDRON, 1, false), &pool);
    uint64_t seed = 3;
    int folded_within = 0;
    for (int trial = 0; trial < 20000; trial++) {
        double x[8 * 3];
        noisy_cell(element, 3, 0.9, &seed, x);
        bool corners_positive = true;
        for (int n = 0; n < 8 && corners_positive; n++) {
            double r[3];
            double gradients[8 * 3];
            node_point(element, n, r);
            element_basis(element, r, NULL, gradients);
            corners_positive = sampled_ratio(element, gradients, 1, x) > 0;
        }
        const bool valid = element_valid(element, 3, x);
        ck_assert(corners_positive || !valid);
        folded_within += corners_positive && !valid;
    }
    ck_assert_int_gt(folded_within, 0);
    pool_free(&pool);
}
END_TEST

START_TEST(a_surface_cell_folds_where_its_normal_turns_back) {
    Pool pool = {0};
    const Element *element = element_create(kind_make(SHAPE_TRIANGLE, 2, false), &pool);
    double x[6][3] = {{0, 0, 0},     {1, 0, 0},       {0, 0, 1},
                      {0.5, 0.1, 0}, {0.5, 0.1, 0.5}, {0, 0.1, 0.5}};
    ck_assert(element_valid(element, 3, x[0]));
    x[3][0] = 0.2;
    ck_assert(!element_valid(element, 3, x[0]));
    x[3][0] = NAN;
    ck_assert(!element_valid(element, 3, x[0]));
    pool_free(&pool);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, shape_functions_interpolate_and_have_their_gradients, 0, KINDS);
    tcase_add_test(tests, nodes_are_in_the_order_of_gmsh);
    tcase_add_loop_test(tests, facets_enclose_the_measure, 0, KINDS);
    tcase_add_loop_test(tests, the_perfect_cell_has_unit_edges_and_positive_corners, 1,
                        SHAPE_COUNT);
    tcase_add_loop_test(tests, bounds_lie_just_below_a_dense_sample, 0, KINDS);
    tcase_add_test(tests, positive_corners_do_not_prove_a_hexahedron);
    tcase_add_test(tests, a_surface_cell_folds_where_its_normal_turns_back);
}
