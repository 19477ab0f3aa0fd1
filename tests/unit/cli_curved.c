/* Cells of order 2 to 4, through each part of the program. */
#include "support/nodes.h"
#include "support/sector.h"
#include "support/walls.h"

#define SERENDIPITY " -setnumber Mesh.SecondOrderIncomplete 1"

static const struct {
    const char *kind;
    int order;
    const char *options;
    double off; /* How far the input's own shape is from the round walls, with a margin. */
} CASES[] = {
    {"triangles", 2, "", 2e-5},
    {"triangles", 4, "", 1e-6},
    {"quads", 3, "", 1e-5},
    {"quads", 2, SERENDIPITY, 2e-5},
    {"tetrahedra", 2, "-setnumber n 4", 1e-4},
    {"prisms", 3, "-setnumber n 4", 2e-5},
    {"hexes", 2, "-setnumber n 4" SERENDIPITY, 2e-5},
    {"mixed", 2, "-setnumber n 4", 1e-3},
    {"shell", 3, "", 1e-5},
};

static void make_case(int i) {
    sector_make(CASES[i].kind, CASES[i].order, CASES[i].options);
}

START_TEST(nodes_slide_on_the_curved_walls) {
    make_case(_i);
    sector_move(SECTOR_ADAPT " -j 1");
    ck_assert_double_gt(sector_gain(), 4);
    ck_assert_double_gt(walls_moved("a.msh", "b.msh", "outer", NULL), 0.1);
    ck_assert_double_lt(sector_off_walls("b.msh"), CASES[_i].off);
    ck_assert_double_lt(cli_number("r.json", "boundary.max_distance"), 3e-3);
    ck_assert_double_eq_tol(
        cli_number("r.json", "after.measure") / cli_number("r.json", "before.measure"), 1, 1e-4);
    cli_ok("mmadapt a.msh -o c.msh -j 3 " SECTOR_ADAPT);
    ck_assert(cli_same_files("b.msh", "c.msh"));

    sector_move(SECTOR_ADAPT " -s 'boundary.rules=[{group: inner, mode: fixed}]'");
    ck_assert_double_eq(walls_moved("a.msh", "b.msh", "inner", NULL), 0);

    sector_move("-s 'boundary.rules=[{group: inner, mode: move, displacement: [x/2, y/2, 0]}]'");
    ck_assert_double_lt(walls_moved("a.msh", "b.msh", "inner", (const char *[]){"x/2", "y/2", "0"}),
                        1e-12);
}

/* Gmsh bends only the wall's side of cells that are thinner than the bend. */
START_TEST(cells_that_curving_folded_are_repaired) {
    static const char *const kinds[] = {"triangles", "quads", "tetrahedra", "prisms", "hexes"};
    sector_make(kinds[_i], _i < 2 ? 3 : 2, "-setnumber n 4 -setnumber growth 6");
    sector_move("");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 0);
    ck_assert_double_gt(cli_number("r.json", "after.min_jacobian"), 0.4);
    ck_assert_double_lt(sector_off_walls("b.msh"), 1e-4);
}

START_TEST(the_error_is_that_of_the_cells_own_interpolant) {
    const int order = 2 + _i;
    cli_ok("mmadapt generate square -n 3 -o flat.msh");
    cli_write("a.geo", cli_format("Merge \"flat.msh\"; SetOrder %d; Save \"a.msh\";\n", order));
    cli_ok("gmsh a.geo -parse_and_exit");
    cli_ok(
        "mmadapt quality a.msh --report r.json -s metric.type=hessian -s 'metric.u=(x + 2*y)^%d'",
        order);
    ck_assert_double_lt(cli_number("r.json", "before.error.l2"), 1e-11);
    cli_ok(
        "mmadapt quality a.msh --report r.json -s metric.type=hessian -s 'metric.u=(x + 2*y)^%d'",
        order + 1);
    ck_assert_double_gt(cli_number("r.json", "before.error.l2"), 1e-4);
}

START_TEST(the_error_objective_beats_the_metric) {
    make_case(_i ? 7 : 2);
    sector_move(SECTOR_ADAPT);
    const double gain = sector_gain();
    sector_move(SECTOR_ADAPT " -s objective=error");
    ck_assert_double_gt(sector_gain(), 1.3 * gain);
}

START_TEST(periodic_nodes_slide_together) {
    make_case(_i + 1);
    sector_move("-s 'metric={type: scalar, value: \"1 + 9*exp(-9*((x-1.3)^2 + y^2))\"}'");
    ck_assert_double_gt(nodes_distance("a.msh", "b.msh"), 0.05);
    ck_assert_double_lt(sector_mismatch("b.msh"), 1e-8);
}

START_TEST(a_field_at_every_node_drives_the_mesh_and_is_carried) {
    make_case(_i);
    sector_add_field("a.msh", "1 + x - 2*y + z");
    sector_move(SECTOR_ADAPT);
    ck_assert_double_lt(sector_field_error("b.msh", "1 + x - 2*y + z"), 1e-6);
    make_case(_i);
    sector_add_field("a.msh", SECTOR_FRONT);
    sector_move("-s 'metric={type: hessian, u: {name: u}}'");
    cli_ok("mmadapt quality a.msh --report a.json " SECTOR_ADAPT);
    cli_ok("mmadapt quality b.msh --report b.json " SECTOR_ADAPT);
    ck_assert_double_lt(cli_number("b.json", "before.error.l2"),
                        cli_number("a.json", "before.error.l2") / 3);
}

START_TEST(the_plot_draws_curves) {
    make_case(0);
    sector_move(SECTOR_ADAPT " --plot p.svg");
    cli_ok("grep -q 'd=\"M[0-9 ]*C' p.svg");
}

START_TEST(the_shipped_cylinder_is_repaired_and_adapted) {
    cli_ok("mmadapt \"$ROOT/configs/curved-cylinder.yaml\" -o b.msh --report r.json --plot p.svg");
    ck_assert_double_eq(cli_number("r.json", "before.inverted"), 12);
    cli_ok("grep -q '<path fill=\"#ff00ff\"' p.svg");
    ck_assert_double_gt(sector_gain(), 6);
    ck_assert_double_lt(walls_worst("b.msh", "cylinder", "hypot(x, y) - 0.5"), 1e-4);
}

START_TEST(a_higher_order_is_refused) {
    sector_make(_i ? "quads" : "triangles", 5, "");
    cli_fails(3, "order above 4", "mmadapt a.msh -o b.msh");
    ck_assert(!cli_exists("b.msh"));
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, nodes_slide_on_the_curved_walls, 0, COUNT_OF(CASES));
    tcase_add_loop_test(tests, cells_that_curving_folded_are_repaired, 0, 5);
    tcase_add_loop_test(tests, the_error_is_that_of_the_cells_own_interpolant, 0, 3);
    tcase_add_loop_test(tests, the_error_objective_beats_the_metric, 0, 2);
    tcase_add_loop_test(tests, periodic_nodes_slide_together, 0, 2);
    tcase_add_loop_test(tests, a_field_at_every_node_drives_the_mesh_and_is_carried, 0,
                        COUNT_OF(CASES));
    tcase_add_test(tests, the_plot_draws_curves);
    tcase_add_test(tests, the_shipped_cylinder_is_repaired_and_adapted);
    tcase_add_loop_test(tests, a_higher_order_is_refused, 0, 2);
}
