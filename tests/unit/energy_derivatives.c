/* The energy against the papers' formulae, and its derivatives against differences. */
#include "base/eigen.h"
#include "base/random.h"
#include "energy/density.h"
#include "energy/derivatives.h"
#include "linear/vector.h"
#include "mesh/soundness.h"
#include "support/meshes.h"
#include "support/suite.h"

#include <omp.h>
#include <stdlib.h>

static const Functional functionals[] = {
    {FUNCTIONAL_HUANG, {1.0 / 3}, 1.5, 0, false},
    {FUNCTIONAL_HUANG, {0.2}, 2.13, 0, false},
    {FUNCTIONAL_WINSLOW, {0}, 0, 0, false},
    {FUNCTIONAL_HARMONIC, {0}, 0, 0, false},
    {FUNCTIONAL_HUANG_RUSSELL, {1.0 / 3, 1.0 / 3, 1, 0.1}, 2, 1, false},
    {FUNCTIONAL_HUANG_RUSSELL, {0.2, 0.4, 0.9, 0.3}, 1.7, 0.6, false},
    {FUNCTIONAL_KOLASINSKI_HUANG, {0}, 1, 0, false},
    {FUNCTIONAL_KOLASINSKI_HUANG, {0}, 1.3, 0, false},
    {FUNCTIONAL_HUANG, {1.0 / 3}, 1.5, 0, true},
};
static const int shapes[][2] = {{1, 1}, {2, 2}, {3, 3}, {1, 2}, {1, 3}, {2, 3}};
enum { FUNCTIONALS = COUNT_OF(functionals), SHAPES = COUNT_OF(shapes), BULK_SHAPES = 3 };

typedef struct {
    Mesh mesh, flat;
    Count length;
    double *xi, *m, *gradient, *direction;
    Reference reference;
    Energy energy;
    Assembly assembly;
} Case;

/* Linear in x, so that the interpolant on each cell is exact. */
static void sample(const Case *c) {
    static const double base[6] = {3, 0.4, 2, -0.3, 0.2, 1.5};
    const int space = c->mesh.space;
    for (Count v = 0; v < c->mesh.vertex_count; v++) {
        for (int e = 0; e < sym_size(space); e++) {
            c->m[v * sym_size(space) + e] = base[e] * (1 + 0.6 * c->mesh.x[v * space + e % space]);
        }
    }
}

/* A shaken box, bent out of its plane where there is room. The reference is another such. */
static double *bent(const Mesh *flat, int space, double bend) {
    double *x = NEW(double, (flat->vertex_count * space));
    for (Count v = 0; v < flat->vertex_count; v++) {
        const double *from = flat->x + v * flat->dim;
        for (int k = 0; k < space; k++) {
            x[v * space + k] =
                k < flat->dim ? from[k] : bend * sin(k * from[0] + from[flat->dim - 1]);
        }
    }
    return x;
}

static void case_start(Case *c, int number, Count n) {
    const int dim = shapes[number / FUNCTIONALS][0];
    const int space = shapes[number / FUNCTIONALS][1];
    c->flat = test_box(dim, n, 0.2);
    double *x = bent(&c->flat, space, 0.4);
    c->mesh =
        test_mesh_from(dim, space, c->flat.vertex_count, x, c->flat.cell_count, c->flat.cells);
    free(x);
    Mesh even = test_box(dim, n, 0);
    c->xi = bent(&even, space, 0);
    mesh_free(&even);
    c->length = c->mesh.vertex_count * space;
    c->m = NEW(double, (c->mesh.vertex_count * sym_size(space)));
    c->gradient = NEW(double, c->length);
    c->direction = NEW(double, c->length);
    uint64_t seed = (uint64_t)number;
    for (Count i = 0; i < c->length; i++) {
        c->direction[i] = random_signed(&seed);
    }
    sample(c);
    c->reference = reference_create(&c->mesh, REFERENCE_FILE, c->xi);
    c->energy = (Energy){&c->mesh, &c->reference, functionals[number % FUNCTIONALS]};
    c->assembly = assembly_create(&c->mesh);
}

static void case_end(Case *c) {
    assembly_free(&c->assembly);
    reference_free(&c->reference);
    mesh_free(&c->mesh);
    mesh_free(&c->flat);
    free(c->xi);
    free(c->m);
    free(c->gradient);
    free(c->direction);
}

static Linearisation linearisation(const Case *c, bool in_xi, bool frozen) {
    return (Linearisation){&c->energy,     c->mesh.x,
                           c->m,           energy_value(&c->energy, c->mesh.x, c->m),
                           .in_xi = in_xi, .frozen = frozen};
}

