/* The forms, integrators and functionals, through the program. */
#include "support/cli.h"
#include "support/nodes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BUMP                                                                                       \
    "-s 'metric={type: scalar, value: \"%s*(1 + 30*exp(-20*((x - 0.4)^2 + (y - 0.3)^2)))\"}'"

static const char *const boxes[] = {"interval -n 16", "square -n 7", "cube -n 3"};
static const char *const functionals[] = {"huang", "winslow", "harmonic", "huang-russell",
                                          "kolasinski-huang"};
static const char *const forms[] = {"xi", "x"};

/* Asserts that the energy falls in every row, and that no volume reaches zero. */
static void check_history(const char *path) {
    double last = INFINITY;
    Count rows = 0;
    for (const char *line = strchr(cli_read(path), '\n'); line[1]; line = strchr(line + 1, '\n')) {
        double column[5];
        char *end = (char *)line;
        for (int k = 0; k < 5; k++) {
            column[k] = strtod(end + 1, &end);
        }
        ck_assert_double_lt(column[3], last);
        ck_assert_double_gt(column[4], 0);
        last = column[3];
        rows++;
    }
    ck_assert_int_gt(rows, 1);
}

START_TEST(every_method_lowers_the_energy_at_every_step) {
    cli_ok("mmadapt generate %s --jitter 0.15 -o a.msh", boxes[_i % 3]);
    const char *job = cli_format(
        "mmadapt a.msh -s 'metric={type: arclength, u: tanh(4*x + 2*y - 3)}' -s metric.smoothing=0 "
        "-s functional=%s -s formulation=%s",
        functionals[_i / 3 % 5], forms[_i / 15]);
    cli_ok("%s --history euler.csv --report euler.json", job);
    check_history("euler.csv");
    ck_assert_str_eq(cli_text("euler.json", "solver.converged"), "true");
    cli_ok("%s -s integrator=rk45 -s max_steps=60 --history rk45.csv", job);
    check_history("rk45.csv");
}

START_TEST(the_integrators_agree_as_the_step_shrinks) {
    cli_ok("mmadapt generate %s -o a.msh", boxes[_i % 3]);
    const char *job =
        cli_format("mmadapt a.msh " BUMP " -s t_end=4e-4 -s formulation=%s", "1", forms[_i / 3]);
    cli_ok("%s -s integrator=rk45 -s dt=1e-6 -o rk45.msh --report r.json", job);
    ck_assert_str_eq(cli_text("r.json", "solver.stop"), "t_end");
    cli_ok("%s -s dt=1e-5 -o long.msh && %s -s dt=1e-6 -o short.msh", job, job);
    const double gap = nodes_distance("rk45.msh", "short.msh");
    ck_assert_double_lt(gap, nodes_distance("rk45.msh", "long.msh") / 6);
    ck_assert_double_lt(gap, nodes_distance("rk45.msh", "a.msh") / 50);
}

START_TEST(time_counts_in_units_of_tau) {
    cli_ok("mmadapt generate square -n 6 -o a.msh");
    cli_ok("mmadapt a.msh " BUMP " -s t_end=0.002 -o b.msh", "1");
    cli_ok("mmadapt a.msh " BUMP " -s t_end=0.2 -s tau=1 -o c.msh", "1");
    ck_assert_double_lt(nodes_distance("b.msh", "c.msh"), 1e-9);
    ck_assert_double_gt(nodes_distance("b.msh", "a.msh"), 1e-3);
}

START_TEST(a_factor_in_the_metric_changes_nothing) {
    cli_ok("mmadapt generate square -n 7 --jitter 0.15 -o a.msh");
    const char *job = cli_format("mmadapt a.msh -s functional=%s -s t_end=%s", functionals[_i % 5],
                                 _i < 5 ? "steady" : "0.002");
    cli_ok("%s " BUMP " -o b.msh && %s " BUMP " -o c.msh", job, "1", job, "3e7");
    ck_assert_double_lt(nodes_distance("b.msh", "c.msh"), 1e-9);
}

START_TEST(a_shaken_mesh_returns_to_its_reference) {
    static const char *const methods[] = {"formulation=xi", "formulation=x", "integrator=rk45"};
    static const double cell[] = {1.0 / 16, 1.0 / 7, 1.0 / 3};
    cli_ok("mmadapt generate %s -o even.msh", boxes[_i % 3]);
    cli_ok("mmadapt generate %s --jitter 0.2 -o a.msh", boxes[_i % 3]);
    cli_ok("mmadapt a.msh -s reference=even.msh -s %s -o b.msh", methods[_i / 3]);
    ck_assert_double_lt(nodes_distance("b.msh", "even.msh"), 1e-3 * cell[_i % 3]);
}

