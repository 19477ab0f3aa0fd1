/* Quadrilaterals, prisms, pyramids and hexahedra, through each part of the program. */
#include "base/random.h"
#include "base/small.h"
#include "support/nodes.h"
#include "support/sector.h"
#include "support/walls.h"

#include <stdlib.h>

static const char *const KINDS[] = {"quads", "prisms", "hexes", "mixed", "shell"};
enum { KIND_COUNT = COUNT_OF(KINDS), BULK_COUNT = KIND_COUNT - 1 };

START_TEST(each_functional_adapts_and_slides_on_the_walls) {
    static const char *const functionals[] = {"huang", "harmonic", "huang-russell",
                                              "kolasinski-huang"};
    sector_make(KINDS[_i], 1, "");
    for (Count f = 0; f < COUNT_OF(functionals); f++) {
        sector_move(cli_format(SECTOR_ADAPT " -s functional=%s", functionals[f]));
        ck_assert_double_gt(sector_gain(), 3);
        ck_assert_double_gt(walls_moved("a.msh", "b.msh", "outer", NULL), 0.1);
        ck_assert_double_lt(sector_off_walls("b.msh"), 1e-3);
    }
    cli_ok("mmadapt a.msh -o c.msh -j 3 " SECTOR_ADAPT " -s functional=kolasinski-huang");
    ck_assert(cli_same_files("b.msh", "c.msh"));
    sector_move(SECTOR_ADAPT " -s metric.type=gradient -s functional=winslow");
    ck_assert_double_gt(sector_gain(), 2);
}

START_TEST(the_error_objective_beats_the_metric) {
    sector_make(KINDS[_i], 1, "");
    sector_move(SECTOR_ADAPT);
    const double gain = sector_gain();
    sector_move(SECTOR_ADAPT " -s objective=error");
    ck_assert_double_gt(sector_gain(), 1.3 * gain);
}

/* Its coarse round walls leave the quadrilaterals there room to twist. */
START_TEST(quadrilaterals_on_a_surface_do_not_twist) {
    cli_write("a.geo", cli_format("h = 0.1; Include \"%s/tests/bench/models/solid.geo\";\n"
                                  "Delete{Volume{4};} Delete Physicals; Mesh.RecombineAll = 1;\n",
                                  getenv("ROOT")));
    cli_ok("gmsh -2 a.geo -o a.msh");
    sector_move("-s metric.type=hessian -s 'metric.u=tanh(12*(x + 0.4*y + 0.3*z - 0.9))'");
    ck_assert_double_gt(sector_gain(), 1.8);
    ck_assert_double_gt(cli_number("r.json", "after.min_jacobian"), 0.005);
}

START_TEST(units_change_nothing) {
    sector_make(KINDS[_i], 1, "");
    sector_move(SECTOR_ADAPT);
    Document mesh = nodes_read("a.msh");
    for (Count i = 0; i < 3 * mesh.vertex_count; i++) {
        mesh.x[i] *= 1e-3;
    }
    nodes_write(&mesh, "small.msh");
    cli_ok("mmadapt small.msh -o c.msh -s metric.type=hessian -s 'metric.u=tanh(8*(1000*(x - 0.7*y "
           "+ 0.5*z) - 0.4))'");
    ck_assert_double_lt(nodes_distance_scaled("b.msh", "c.msh", 1e-3, (double[3]){0}), 1e-6);
}

START_TEST(limits_hold) {
    sector_make(_i ? "hexes" : "quads", 1, "");
    sector_move(SECTOR_ADAPT " -s 'limits={min_angle: 70, max_angle: 110}'");
    ck_assert_double_ge(cli_number("r.json", "after.min_angle"), 70);
    ck_assert_double_le(cli_number("r.json", "after.max_angle"), 110);
    ck_assert_double_gt(sector_gain(), 1.5);
}

START_TEST(a_wall_moves_and_the_cells_follow) {
    sector_make(KINDS[_i], 1, "");
    sector_move("-s 'boundary.rules=[{group: inner, mode: move, displacement: [x/2, y/2, 0]}]'");
    ck_assert_double_lt(walls_worst("b.msh", "inner", "hypot(x, y) - 1.5"), 1e-12);
    ck_assert_double_lt(walls_worst("b.msh", "outer", "hypot(x, y) - 2"), 1e-3);
}

START_TEST(shaken_cells_are_unfolded) {
    sector_make(KINDS[_i], 1, "");
    Document mesh = nodes_read("a.msh");
    uint64_t seed = 3;
    for (double *p = mesh.x; p < mesh.x + 3 * mesh.vertex_count; p += 3) {
        const bool inside = fabs(hypot(p[0], p[1]) - 1.5) < 0.4 && fmin(p[0], p[1]) > 0.01 &&
                            (_i == 0 || fabs(p[2] - 0.25) < 0.2);
        p[0] += inside ? 0.25 * random_signed(&seed) : 0;
        p[1] += inside ? 0.25 * random_signed(&seed) : 0;
    }
    nodes_write(&mesh, "a.msh");
    sector_move("");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 5);
    ck_assert_double_gt(cli_number("r.json", "after.min_jacobian"), 0.2);
}

START_TEST(periodic_sides_slide_together) {
    sector_make("quads", 1, "");
    sector_move("-s 'metric={type: scalar, value: \"1 + 9*exp(-9*((x-1.3)^2 + y^2))\"}'");
    ck_assert_double_gt(nodes_distance("a.msh", "b.msh"), 0.05);
    ck_assert_double_lt(sector_mismatch("b.msh"), 1e-8);
}

