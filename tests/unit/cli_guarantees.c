/* The guarantees, for every kind of job on every kind of mesh. MMADAPT_SEED picks other meshes. */
#include "support/cli.h"
#include "support/harm.h"
#include "support/nodes.h"
#include "support/specimens.h"

#include <stdlib.h>

typedef struct {
    const char *name;
    SpecimenKind kind;
    int dim;
    const char *u;            /* A front that meets the walls. */
    const char *displacement; /* Of the floor; NULL when there is none. */
} Case;

static const Case CASES[] = {
    {"graded 2D", SPECIMEN_GRADED, 2, "tanh(8*(x - 0.5))*exp(-(x^2 + y^2)/20)", "[2, 1]"},
    {"layered 2D", SPECIMEN_LAYERED, 2, "tanh(12*(x + 0.3*y - 0.4))", "[0.4, 0.1]"},
    {"thin 2D", SPECIMEN_THIN, 2, "tanh(30*(x + 5*y - 0.6))", "[0, -0.05*sin(pi*x)]"},
    {"curved 2D", SPECIMEN_CURVED, 2, "tanh(40*(x - 0.1*y - 0.1))", "[0, 0.5*sin(pi*x)]"},
    {"cracked 2D", SPECIMEN_CRACKED, 2, "tanh(15*(y + 0.5*x - 1))", "[0, 0.4*sin(pi*x)]"},
    {"graded 3D", SPECIMEN_GRADED, 3, "tanh(4*(x + z - 2))*exp(-(x^2 + y^2 + z^2)/20)",
     "[0.5*x, 0.5*y, 0.5*z]"},
    {"layered 3D", SPECIMEN_LAYERED, 3, "tanh(6*(x + 0.3*y - 0.4))", "[0.3, 0.1, 0.1]"},
    {"thin 3D", SPECIMEN_THIN, 3, "tanh(15*(x + 0.3*y + 5*z - 0.6))",
     "[0, 0, -0.05*sin(pi*x)*sin(pi*y)]"},
    {"curved 3D", SPECIMEN_CURVED, 3, "tanh(20*(x - 0.1*y - 0.1*z - 0.1))",
     "[0, 0, 0.4*sin(pi*x)*sin(pi*y)]"},
    {"cracked 3D", SPECIMEN_CRACKED, 3, "tanh(10*(z + 0.5*x + 0.2*y - 1.1))",
     "[0, 0, 0.3*sin(pi*x)*sin(pi*y)]"},
    {"surface", SPECIMEN_SURFACE, 3, "exp(-20*((y - 1)^2 + x^2 + z^2))", NULL},
    {"torus", SPECIMEN_TORUS, 3, "tanh(15*(x + 0.3*y + z - 0.1))", NULL},
};

typedef enum { SMOOTHING, ADAPTING, LIMITED, MOVING } Purpose;

/* Adds the measure to the list of faults unless it is within its limit. */
static const char *at_most(const char *faults, const char *name, double value, double limit) {
    return value <= limit ? faults
                          : cli_format("%s %s %.4g, over %.4g;", faults, name, value, limit);
}

static const char *cell_faults(const Mesh *mesh, const double *x, Purpose purpose) {
    const CellMeasures was = harm_cells(mesh, mesh->x), is = harm_cells(mesh, x);
    ck_assert_int_eq(was.folds, 0);
    double least = was.min_angle, gap = 180 - was.max_angle;
    const char *faults = at_most("", "folds", (double)is.folds, 0);
    faults = at_most(faults, "crease", is.crease, fmax(was.crease, 100));
    if (purpose == LIMITED) {
        least = fmin(12, least);
        gap = fmin(30, gap);
    } else if (purpose == SMOOTHING) {
        faults = at_most(faults, "worst shape", is.worst_shape, 1.001 * was.worst_shape);
        faults = at_most(faults, "rms shape", is.rms_shape, 1.001 * was.rms_shape);
    } else {
        least = fmin(1, least / 2);
        gap = fmin(2, gap / 2);
    }
    faults = at_most(faults, "the limit over the least angle", least / is.min_angle, 1.001);
    return at_most(faults, "greatest angle", is.max_angle, 180 - 0.999 * gap);
}

