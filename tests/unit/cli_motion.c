/* `mode: move`. */
#include "base/small.h"
#include "support/cli.h"
#include "support/nodes.h"
#include "support/walls.h"

#include <stdlib.h>

static const char *shipped(const char *name) {
    return cli_format("%s/meshes/%s.msh", getenv("ROOT"), name);
}

static const char *rule(const char *selector, const char *displacement) {
    return cli_format("-s 'boundary.rules=[{%s, mode: move, displacement: %s}]'", selector,
                      displacement);
}

/* The greatest relative change in the length of an edge that began shorter than `limit`. */
static double short_edge_change(const char *before, const char *after, double limit) {
    Document first = nodes_read(before), second = nodes_read(after);
    const Elements *cells = &first.elements[SHAPE_TRIANGLE];
    double worst = -1;
    for (Count i = 0; i < 3 * cells->count; i++) {
        const Count a = cells->vertices[i], b = cells->vertices[i - i % 3 + (i + 1) % 3];
        const double length = small_distance(3, first.x + 3 * a, first.x + 3 * b);
        if (length < limit) {
            worst = fmax(worst,
                         fabs(small_distance(3, second.x + 3 * a, second.x + 3 * b) / length - 1));
        }
    }
    ck_assert_double_ge(worst, 0);
    document_free(&first);
    document_free(&second);
    return worst;
}

START_TEST(an_airfoil_turns_with_its_layers) {
    const char *angle = _i ? "pi" : "(-pi/4)";
    cli_ok(
        "mmadapt \"$ROOT/configs/airfoil-pitch.yaml\" -s 'constants.a=%s' -o b.msh --report r.json",
        angle);
    const char *const shift[] = {cli_format("(cos(%s) - 1)*(x - 0.25) - sin(%s)*y", angle, angle),
                                 cli_format("sin(%s)*(x - 0.25) + (cos(%s) - 1)*y", angle, angle),
                                 "0"};
    ck_assert_double_lt(walls_moved(shipped("airfoil"), "b.msh", "wing", shift), 1e-14);
    ck_assert_double_lt(short_edge_change(shipped("airfoil"), "b.msh", 1e-3), _i ? 0.05 : 0.01);
    ck_assert_double_gt(walls_moved(shipped("airfoil"), "b.msh", "far", NULL), 0.1);
    ck_assert_double_lt(walls_worst("b.msh", "far", "sqrt((x-0.5)^2 + y^2) - 6"), 1e-4);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_eq_tol(
        cli_number("r.json", "after.measure") / cli_number("r.json", "before.measure"), 1, 0.01);
}

/* Cells a million times thinner than the step. */
START_TEST(very_thin_layers_follow_a_bending_wall) {
    cli_ok("gmsh -2 \"$ROOT/meshes/airfoil.geo\" -setnumber first 1e-7 -o a.msh");
    cli_ok("mmadapt a.msh -o b.msh --report r.json %s", rule("group: wing", "[0.5, 0.2*x^2]"));
    ck_assert_double_lt(
        walls_moved("a.msh", "b.msh", "wing", (const char *[]){"0.5", "0.2*x^2", "0"}), 1e-14);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_lt(short_edge_change("a.msh", "b.msh", 1e-4), 0.3);
}

START_TEST(a_sphere_crosses_its_box_on_any_number_of_threads) {
    cli_ok("mmadapt \"$ROOT/configs/sphere-crossing.yaml\" -j 1 -o b.msh --report r.json");
    cli_ok("mmadapt \"$ROOT/configs/sphere-crossing.yaml\" -j 3 -o c.msh");
    ck_assert(cli_same_files("b.msh", "c.msh"));
    const char *mesh = shipped("sphere-in-box");
    ck_assert_double_lt(walls_moved(mesh, "b.msh", "sphere", (const char *[]){"1", "0", "0"}),
                        1e-14);
    ck_assert_double_gt(walls_moved(mesh, "b.msh", "walls", NULL), 0.3);
    ck_assert_double_eq_tol(walls_measure("b.msh", "fluid"), walls_measure(mesh, "fluid"), 1e-10);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_gt(cli_number("r.json", "after.min_angle"), 3);
}

START_TEST(a_piston_changes_the_measure_and_the_metric_follows) {
    const char *const kinds[] = {"interval -n 30", "square -n 12", "cube -n 6"};
    const char *piston = rule("where: x == 1", "[1.5, 0, 0]");
    cli_ok("mmadapt generate %s -o a.msh", kinds[_i]);
    cli_ok("mmadapt a.msh -o b.msh --report r.json %s", piston);
    ck_assert_double_eq_tol(cli_number("r.json", "after.measure"), 2.5, 1e-12);
    ck_assert_int_eq(cli_count("r.json", "warnings"), 0);
    const char *metric = "-s 'metric={type: hessian, u: tanh(5*(x - 2))}'";
    cli_ok("mmadapt quality b.msh --report q.json %s", metric);
    cli_ok("mmadapt a.msh -o c.msh --report r.json %s %s", metric, piston);
    ck_assert_double_eq_tol(cli_number("r.json", "after.measure"), 2.5, 1e-12);
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        cli_number("q.json", "before.error.l2"));
    cli_ok("mmadapt b.msh -o d.msh --report q.json %s", metric);
    ck_assert_double_eq_tol(
        cli_number("r.json", "after.error.l2") / cli_number("q.json", "after.error.l2"), 1, 0.02);
}