/* sqrt(M) = 1 + 10 x, whose integral reaches the part s of its whole at this x. */
START_TEST(an_interval_is_equidistributed) {
    const int n = 100 << (_i / 2);
    cli_ok("mmadapt generate interval -n %d -o a.msh", n);
    cli_ok("mmadapt generate interval -n %d --map '(sqrt(1 + 120*x) - 1)/10' -o exact.msh", n);
    cli_ok("mmadapt a.msh \"$ROOT/configs/interval.yaml\" -s formulation=%s -o b.msh",
           forms[_i % 2]);
    ck_assert_double_lt(nodes_distance("b.msh", "exact.msh"), 10.0 / (n * n)); /* Second order. */
}

START_TEST(a_peak_that_the_mesh_barely_sees_is_found) {
    cli_ok("mmadapt generate interval -n 40 -o a.msh");
    cli_ok("mmadapt a.msh -s 'metric={type: scalar, value: \"1 + 1e4*exp(-3e4*(x - 0.41)^2)\"}' "
           "--report r.json --history h.csv");
    check_history("h.csv");
    ck_assert_double_lt(cli_number("r.json", "after.q_eq.max"), 1.001);
    ck_assert_double_lt(cli_number("r.json", "after.min_volume"), 1e-3);
}

START_TEST(a_front_on_a_curve_or_surface_draws_vertices_from_afar) {
    cli_ok("mmadapt generate %s -o a.msh",
           _i ? "icosphere -n 10" : "interval -n 80 --map 'cos(2*pi*x); sin(2*pi*x)'");
    cli_ok("mmadapt a.msh -s 'metric={type: hessian, u: tanh(20*(x + y*z))}' --report r.json");
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        cli_number("r.json", "before.error.l2") / 10);
}

/* The curvature that is fitted to it is mostly noise, which peaks at the input's vertices. */
START_TEST(a_rough_surface_follows_its_curvature) {
    cli_ok("mmadapt generate icosphere -n 10 --jitter 0.2 -o a.msh --map "
           "'2*x + 0.015*sin(977*y + 313*z); y + 0.015*sin(811*x); z + 0.015*sin(659*x*y)'");
    cli_ok("mmadapt a.msh -s metric.type=curvature -o b.msh --report r.json");
    ck_assert_str_eq(cli_text("r.json", "solver.converged"), "true");
    ck_assert_double_gt(nodes_distance("a.msh", "b.msh"), 0.05);
}

START_TEST(a_coarse_surface_goes_part_of_the_way) {
    cli_ok("mmadapt generate icosphere -n 4 --jitter 0.2 -o a.msh");
    const Outcome outcome =
        cli_ok("mmadapt a.msh -s 'metric={type: hessian, u: tanh(10*x)}' --report r.json");
    ASSERT_HOLDS(outcome.out, "held back by the measure guard");
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        0.9 * cli_number("r.json", "before.error.l2"));
    ck_assert_double_gt(cli_number("r.json", "after.measure"),
                        0.98 * cli_number("r.json", "before.measure"));
}

/* The far field has 28 edges, and soon loses as much area as it may. */
START_TEST(a_coarse_round_wall_does_not_halt_the_inside) {
    cli_ok("mmadapt generate square -n 28 -o a.msh --map "
           "'exp(3.3*y)*cos(2*pi*x)/50; -exp(3.3*y)*sin(2*pi*x)/50'");
    cli_ok("mmadapt a.msh -s 'metric={type: hessian, u: tanh(200*(x + 0.03 - 0.2*y))}' "
           "--report r.json");
    ck_assert_str_eq(cli_text("r.json", "solver.converged"), "true");
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        cli_number("r.json", "before.error.l2") / 4);
    ck_assert_double_gt(cli_number("r.json", "after.measure"),
                        0.995 * cli_number("r.json", "before.measure"));
}

START_TEST(steps_do_not_grow_with_the_mesh) {
    cli_ok("mmadapt generate crisscross -n %d -o a.msh", 20 << _i);
    cli_ok("mmadapt a.msh \"$ROOT/configs/sine-wave.yaml\" --report r.json");
    ck_assert_double_le(cli_number("r.json", "solver.steps"), 6);
    ck_assert_double_le(cli_number("r.json", "solver.linear_iterations"), 45);
}

