/* The guard's test of angles against a plain one, and the barrier against differences. */
#include "base/random.h"
#include "guard/barrier.h"
#include "linear/vector.h"
#include "support/harm.h"
#include "support/shapes.h"
#include "support/suite.h"

typedef struct {
    Bench bench;
    Reference reference;
    Guard *guard;
    Count length;
} Case;

static void case_start(Case *c, Mesh mesh, GuardOptions options, bool smoothing) {
    *c = (Case){.bench.mesh = mesh, .length = mesh.vertex_count * mesh.space};
    bench_build(&c->bench);
    const Positions start = {c->bench.x, c->bench.feet};
    c->reference = reference_create(&c->bench.mesh, REFERENCE_INPUT, c->bench.mesh.x);
    c->guard = guard_create(
        &(GuardInput){&c->bench.mesh, c->bench.geometry, options, start, .smoothing = smoothing});
    guard_resume(c->guard, start);
}

static void case_end(Case *c) {
    guard_free(c->guard);
    reference_free(&c->reference);
    bench_free(&c->bench);
}

static double *random_vector(Case *c, uint64_t seed) {
    double *v = POOL_NEW(&c->bench.pool, double, c->length);
    for (Count i = 0; i < c->length; i++) {
        v[i] = random_signed(&seed);
    }
    return v;
}

static Positions shaken(Case *c, double reach, uint64_t seed) {
    const Positions trial = {POOL_NEW(&c->bench.pool, double, c->length),
                             POOL_NEW(&c->bench.pool, Index, c->bench.bound->count)};
    slider_step(guard_slider(c->guard), c->bench.x, c->bench.feet, reach, random_vector(c, seed),
                trial.x, trial.feet);
    return trial;
}

static const GuardOptions LIMITED = {.safeguards = true, .min_angle = 28, .max_angle = 118};

static bool within_limits(const Case *c, const double *x) {
    const CellMeasures cells = harm_cells(&c->bench.mesh, x);
    return cells.folds == 0 && cells.min_angle >= LIMITED.min_angle &&
           cells.max_angle <= LIMITED.max_angle;
}

START_TEST(a_mesh_is_admitted_just_when_its_angles_are_within_limits) {
    Case c;
    case_start(&c, test_box(_i, _i == 2 ? 5 : 3, 0), LIMITED, false);
    const Positions start = {c.bench.x, c.bench.feet};
    int admitted = 0;
    for (int seed = 0; seed < 200; seed++) {
        const Positions trial = shaken(&c, 0.0005 * seed, (uint64_t)seed);
        const bool passed = guard_admit(c.guard, start, trial, false) == BREACH_NONE;
        ck_assert_int_eq(passed, within_limits(&c, trial.x));
        admitted += passed;
    }
    ck_assert_int_gt(admitted, 30);
    ck_assert_int_lt(admitted, 170);
    case_end(&c);
}

START_TEST(backing_off_holds_a_few_vertices_and_lets_the_rest_go) {
    Case c;
    case_start(&c, test_box(_i, _i == 2 ? 12 : 6, 0), LIMITED, false);
    const Positions start = {c.bench.x, c.bench.feet};
    const Positions trial = shaken(&c, 0.002, 1);
    const Count count = c.bench.mesh.vertex_count;
    trial.x[count / 2 * _i] += 0.3;
    ck_assert_int_eq(guard_admit(c.guard, start, trial, false), BREACH_FOLD);
    ck_assert_int_eq(guard_admit(c.guard, start, trial, true), BREACH_NONE);
    ck_assert(within_limits(&c, trial.x));
    Count held = 0;
    for (Count v = 0; v < count; v++) {
        held += guard_held_back(c.guard)[v] != BREACH_NONE;
    }
    ck_assert_int_gt(held, 0);
    ck_assert_int_lt(5 * held, count);
    case_end(&c);
}

static double barrier_at(Case *c, double fraction, const double *direction) {
    double *x = POOL_NEW(&c->bench.pool, double, c->length);
    vector_add(c->length, c->bench.x, fraction, direction, x);
    return barrier_of_accepted(c->guard, &c->reference, x);
}