static void check(const Case *test, Purpose purpose, const char *options) {
    const char *seed = getenv("MMADAPT_SEED");
    Specimen specimen = specimen_make(test->kind, test->dim, seed ? strtoull(seed, NULL, 10) : 1);
    const Mesh *mesh = &specimen.mesh;
    specimen_write(&specimen, "a.msh");
    cli_ok("mmadapt a.msh -o b.msh %s", options);
    const double *x = specimen_read(&specimen, "b.msh");
    const char *faults = cell_faults(mesh, x, purpose);
    const Count moved = purpose == MOVING ? specimen.floor_count : 0;
    faults = at_most(faults, "wall, in tolerances,", harm_wall(mesh, x, moved), 1.25);
    faults = at_most(faults, "gap of coincident vertices", harm_gap(mesh, x), 1e-12);
    if (test->kind == SPECIMEN_LAYERED) {
        faults = at_most(faults, "change of the first height", harm_layer(mesh, x),
                         purpose == SMOOTHING ? 0.1 : 0.25);
    }
    ck_assert_msg(!*faults, "%s:%s", test->name, faults);
    /* Standing still would keep every guarantee. But in a slab every cell starts outside the stated
     * limits, and none may get worse. */
    const bool may_stay =
        purpose == SMOOTHING || (purpose == LIMITED && test->kind == SPECIMEN_THIN);
    ck_assert_msg(may_stay || nodes_distance("a.msh", "b.msh") > 1e-3, "%s: nothing moved",
                  test->name);
    mesh_free(&specimen.mesh);
}

static void check_adapted(const Case *test, const char *options) {
    check(test, ADAPTING,
          cli_format("-s 'metric={type: hessian, u: \"%s\"}' %s", test->u, options));
}

START_TEST(smoothing_does_no_harm) {
    check(&CASES[_i], SMOOTHING, "");
}

START_TEST(the_default_flow_does_no_harm) {
    check_adapted(&CASES[_i], "");
}

/* Thin cells start outside these limits, and must not keep the rest from moving. */
START_TEST(stated_limits_hold) {
    check(&CASES[_i], LIMITED,
          cli_format("-s 'metric={type: hessian, u: \"%s\"}' -s max_steps=30 "
                     "-s 'limits={min_angle: 12, max_angle: 150}'",
                     CASES[_i].u));
}

/* No curved wall can slide within this, and that must not keep the rest from moving. */
START_TEST(a_tight_tolerance_halts_only_the_walls) {
    check_adapted(&CASES[_i], "-s boundary.tolerance=1e-6 -s max_steps=30");
}

START_TEST(the_x_form_does_no_harm) {
    check_adapted(&CASES[_i], "-s formulation=x -s max_steps=30");
}

START_TEST(rk45_does_no_harm) {
    check_adapted(&CASES[_i], "-s integrator=rk45 -s t_end=0.1 -s max_steps=60");
}

START_TEST(li_tang_zhang_does_no_harm) {
    check_adapted(&CASES[_i], "-s integrator=li-tang-zhang -s max_steps=30");
}

START_TEST(the_error_objective_does_no_harm) {
    check_adapted(&CASES[_i], "-s objective=error -s max_steps=60");
}

START_TEST(motion_does_no_harm) {
    check(&CASES[_i], MOVING,
          cli_format("-s 'boundary.rules=[{group: floor, mode: move, displacement: %s}]'",
                     CASES[_i].displacement));
}

void add_tests(TCase *tests) {
    const int all = (int)COUNT_OF(CASES), bulk = all - 2;
    cli_fixture(tests);
    tcase_add_loop_test(tests, smoothing_does_no_harm, 0, all);
    tcase_add_loop_test(tests, the_default_flow_does_no_harm, 0, all);
    tcase_add_loop_test(tests, stated_limits_hold, 0, all);
    tcase_add_loop_test(tests, a_tight_tolerance_halts_only_the_walls, 0, bulk);
    tcase_add_loop_test(tests, the_x_form_does_no_harm, 0, bulk);
    tcase_add_loop_test(tests, rk45_does_no_harm, 0, all);
    tcase_add_loop_test(tests, li_tang_zhang_does_no_harm, 0, bulk);
    tcase_add_loop_test(tests, the_error_objective_does_no_harm, 0, all);
    tcase_add_loop_test(tests, motion_does_no_harm, 0, bulk);
}