static double first_height(const char *state) {
    ck_assert_str_eq(cli_text("r.json", "boundary.groups.0.name"), "inner");
    return cli_number("r.json", cli_format("boundary.groups.0.height.%s.median", state));
}

START_TEST(layers_keep_their_heights_and_move_along_the_wall) {
    sector_make(KINDS[_i], 1, "-setnumber n 8 -setnumber growth 2.5");
    sector_move(SECTOR_ADAPT);
    ck_assert_double_eq_tol(first_height("after") / first_height("before"), 1, 0.1);
    ck_assert_double_gt(walls_moved("a.msh", "b.msh", "inner", NULL), 0.02);
}

START_TEST(a_field_drives_the_mesh_and_is_carried) {
    sector_make(KINDS[_i], 1, "");
    sector_add_field("a.msh", "1 + x - 2*y + z");
    sector_move(SECTOR_ADAPT);
    ck_assert_double_lt(sector_field_error("b.msh", "1 + x - 2*y + z"), 1e-9);
    sector_make(KINDS[_i], 1, "");
    sector_add_field("a.msh", SECTOR_FRONT);
    sector_move("-s 'metric={type: hessian, u: {name: u}}'");
    cli_ok("mmadapt quality a.msh --report a.json " SECTOR_ADAPT);
    cli_ok("mmadapt quality b.msh --report b.json " SECTOR_ADAPT);
    ck_assert_double_lt(cli_number("b.json", "before.error.l2"),
                        cli_number("a.json", "before.error.l2") / 2);
}

/* The greatest distance from a vertex's image, [sign * coordinate + shift], to any vertex. */
static double asymmetry(const Document *mesh, const int axis[3], bool mirror) {
    double worst = 0;
    for (const double *p = mesh->x; p < mesh->x + 3 * mesh->vertex_count; p += 3) {
        const double image[3] = {mirror ? 1 - p[axis[0]] : p[axis[0]], p[axis[1]], p[axis[2]]};
        double nearest = INFINITY;
        for (Count v = 0; v < mesh->vertex_count; v++) {
            nearest = fmin(nearest, small_distance(3, image, mesh->x + 3 * v));
        }
        worst = fmax(worst, nearest);
    }
    return worst;
}

/* The solver's path is not symmetric, so it must go all the way. */
START_TEST(a_symmetric_problem_gives_a_symmetric_mesh) {
    const bool solid = _i;
    const int n = solid ? 8 : 20;
    cli_ok("mmadapt generate %s -n %d -o a.msh", solid ? "hexes" : "quads", n);
    sector_move(cli_format("-s metric.type=hessian -s 'metric.u=tanh(30*((x-0.5)^2 + (y-0.5)^2 + "
                           "%d*(z-0.5)^2 - 0.1))' -s tolerance=1e-5",
                           solid));
    ck_assert_double_gt(nodes_distance("a.msh", "b.msh"), 0.3 / n);
    Document mesh = nodes_read("b.msh");
    ck_assert_double_lt(asymmetry(&mesh, (int[]){0, 1, 2}, true), 0.001 / n);
    ck_assert_double_lt(asymmetry(&mesh, solid ? (int[]){1, 2, 0} : (int[]){1, 0, 2}, false),
                        0.001 / n);
    document_free(&mesh);
}

START_TEST(the_report_and_the_plot_count_whole_cells) {
    sector_make("mixed", 1, "");
    sector_move(SECTOR_ADAPT " --plot p.svg");
    ck_assert_double_eq(cli_number("r.json", "mesh.kinds.hexahedra.count"), 6 * 12 * 3);
    ck_assert_double_eq(cli_number("r.json", "mesh.kinds.pyramids.count"), 6 * 12);
    ck_assert_double_eq(cli_number("r.json", "mesh.cells"),
                        6 * 12 * 4 + cli_number("r.json", "mesh.kinds.tetrahedra.count"));
    cli_ok("grep -q '>%s cells' p.svg", cli_text("r.json", "mesh.cells"));
}

START_TEST(the_shipped_airfoil_keeps_its_layers) {
    cli_ok("mmadapt \"$ROOT/configs/hybrid-airfoil.yaml\" -o b.msh --report r.json");
    ck_assert_double_gt(sector_gain(), 8);
    ck_assert_double_eq_tol(cli_number("r.json", "boundary.groups.0.height.after.median") / 8e-4, 1,
                            0.1);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, each_functional_adapts_and_slides_on_the_walls, 0, KIND_COUNT);
    tcase_add_loop_test(tests, the_error_objective_beats_the_metric, 0, KIND_COUNT);
    tcase_add_test(tests, quadrilaterals_on_a_surface_do_not_twist);
    tcase_add_loop_test(tests, units_change_nothing, 0, KIND_COUNT);
    tcase_add_loop_test(tests, limits_hold, 0, 2);
    tcase_add_loop_test(tests, a_wall_moves_and_the_cells_follow, 0, KIND_COUNT);
    tcase_add_loop_test(tests, shaken_cells_are_unfolded, 0, BULK_COUNT);
    tcase_add_test(tests, periodic_sides_slide_together);
    tcase_add_loop_test(tests, layers_keep_their_heights_and_move_along_the_wall, 0, 3);
    tcase_add_loop_test(tests, a_field_drives_the_mesh_and_is_carried, 0, KIND_COUNT);
    tcase_add_loop_test(tests, a_symmetric_problem_gives_a_symmetric_mesh, 0, 2);
    tcase_add_test(tests, the_report_and_the_plot_count_whole_cells);
    tcase_add_test(tests, the_shipped_airfoil_keeps_its_layers);
}
