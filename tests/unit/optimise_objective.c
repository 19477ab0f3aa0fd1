/* The objective's gradient against finite differences, and its quadrature against the true error.
 */
#include "base/random.h"
#include "geometry/build.h"
#include "linear/vector.h"
#include "optimise/stiffness.h"
#include "support/meshes.h"
#include "support/suite.h"

typedef struct {
    Mesh mesh;
    Frame frame;
    Reference reference;
    Geometry *geometry;
    OptimiseOptions options;
    Coordinates coords;
    Objective objective;
    double *gradient;
    Pool pool;
} Case;

static void start(Case *c, LatticeKind kind, Count n, const char *u, bool h1) {
    Log log = {0};
    *c = (Case){.mesh = test_mesh(kind, n, 0.2, 1)};
    const Mesh *mesh = &c->mesh;
    c->frame = (Frame){
        mesh->space, {0.1, 0, 0.2}, 1.5, {{0.6, 0.8, 0}, {-0.48, 0.36, 0.8}, {0.64, -0.48, 0.6}}};
    c->reference = reference_create(mesh, REFERENCE_INPUT, mesh->x);
    const BoundaryOptions boundary = boundary_default();
    ck_assert_int_eq(geometry_build(mesh, &c->frame, &(Marks){0}, &boundary, &c->geometry, &log),
                     STATUS_OK);
    c->options = (OptimiseOptions){&c->frame, .h1 = h1};
    ck_assert_int_eq(expr_parse(u, (Constants){0}, &c->pool, &c->options.u.expr, &log), STATUS_OK);
    c->coords =
        (Coordinates){POOL_COPY(&c->pool, double, mesh->x, mesh->space * mesh->vertex_count),
                      POOL_NEW(&c->pool, Index, mesh->vertex_count), NULL};
    c->gradient = POOL_NEW(&c->pool, double, mesh->space * mesh->vertex_count);
    geometry_home(c->geometry, c->coords.feet);
    const Problem problem = {.energy = {mesh, .reference = &c->reference}, .geometry = c->geometry};
    objective_start(&c->objective, &problem, &c->options, &c->coords);
    objective_anchor(&c->objective, &c->coords);
    log_free(&log);
}

static void finish(Case *c) {
    objective_free(&c->objective);
    geometry_free(c->geometry);
    reference_free(&c->reference);
    mesh_free(&c->mesh);
    pool_free(&c->pool);
}

static double value_along(Case *c, const double *move, double distance) {
    vector_add(c->objective.system.length, c->mesh.x, distance, move, c->coords.x);
    return objective_value(&c->objective, c->coords.x);
}

/* Leaves the gradient among the allowed moves, and returns the value. */
static double linearise(Case *c) {
    const double value = objective_value(&c->objective, c->mesh.x);
    objective_gradient(&c->objective, c->mesh.x, c->gradient);
    system_constrain(&c->objective.system, c->geometry, c->mesh.x, c->coords.feet);
    system_project(&c->objective.system, c->gradient);
    return value;
}

static const LatticeKind kinds[] = {LATTICE_INTERVAL, LATTICE_SQUARE, LATTICE_CUBE,
                                    LATTICE_ICOSPHERE};

START_TEST(the_gradient_matches_finite_differences) {
    Case c;
    start(&c, kinds[_i / 2], 4, "tanh(6*(x - y*z - 0.4)) + y^2", _i % 2);
    const Count length = c.objective.system.length;
    objective_check(&c.objective, c.mesh.x);
    ck_assert(isfinite(linearise(&c)));
    double *move = POOL_NEW(&c.pool, double, length);
    uint64_t seed = 5;
    for (int trial = 0; trial < 3; trial++) {
        for (Count k = 0; k < length; k++) {
            move[k] = random_signed(&seed);
        }
        system_project(&c.objective.system, move);
        const double h = 1e-6;
        const double slope = (value_along(&c, move, h) - value_along(&c, move, -h)) / (2 * h);
        ck_assert_double_eq_tol(vector_dot(length, c.gradient, move), slope, 1e-6 * fabs(slope));
    }
    finish(&c);
}
END_TEST

START_TEST(the_stiffness_gives_an_allowed_step_downhill) {
    Case c;
    start(&c, kinds[_i], 5, "tanh(6*(x - y*z - 0.4))", false);
    const Count length = c.objective.system.length;
    const double before = linearise(&c);
    double *step = POOL_NEW(&c.pool, double, length);
    Stiffness stiffness = stiffness_create(&c.objective, &c.pool);
    stiffness_assemble(&stiffness, c.mesh.x, step);
    stiffness_finish(&stiffness);
    stiffness_solve(&stiffness, c.gradient, step);
    const double promised = vector_dot(length, c.gradient, step);
    ck_assert_double_gt(promised, 0);
    ck_assert_double_lt(value_along(&c, step, -0.1), before - 0.05 * promised);
    const double square = vector_dot(length, step, step);
    system_project(&c.objective.system, step);
    ck_assert_double_eq_tol(vector_dot(length, step, step), square, 1e-12 * square);
    finish(&c);
}
END_TEST

START_TEST(rules_are_refined_until_they_see_a_front_far_thinner_than_a_cell) {
    Case c;
    start(&c, LATTICE_SQUARE, 12, "tanh(150*(y - 0.9))", _i);
    const QualityError truth =
        error_measure(&(ErrorInput){&c.mesh, &c.frame, c.mesh.x, c.options.u, NULL});
    const double wanted = _i ? truth.h1 : truth.l2;
    ck_assert_double_eq_tol(objective_check(&c.objective, c.mesh.x), wanted, 0.02 * wanted);
    const CellRules *quadrature = &c.objective.quadrature;
    ck_assert_int_gt(quadrature->start[1], c.mesh.cell_count / 2);
    ck_assert_int_lt(quadrature->start[1], c.mesh.cell_count);
    finish(&c);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_gradient_matches_finite_differences, 0, 8);
    tcase_add_loop_test(tests, the_stiffness_gives_an_allowed_step_downhill, 0, 4);
    tcase_add_loop_test(tests, rules_are_refined_until_they_see_a_front_far_thinner_than_a_cell, 0,
                        2);
}