/* E' M E, packed. */
static void gram(const Case *c, const double *x, const double *m, Count cell, double *out) {
    const int dim = c->mesh.dim;
    const int space = c->mesh.space;
    const Index *corner = c->mesh.cells + cell * (dim + 1);
    double mean[6] = {1, 0, 1, 0, 0, 1};
    for (int e = 0; m && e < sym_size(space); e++) {
        mean[e] = 0;
        for (int i = 0; i <= dim; i++) {
            mean[e] += m[corner[i] * sym_size(space) + e] / (dim + 1);
        }
    }
    const Matrix edges = simplex_edges(dim, space, x, corner);
    const Matrix rows = matrix_transpose(&edges);
    sym_congruence(dim, space, &rows, mean, out);
}

/* G / rho from the eigenvalues of A, as the papers print it. */
static double plain_density(const Functional *f, int d, double s, const double *value) {
    double t = 0;
    double inverse_t = 0;
    double r = 1;
    double distance = 0;
    for (int k = 0; k < d; k++) {
        t += value[k];
        inverse_t += 1 / value[k];
        r *= sqrt(value[k]);
        distance += pow(value[k] - pow(s, -2.0 / d), 2);
    }
    const double p = f->p;
    const double shape = pow(t, d * p / 2);
    const double size = pow(d, d * p / 2) * pow(r, p);
    const double faces = d == 1 ? shape
                                : pow(d, d * p * (d - 2) / (2 * d - 2)) * pow(r, d * p / (d - 1)) *
                                      pow(inverse_t, d * p / (2 * d - 2));
    const double extent = cbrt(pow(inverse_t / d, d) / (r * s * s * s));
    switch (f->kind) {
    case FUNCTIONAL_HUANG:
        return f->theta[0] * shape + (1 - 2 * f->theta[0]) * size +
               (f->safeguards && d > 1) * 2 * pow(d, d * p / 2) * pow(s, -p) *
                   pow(fmax(log(extent / 1.2), 0), 3);
    case FUNCTIONAL_HUANG_RUSSELL:
        return f->theta[0] * shape + f->theta[1] * faces +
               (f->theta[2] - f->theta[0] - f->theta[1]) * size +
               f->theta[3] * pow(s, -p - f->nu) * pow(r, -f->nu);
    case FUNCTIONAL_KOLASINSKI_HUANG:
        return pow(distance, p);
    default:
        return t / 2;
    }
}

static double plain_energy(const Case *c) {
    const int dim = c->mesh.dim;
    double sigma = 0;
    double total = 0;
    for (int pass = 0; pass < 2; pass++) {
        const double unit = dim == 1 ? sigma : 1; /* In 1D the metric has unit measure. */
        for (Count cell = 0; cell < c->mesh.cell_count; cell++) {
            double own[6];
            double reference[6];
            gram(c, c->mesh.x, c->m, cell, own);
            gram(c, c->xi, NULL, cell, reference);
            Eigen eigen = eigen_of(dim, own);
            double mass = 1 / factorial(dim);
            for (int k = 0; k < dim; k++) {
                mass *= sqrt(eigen.value[k]);
                eigen.value[k] = unit / sqrt(eigen.value[k]);
            }
            if (pass == 0) {
                sigma += mass;
                continue;
            }
            eigen_compose(dim, &eigen, own);
            const Matrix root = sym_unpack(dim, own);
            sym_congruence(dim, dim, &root, reference, reference);
            const bool winslow = c->energy.functional.kind == FUNCTIONAL_WINSLOW;
            total += (winslow ? mesh_cell_measure(&c->mesh, c->mesh.x, cell) : mass / unit) *
                     plain_density(&c->energy.functional, dim, sigma / unit,
                                   eigen_of(dim, reference).value);
        }
    }
    return total;
}

START_TEST(energy_is_the_papers) {
    Case c;
    case_start(&c, _i, 3);
    const double value = energy_value(&c.energy, c.mesh.x, c.m).value;
    ck_assert_double_eq_tol(value / plain_energy(&c), 1, 1e-11);
    vector_scale(c.mesh.vertex_count * sym_size(c.mesh.space), 1e5, c.m, c.m);
    const double degree = c.mesh.dim == 1 ? 0 : functional_degree(&c.energy.functional, c.mesh.dim);
    ck_assert_double_eq_tol(
        energy_value(&c.energy, c.mesh.x, c.m).value / (value * pow(1e5, degree)), 1, 1e-11);
    case_end(&c);
}