START_TEST(li_tang_zhang_reaches_the_winslow_mesh) {
    cli_ok("mmadapt generate %s -o a.msh", _i < 2 ? boxes[_i] : "cube -n 8");
    const char *job =
        "mmadapt a.msh -s 'metric={type: scalar, value: 2 + sin(3*x + 2*y)}' -s functional=winslow";
    cli_ok("%s -o euler.msh", job);
    cli_ok("%s -s integrator=li-tang-zhang -s tolerance=0.02 -o b.msh --history h.csv", job);
    check_history("h.csv");
    ck_assert_double_lt(nodes_distance("b.msh", "euler.msh"),
                        nodes_distance("a.msh", "euler.msh") / 4);
}

START_TEST(a_run_that_stops_short_says_so) {
    static const char *const limits[][2] = {{"max_steps", "1"}, {"time_limit", "1e-9"}};
    cli_ok("mmadapt generate square -n 7 -o a.msh");
    const Outcome outcome = cli_ok("mmadapt a.msh " BUMP " -s %s=%s -o b.msh --report r.json", "1",
                                   limits[_i][0], limits[_i][1]);
    ASSERT_HOLDS(outcome.err, limits[_i][0]);
    ck_assert_str_eq(cli_text("r.json", "solver.stop"), limits[_i][0]);
    ck_assert_str_eq(cli_text("r.json", "solver.converged"), "false");
    ck_assert_str_eq(cli_text("r.json", "after.inverted"), "0");
    ck_assert(cli_exists("b.msh"));
}

START_TEST(a_run_that_cannot_move_says_why) {
    cli_ok("mmadapt generate square -n 1 -o a.msh && mmadapt generate square -n 4 -o b.msh");
    ASSERT_HOLDS(cli_ok("mmadapt a.msh").err, "nothing can move");
    ASSERT_HOLDS(cli_ok("mmadapt b.msh -s reference=input").err, "nothing moved");
    cli_ok("mmadapt generate square -n 8 --jitter 0.2 --map 'x; y + (1 - y)*sin(pi*x)/5' -o c.msh");
    ASSERT_HOLDS(cli_ok("mmadapt c.msh -s reference=input").err, "nothing moved");
}

START_TEST(parameters_are_checked) {
    cli_ok("mmadapt generate square -n 4 --jitter 0.2 -o a.msh");
    cli_ok("mmadapt generate icosphere -n 2 -o sphere.msh");
    ASSERT_HOLDS(cli_ok("mmadapt a.msh -s theta=0.6").err, "theory");
    ASSERT_HOLDS(cli_ok("mmadapt a.msh -s p=1").err, "theory");
    cli_fails(2, "theta", "mmadapt a.msh -s theta=0");
    cli_fails(2, "p ", "mmadapt a.msh -s p=-1");
    cli_fails(2, "whole reference", "mmadapt a.msh -s formulation=xi -s reference=equilateral");
    cli_fails(2, "surface", "mmadapt sphere.msh -s integrator=li-tang-zhang");
    cli_fails(2, "no time", "mmadapt a.msh -s reference=input -s integrator=li-tang-zhang -s dt=1");
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, every_method_lowers_the_energy_at_every_step, 0, 30);
    tcase_add_loop_test(tests, the_integrators_agree_as_the_step_shrinks, 0, 6);
    tcase_add_test(tests, time_counts_in_units_of_tau);
    tcase_add_loop_test(tests, a_factor_in_the_metric_changes_nothing, 0, 10);
    tcase_add_loop_test(tests, a_shaken_mesh_returns_to_its_reference, 0, 9);
    tcase_add_loop_test(tests, an_interval_is_equidistributed, 0, 6);
    tcase_add_test(tests, a_peak_that_the_mesh_barely_sees_is_found);
    tcase_add_loop_test(tests, a_front_on_a_curve_or_surface_draws_vertices_from_afar, 0, 2);
    tcase_add_test(tests, a_rough_surface_follows_its_curvature);
    tcase_add_test(tests, a_coarse_round_wall_does_not_halt_the_inside);
    tcase_add_test(tests, a_coarse_surface_goes_part_of_the_way);
    tcase_add_loop_test(tests, steps_do_not_grow_with_the_mesh, 0, 3);
    tcase_add_loop_test(tests, li_tang_zhang_reaches_the_winslow_mesh, 0, 3);
    tcase_add_loop_test(tests, a_run_that_stops_short_says_so, 0, 2);
    tcase_add_test(tests, a_run_that_cannot_move_says_why);
    tcase_add_test(tests, parameters_are_checked);
}