static void check_gradient(Case *c) {
    const Mesh *mesh = &c->bench.mesh;
    const double *direction = random_vector(c, 9);
    double *gradient = POOL_NEW(&c->bench.pool, double, 2 * c->length);
    double *image = gradient + c->length;
    EdgeMatrix matrix =
        edge_matrix_create(mesh->vertex_count, mesh->ring_start, mesh->ring, mesh->space);
    const BarrierPoint at = {.reference = &c->reference, .x = c->bench.x, .factor = 1};
    barrier_derivatives(c->guard, &at, gradient, &matrix);
    const double h = 1e-8; /* The worst cell is where the second derivative jumps. */
    const double slope = (barrier_at(c, h, direction) - barrier_at(c, -h, direction)) / (2 * h);
    ck_assert_double_gt(fabs(slope), 1e-4);
    ck_assert_double_eq_tol(vector_dot(c->length, gradient, direction), slope, 1e-5 * fabs(slope));
    edge_matrix_apply(&matrix, NULL, direction, image);
    ck_assert_double_gt(vector_dot(c->length, direction, image), 0);
    edge_matrix_free(&matrix);
}

/* Cells begin on both sides of the limits, in the plane, in space and on a surface. */
START_TEST(the_barrier_on_angles_has_its_gradient) {
    const bool smoothing = _i % 2;
    const Mesh mesh = _i / 2 < 2 ? test_box(2 + _i / 2, 4, 0.24) : test_icosphere(4, 0.3);
    Case c;
    case_start(&c, mesh, smoothing ? guard_default() : LIMITED, smoothing);
    check_gradient(&c);
    case_end(&c);
}

/* The vertices of a ring slide round it, so that some of its edges grow long. */
START_TEST(the_barrier_on_chords_has_its_gradient) {
    Case c;
    case_start(&c, shapes_mapped(LATTICE_SQUARE, 24, 0, "(1+y)*cos(2*pi*x);(1+y)*sin(2*pi*x)"),
               guard_default(), false);
    ck_assert_double_eq(barrier_of_accepted(c.guard, &c.reference, c.bench.x), 0);
    for (double *p = c.bench.x; p < c.bench.x + c.length; p += 2) {
        const double radius = hypot(p[0], p[1]);
        const double angle = atan2(p[1], p[0]) + 0.45 * p[1] / radius;
        p[0] = radius * cos(angle);
        p[1] = radius * sin(angle);
    }
    slider_settle(guard_slider(c.guard), c.bench.x, c.bench.feet);
    guard_resume(c.guard, (Positions){c.bench.x, c.bench.feet});
    ck_assert_double_gt(barrier_of_accepted(c.guard, &c.reference, c.bench.x), 0);
    check_gradient(&c);
    case_end(&c);
}

/* A move of the reference by t d does to the cells what the move -t F d of the mesh does. On a
 * mesh that is its reference stretched, F is that stretch. */
START_TEST(the_gradient_in_the_reference_is_that_in_the_mesh_pulled_back) {
    Case c;
    case_start(&c, test_box(_i, 4, 0.24), LIMITED, false);
    double *xi = POOL_NEW(&c.bench.pool, double, 3 * c.length);
    double *in_x = xi + c.length;
    double *in_xi = in_x + c.length;
    for (Count i = 0; i < c.length; i++) {
        xi[i] = c.bench.x[i] / (double)(1 + i % _i);
    }
    BarrierPoint at = {.reference = &c.reference, .x = c.bench.x, .factor = 1};
    barrier_derivatives(c.guard, &at, in_x, NULL);
    at.xi = xi;
    barrier_derivatives(c.guard, &at, in_xi, NULL);
    const double size = sqrt(vector_dot(c.length, in_x, in_x));
    ck_assert_double_gt(size, 0);
    for (Count i = 0; i < c.length; i++) {
        ck_assert_double_eq_tol(in_xi[i], -in_x[i] * (double)(1 + i % _i), 1e-10 * size);
    }
    case_end(&c);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_mesh_is_admitted_just_when_its_angles_are_within_limits, 2, 4);
    tcase_add_loop_test(tests, backing_off_holds_a_few_vertices_and_lets_the_rest_go, 2, 4);
    tcase_add_loop_test(tests, the_barrier_on_angles_has_its_gradient, 0, 6);
    tcase_add_test(tests, the_barrier_on_chords_has_its_gradient);
    tcase_add_loop_test(tests, the_gradient_in_the_reference_is_that_in_the_mesh_pulled_back, 2, 4);
}