static void check_gradient(Case *c, bool in_xi, bool frozen, double h) {
    const Linearisation at = linearisation(c, in_xi, frozen);
    energy_derivatives(&at, &c->assembly, c->gradient, false);
    double *z = in_xi ? c->xi : c->mesh.x;
    const double resting = energy_factor(&c->energy, at.value.scale) *
                           law_create(&c->energy.functional, c->mesh.dim).resting_r;
    double value[2];
    for (int side = 0; side < 3; side++) {
        vector_add(c->length, z, side == 1 ? -2 * h : h, c->direction, z);
        if (!frozen) {
            sample(c);
        }
        if (side < 2) {
            value[side] = energy_value(&c->energy, c->mesh.x, c->m).value +
                          resting * mesh_measure(&c->mesh, c->xi);
        }
    }
    const double norm = sqrt(vector_dot(c->length, c->gradient, c->gradient));
    ck_assert_double_eq_tol(vector_dot(c->length, c->gradient, c->direction),
                            (value[0] - value[1]) / (2 * h), 1e-6 * (norm + 1));
}

START_TEST(gradients_match_differences) {
    Case c;
    case_start(&c, _i, 3);
    check_gradient(&c, false, true, 1e-6);
    check_gradient(&c, true, true, 1e-6);
    /* The metric is known only along the cells, so the mesh must move in a plane of its own. */
    for (Count i = 0; i < c.length; i++) {
        if (i % c.mesh.space >= c.mesh.dim) {
            c.mesh.x[i] = 0.3 * c.mesh.x[i - 1];
            c.direction[i] = 0.3 * c.direction[i - 1];
        }
    }
    sample(&c);
    check_gradient(&c, false, false, 1e-6);

    case_end(&c);
}

static void weigh_cells(Case *c) {
    double *weight = POOL_NEW(&c->reference.pool, double, c->mesh.cell_count);
    for (Count cell = 0; cell < c->mesh.cell_count; cell++) {
        weight[cell] = 0.5 + (double)(cell % 7);
    }
    c->reference.weight = weight;
}

START_TEST(the_term_against_large_cells_has_its_gradient) {
    Case c;
    case_start(&c, _i, 3);
    c.energy.functional.safeguards = false;
    const double bare = energy_value(&c.energy, c.mesh.x, c.m).value;
    c.energy.functional.safeguards = true;
    ck_assert(c.mesh.dim == 1 || energy_value(&c.energy, c.mesh.x, c.m).value > 1.001 * bare);
    check_gradient(&c, false, true, 1e-6);
    check_gradient(&c, true, true, 1e-6);
    if (c.mesh.dim == c.mesh.space) {
        check_gradient(&c, false, false, 1e-6);
    }
    case_end(&c);
}

START_TEST(weighted_gradients_match_differences) {
    Case c;
    case_start(&c, _i, 3);
    weigh_cells(&c);
    check_gradient(&c, false, true, 1e-6);
    check_gradient(&c, true, true, 1e-6);
    case_end(&c);
}

START_TEST(weights_leave_a_perfect_mesh_at_rest) {
    Case c;
    case_start(&c, _i, 3);
    COPY(c.xi, c.mesh.x, c.length);
    for (int in_xi = 0; in_xi < 2; in_xi++) {
        const Linearisation at = {&c.energy, c.mesh.x, NULL, {.scale = 1}, .in_xi = in_xi};
        c.reference.weight = NULL;
        energy_derivatives(&at, &c.assembly, c.direction, false);
        weigh_cells(&c);
        energy_derivatives(&at, &c.assembly, c.gradient, false);
        vector_add(c.length, c.gradient, -1, c.direction, c.gradient);
        ck_assert_double_lt(vector_dot(c.length, c.gradient, c.gradient), 1e-20);
    }
    case_end(&c);
}

START_TEST(the_floor_under_thin_cells_has_its_gradient) {
    Case c;
    case_start(&c, _i / 2 * FUNCTIONALS + 2 + _i % 2, 3);
    for (Count i = 0; i < c.length; i++) {
        c.mesh.x[i] = i % c.mesh.space ? c.xi[i] : pow(c.xi[i], 5);
    }
    sample(&c);
    c.energy.functional.safeguards = true;
    ck_assert_double_gt(energy_value(&c.energy, c.mesh.x, c.m).value, 1.1 * plain_energy(&c));
    check_gradient(&c, false, true, 1e-8);
    check_gradient(&c, true, true, 1e-8);
    case_end(&c);
}

static double curvature(Case *c, const Linearisation *at) {
    energy_derivatives(at, &c->assembly, c->gradient, true);
    edge_matrix_apply(&c->assembly.matrix, NULL, c->direction, c->gradient);
    return vector_dot(c->length, c->direction, c->gradient);
}

