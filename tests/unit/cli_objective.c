/* objective: error, as a user runs it. tests/reproduce/objective.tsv holds its figures. */
#include "base/random.h"
#include "support/cli.h"

#include <math.h>

static void write_job(const char *u) {
    cli_write("job.yaml", cli_format("metric: {type: hessian, u: \"%s\"}\n", u));
}

/* Runs both objectives, and returns the ratio of their errors. */
static double gain(const char *mesh, const char *options, const char *norm) {
    cli_ok("mmadapt %s job.yaml %s -o flow.msh --report flow.json", mesh, options);
    cli_ok("mmadapt %s job.yaml %s -s objective=error -o best.msh --report best.json", mesh,
           options);
    ck_assert_double_eq(cli_number("best.json", "after.inverted"), 0);
    ck_assert_double_ge(cli_number("best.json", "solver.steps"),
                        cli_number("flow.json", "solver.steps"));
    const char *key = cli_format("after.error.%s", norm);
    return cli_number("best.json", key) / cli_number("flow.json", key);
}

START_TEST(each_norm_falls_in_each_dimension) {
    const char *const meshes[] = {"interval -n 20", "square -n 12", "cube -n 5", "icosphere -n 8"};
    const bool h1 = _i % 2;
    cli_ok("mmadapt generate %s --jitter 0.2 -o a.msh", meshes[_i / 2]);
    write_job("tanh(15*(x - 0.3*y*y + 0.2*z - 0.4))");
    ck_assert_double_lt(gain("a.msh", h1 ? "-s metric.norm=H1" : "", h1 ? "h1" : "l2"), 0.9);
    ck_assert_double_lt(cli_number("best.json", "after.q_shape.rms"), 6);
    ck_assert_double_gt(cli_number("best.json", "solver.linear_iterations"),
                        cli_number("flow.json", "solver.linear_iterations"));
    ck_assert_double_eq_tol(cli_number("best.json", "after.measure") /
                                cli_number("best.json", "before.measure"),
                            1, _i / 2 == 3 ? 0.05 : 1e-10);
}
END_TEST

START_TEST(rough_functions_never_end_worse) {
    const char *const shapes[] = {"tanh(400*(%s))", "abs(%s)", "(%s > 0)", "exp(-900*(%s)^2)",
                                  "sqrt(abs(%s))"};
    uint64_t seed = (uint64_t)_i;
    const double slope = random_signed(&seed);
    const char *line = cli_format("x + (%.3f)*(y - 0.5)^%d - 0.47", slope, 1 + _i % 2);
    cli_ok("mmadapt generate square -n 10 --jitter 0.3 --seed %d -o a.msh", _i);
    write_job(cli_format(shapes[_i], line));
    ck_assert_double_le(gain("a.msh", "", "l2"), 1);
}
END_TEST

START_TEST(a_field_serves_as_well_as_its_function) {
    cli_ok("mmadapt generate square -n 16 -o a.msh && mmadapt generate square -n 60 -o fine.msh");
    const char *text =
        cli_format("MeshVersionFormatted 2 Dimension 2 SolAtVertices %d 1 1", 61 * 61);
    for (int j = 0; j <= 60; j++) {
        const char *row = "";
        for (int i = 0; i <= 60; i++) {
            row = cli_format("%s\n%.17g", row, tanh(12 * (i / 60.0 - pow(j / 60.0, 2) / 2 - 0.3)));
        }
        text = cli_format("%s%s", text, row);
    }
    cli_write("u.sol", cli_format("%s\nEnd\n", text));
    cli_write("job.yaml", "metric: {type: hessian, u: {file: u.sol, mesh: fine.msh}}\n");
    const char *norm = _i ? "h1" : "l2";
    ck_assert_double_lt(gain("a.msh", _i ? "-s metric.norm=H1" : "", norm), 0.85);
    write_job("tanh(12*(x - y^2/2 - 0.3))");
    cli_ok("mmadapt quality best.msh job.yaml --report true.json");
    const double reported = cli_number("best.json", cli_format("after.error.%s", norm));
    ck_assert_double_eq_tol(cli_number("true.json", cli_format("before.error.%s", norm)), reported,
                            0.1 * reported);
}
END_TEST

START_TEST(a_curved_wall_and_held_vertices_keep_their_place) {
    cli_ok("mmadapt generate square -n 12 --map '(1+y)*cos(2*x);-(1+y)*sin(2*x)' -o a.msh");
    write_job("tanh(10*(x + y))");
    ck_assert_double_lt(gain("a.msh", "", "l2"), 0.8);
    ck_assert_double_lt(cli_number("best.json", "boundary.max_drift"), 0.008);
    ck_assert_double_lt(gain("a.msh", "-s boundary.default=fixed", "l2"), 1);
    ck_assert_double_eq(cli_number("best.json", "boundary.max_drift"), 0);
}
END_TEST