START_TEST(a_field_gives_the_same_motion_as_expressions) {
    cli_ok("mmadapt generate square -n 8 -o a.msh");
    Document document = nodes_read("a.msh");
    const char *rows = "";
    for (Count v = 0; v < document.vertex_count; v++) {
        rows = cli_format("%s0 %.17g\n", rows, -0.5 * document.x[3 * v]);
    }
    cli_write("d.sol",
              cli_format("MeshVersionFormatted 2\nDimension 2\nSolAtVertices\n%td\n1 2\n%sEnd\n",
                         document.vertex_count, rows));
    document_free(&document);
    cli_ok("mmadapt a.msh -o b.msh %s", rule("where: y == 1", "[0, -0.5*x]"));
    cli_ok("mmadapt a.msh -o c.msh %s", rule("where: y == 1", "{file: d.sol}"));
    ck_assert_double_gt(nodes_distance("a.msh", "b.msh"), 0.49);
    ck_assert_double_lt(nodes_distance("b.msh", "c.msh"), 1e-10);
}

START_TEST(the_rest_of_a_surface_slides_on_its_shape) {
    cli_ok("mmadapt generate square -n 16 --map 'cos(2*pi*x);sin(2*pi*x);2*y' -o a.msh");
    cli_ok("mmadapt a.msh -o b.msh -s 'surface=x^2 + y^2 - 1' --report r.json %s",
           rule("where: z == 2", "[-x - y, x - y, -0.5]"));
    ck_assert_double_lt(walls_worst("b.msh", NULL, "x^2 + y^2 - 1"), 1e-13);
    ck_assert_double_eq_tol(walls_worst("b.msh", NULL, "z"), 1.5, 1e-14);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
}

/* The end of a bend of the radii 1 and 1.5 turns into it, or out past the ends of its walls. */
START_TEST(a_piston_follows_a_bend) {
    const double angle = _i % 2 ? -0.6 : 0.5;
    cli_ok("mmadapt generate %s --map '(1 + x/2)*cos(1.5*y); (1 + x/2)*sin(1.5*y); z/2' -o a.msh",
           _i < 2 ? "square -n 12" : "cube -n 6");
    cli_ok("mmadapt a.msh -o b.msh --report r.json %s",
           rule("where: y == 0", cli_format("[x*cos(%g) - x, x*sin(%g)]", angle, angle)));
    ck_assert_double_eq_tol(cli_number("r.json", "after.measure") /
                                cli_number("r.json", "before.measure"),
                            1 - angle / 1.5, 0.02);
    const char *off_wall = "(abs(hypot(x, y) - 1.25) > 0.22)*(abs(hypot(x, y) - 1.25) - 0.25)";
    ck_assert_double_lt(walls_worst("b.msh", NULL, off_wall), 1e-3);
    ck_assert_double_gt(cli_number("r.json", "after.min_angle"),
                        0.5 * cli_number("r.json", "before.min_angle"));
}

START_TEST(a_motion_is_counted_and_timed) {
    cli_ok("mmadapt generate square -n 8 -o a.msh");
    const char *piston = rule("where: y == 1", "[0, -0.5]");
    cli_ok("mmadapt a.msh -o b.msh -s max_steps=0 --report r.json %s", piston);
    ck_assert_double_gt(cli_number("r.json", "solver.steps"), 0);
    ck_assert_double_gt(cli_number("r.json", "solver.linear_iterations"), 0);
    cli_fails(3, "time_limit stopped it", "mmadapt a.msh -o c.msh -s time_limit=1e-9 %s", piston);
    ck_assert(!cli_exists("c.msh"));
}

START_TEST(motions_that_cannot_be_met_are_refused) {
    cli_ok("mmadapt generate square -n 8 -o a.msh");
    const char *top = "where: y == 1";
    /* The square is flat at 80% of the way, and its angles are 1 degree at 78.6%. */
    const char *crush = rule(top, "[0, -1.25]");
    cli_fails(3, "it got 79.", "mmadapt a.msh -o b.msh -s safeguards=false %s", crush);
    cli_fails(3, "it got 78.", "mmadapt a.msh -o b.msh %s", crush);
    cli_fails(3, "an angle would pass its limit", "mmadapt a.msh -o b.msh %s", crush);
    cli_fails(3, "out of the mesh's plane", "mmadapt a.msh -o b.msh %s", rule(top, "[0, 0, 1]"));
    cli_fails(3, "not finite", "mmadapt a.msh -o b.msh %s", rule(top, "[0, 1/x]"));
    cli_fails(2, "`coarse`", "mmadapt a.msh -o b.msh -s coarse=a.msh %s", rule(top, "[0, 1]"));
    ck_assert(!cli_exists("b.msh"));
    ASSERT_HOLDS(cli_ok("mmadapt a.msh -o b.msh %s", rule(top, "[0.2, 0]")).err, "off a wall");
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, an_airfoil_turns_with_its_layers, 0, 2);
    tcase_add_test(tests, very_thin_layers_follow_a_bending_wall);
    tcase_add_test(tests, a_sphere_crosses_its_box_on_any_number_of_threads);
    tcase_add_loop_test(tests, a_piston_changes_the_measure_and_the_metric_follows, 0, 3);
    tcase_add_test(tests, a_field_gives_the_same_motion_as_expressions);
    tcase_add_test(tests, the_rest_of_a_surface_slides_on_its_shape);
    tcase_add_loop_test(tests, a_piston_follows_a_bend, 0, 4);
    tcase_add_test(tests, a_motion_is_counted_and_timed);
    tcase_add_test(tests, motions_that_cannot_be_met_are_refused);
}