START_TEST(the_hessian_is_positive) {
    Case c;
    case_start(&c, _i, 3);
    Linearisation at = linearisation(&c, false, true);
    ck_assert_double_gt(curvature(&c, &at), 0);
    at.in_xi = true;
    ck_assert_double_gt(curvature(&c, &at), 0);
    case_end(&c);
}

/* The model's second derivative over the energy's, for moves of the first `axes` coordinates that
 * keep the boundary. */
static double model_over_truth(Case *c, int axes, bool in_xi) {
    const int dim = c->mesh.dim;
    for (Count i = 0; i < c->length; i++) {
        for (Count k = i / dim * dim; k < (i / dim + 1) * dim; k++) {
            c->direction[i] *= i % dim < axes && c->xi[k] > 0 && c->xi[k] < 1;
        }
    }
    const double h = 1e-5;
    const EnergyValue value = energy_value(&c->energy, c->mesh.x, NULL);
    double *z = in_xi ? c->xi : c->mesh.x;
    double second = -2 * value.value;
    for (int side = 0; side < 3; side++) {
        vector_add(c->length, z, side == 1 ? -2 * h : h, c->direction, z);
        second += side < 2 ? energy_value(&c->energy, c->mesh.x, NULL).value : 0;
    }
    const Linearisation at = {&c->energy, c->mesh.x, NULL, value, .in_xi = in_xi, .frozen = true};
    return curvature(c, &at) / (second / (h * h));
}

/* At rest nothing is missing from the model. */
START_TEST(the_hessian_is_exact_at_rest) {
    static const int exact[] = {0, 1, 2, 3, 6};
    Case c;
    case_start(&c, _i / 5 * FUNCTIONALS + exact[_i % 5], 4);
    COPY(c.mesh.x, c.xi, c.length);
    ck_assert_double_eq_tol(model_over_truth(&c, 3, false), 1, 1e-4);
    ck_assert_double_eq_tol(model_over_truth(&c, 3, true), 1, 1e-4);
    case_end(&c);
}

/* A model that is too soft along a long cell makes every step overshoot. */
START_TEST(the_hessian_is_near_the_truth_along_long_cells) {
    Case c;
    case_start(&c, (2 + _i) * FUNCTIONALS - 1, 4);
    for (Count i = 0; i < c.length; i++) {
        c.mesh.x[i] = i % c.mesh.dim ? c.xi[i] : 5 * c.xi[i];
    }
    ck_assert_double_eq_tol(model_over_truth(&c, 1, true), 1, 0.15);
    case_end(&c);
}

START_TEST(a_fold_has_infinite_energy) {
    Case c;
    case_start(&c, _i, 2);
    SWAP(Index, c.mesh.cells[0], c.mesh.cells[1]);
    const EnergyValue value = energy_value(&c.energy, c.mesh.x, c.m);
    ck_assert(isinf(value.value));
    ck_assert_double_lt(value.min_volume, 0);
    case_end(&c);
}

START_TEST(threads_change_no_bit) {
    Case c[2];
    for (int k = 0; k < 2; k++) {
        omp_set_num_threads(1 + 2 * k);
        case_start(&c[k], FUNCTIONALS, 70);
        const Linearisation at = linearisation(&c[k], false, false);
        curvature(&c[k], &at);
    }
    ck_assert_int_eq(c[1].assembly.part_count, 3);
    ck_assert_mem_eq(c[0].gradient, c[1].gradient, (size_t)c[0].length * sizeof(double));
    case_end(&c[0]);
    case_end(&c[1]);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, energy_is_the_papers, 0, SHAPES * FUNCTIONALS);
    tcase_add_loop_test(tests, gradients_match_differences, 0, SHAPES * FUNCTIONALS);
    tcase_add_loop_test(tests, weighted_gradients_match_differences, 0, SHAPES * FUNCTIONALS);
    tcase_add_loop_test(tests, the_term_against_large_cells_has_its_gradient, 0,
                        SHAPES * FUNCTIONALS);
    tcase_add_loop_test(tests, weights_leave_a_perfect_mesh_at_rest, 0, BULK_SHAPES * FUNCTIONALS);
    tcase_add_loop_test(tests, the_floor_under_thin_cells_has_its_gradient, 0, 2 * BULK_SHAPES);
    tcase_add_loop_test(tests, the_hessian_is_positive, 0, SHAPES * FUNCTIONALS);
    tcase_add_loop_test(tests, the_hessian_is_exact_at_rest, 0, 5 * BULK_SHAPES);
    tcase_add_loop_test(tests, the_hessian_is_near_the_truth_along_long_cells, 0, 2);
    tcase_add_loop_test(tests, a_fold_has_infinite_energy, 0, BULK_SHAPES * FUNCTIONALS);
    tcase_add_test(tests, threads_change_no_bit);
}