START_TEST(a_curve_keeps_its_shape_where_u_is_flat) {
    cli_ok("mmadapt generate interval -n 40 --map 'cos(2*pi*x); sin(2*pi*x)' -o a.msh");
    write_job("tanh(10*(x - 0.5))");
    ck_assert_double_lt(gain("a.msh", "", "l2"), 0.8);
    ck_assert_double_gt(cli_number("best.json", "after.measure"),
                        0.995 * cli_number("flow.json", "after.measure"));
}
END_TEST

START_TEST(stated_limits_hold) {
    cli_ok("mmadapt generate crisscross -n 10 -o a.msh");
    write_job("tanh(20*(y - 0.3 - 0.5*x*x))");
    ck_assert_double_lt(gain("a.msh", "-s 'limits={min_angle: 12, max_angle: 140}'", "l2"), 0.85);
    ck_assert_double_ge(cli_number("best.json", "after.min_angle"), 12);
    ck_assert_double_le(cli_number("best.json", "after.max_angle"), 140);
}
END_TEST

START_TEST(periodic_partners_slide_together) {
    cli_ok("mmadapt generate square -n 10 --format msh22 -o a.msh");
    cli_ok(
        "awk 'BEGIN { print \"$Periodic\\n1\\n1 2 1\\n11\"; "
        "for (j = 0; j <= 10; j++) print 11*j + 11, 11*j + 1; print \"$EndPeriodic\" }' >> a.msh");
    write_job("tanh(12*(y - 0.3 - 0.3*x))");
    ck_assert_double_lt(gain("a.msh", "", "l2"), 0.9);
    const char *sides = "awk '/^.Nodes/, /^.EndNodes/ { if (NF == 4 && $2 == %d) print $3 }' %s";
    const char *left = cli_ok(sides, 0, "best.msh").out;
    ck_assert_str_eq(left, cli_ok(sides, 1, "best.msh").out);
    ck_assert_str_ne(left, cli_ok(sides, 0, "flow.msh").out);
}
END_TEST

START_TEST(neither_threads_nor_units_matter) {
    cli_ok("mmadapt generate square -n 68 --jitter 0.2 -o a.msh");
    write_job("x^2 + 3*y^2 + x^3");
    cli_ok("for j in 1 3; do mmadapt a.msh job.yaml -s objective=error -j $j -o $j.msh; done");
    ck_assert(cli_same_files("1.msh", "3.msh"));

    cli_ok("mmadapt generate square -n 10 --jitter 0.2 -o a.msh");
    write_job("tanh(9*(x - y*y))");
    const double plain = gain("a.msh", "", "l2");
    cli_ok("mmadapt generate square -n 10 --jitter 0.2 --map '1e-7*x;1e-7*y' -o a.msh");
    write_job("1e5*tanh(9*(1e7*x - 1e14*y*y))");
    ck_assert_double_eq_tol(gain("a.msh", "", "l2"), plain, 1e-4);
}
END_TEST

START_TEST(a_run_that_can_gain_nothing_says_why) {
    const char *const cases[][3] = {
        {"1 + 2*x", "", "interpolates u exactly"},
        {"x^2", "-s 'boundary.rules=[{where: 1, mode: fixed}]'", "no move that it tried"},
        {"x^2", "-s time_limit=1e-9", "objective: error was stopped by time_limit"},
    };
    cli_ok("mmadapt generate square -n 6 --jitter 0.2 -o a.msh");
    write_job(cases[_i][0]);
    ck_assert_double_gt(gain("a.msh", cases[_i][1], "l2"), 0);
    ASSERT_HOLDS(cli_read("best.json"), cases[_i][2]);
    ck_assert(cli_same_files("flow.msh", "best.msh"));
}
END_TEST

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, each_norm_falls_in_each_dimension, 0, 8);
    tcase_add_loop_test(tests, rough_functions_never_end_worse, 0, 5);
    tcase_add_loop_test(tests, a_field_serves_as_well_as_its_function, 0, 2);
    tcase_add_test(tests, a_curved_wall_and_held_vertices_keep_their_place);
    tcase_add_test(tests, a_curve_keeps_its_shape_where_u_is_flat);
    tcase_add_test(tests, stated_limits_hold);
    tcase_add_test(tests, periodic_partners_slide_together);
    tcase_add_test(tests, neither_threads_nor_units_matter);
    tcase_add_loop_test(tests, a_run_that_can_gain_nothing_says_why, 0, 3);
}
