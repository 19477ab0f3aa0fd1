/* Models made by Gmsh, and the curves and surfaces of KH20, keep their shapes. */
#include "base/small.h"
#include "support/cli.h"
#include "support/nodes.h"
#include "support/walls.h"

static void make_model(const char *name, double size, const char *format) {
    cli_ok("gmsh -3 \"$ROOT/meshes/%s.geo\" -setnumber h %g -format %s -o a.msh", name, size,
           format);
}

static void adapt_to(const char *mesh, const char *u, const char *options) {
    cli_ok("mmadapt %s -o b.msh --report r.json -s 'metric={type: hessian, u: \"%s\"}' %s", mesh, u,
           options);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        cli_number("r.json", "before.error.l2"));
}

static void assert_slid_on(const char *mesh, const char *group, const char *distance, double gap) {
    ck_assert_double_gt(walls_moved(mesh, "b.msh", group, NULL), 1e-3);
    ck_assert_double_lt(walls_worst("b.msh", group, distance), gap);
}

static const char *const WAVE = "tanh(20*(y - 0.75 - 0.3*sin(3*x)))";
static const char *const OFF_HOLE = "sqrt((x-0.8)^2 + (y-0.75)^2) - 0.35";
static const char *const OFF_SLOT =
    "sqrt(max(abs(x-2.1)-0.35, 0)^2 + max(abs(y-0.75)-0.05, 0)^2) - 0.15";

START_TEST(a_plate_keeps_its_holes_and_its_kink) {
    make_model("plate-with-holes", 0.05, _i ? "msh41" : "msh22");
    adapt_to("a.msh", WAVE, "");
    assert_slid_on("a.msh", "hole", OFF_HOLE, 1e-5);
    assert_slid_on("a.msh", "slot", OFF_SLOT, 2e-4);
    assert_slid_on("a.msh", "outside", "min(min(x, 3-x), min(y, 1.55 - abs(x-1.5)/30 - y))", 1e-13);
    ck_assert_double_eq_tol(walls_measure("b.msh", "outside"), walls_measure("a.msh", "outside"),
                            1e-12);
    /* One chord across a rounded corner would take 0.02 off this. */
    ck_assert_double_eq_tol(walls_measure("b.msh", "slot"), walls_measure("a.msh", "slot"), 0.004);
    ck_assert_double_lt(cli_number("r.json", "boundary.max_drift"), 0.003);
}

START_TEST(rules_name_the_groups_of_a_model) {
    make_model("plate-with-holes", 0.1, "msh41");
    adapt_to("a.msh", WAVE,
             cli_format("-s boundary.geometry=facets -s 'boundary.rules=[{group: [slot, 1], mode: "
                        "fixed}, {group: hole, mode: slide, surface: \"%s\"}]'",
                        OFF_HOLE));
    assert_slid_on("a.msh", "hole", OFF_HOLE, 1e-14);
    ck_assert_double_eq(walls_moved("a.msh", "b.msh", "slot", NULL), 0);
    ck_assert_double_eq(walls_moved("a.msh", "b.msh", "outside", NULL), 0);
    cli_fails(2, "outside (tag 1, dim 1), hole (tag 2, dim 1)",
              "mmadapt a.msh -s 'boundary.rules=[{group: inlet, mode: fixed}]'");
}

START_TEST(a_solid_keeps_its_fillets_and_its_inclusion) {
    make_model("filleted-block", 0.12, "msh41");
    adapt_to("a.msh", "tanh(10*(x + 0.5*y + 0.4*z - 1.4))", "");
    const char *wall = "sqrt(max(abs(x-1)-0.65, 0)^2 + max(abs(y-0.6)-0.25, 0)^2) - 0.35";
    assert_slid_on("a.msh", "skin", cli_format("max(%s, abs(z-0.5) - 0.5)", wall), 1e-3);
    assert_slid_on("a.msh", "interface", "sqrt((x-0.9)^2 + (y-0.6)^2 + (z-0.5)^2) - 0.3", 1e-3);
    ck_assert_double_lt(walls_worst("b.msh", "skin",
                                    cli_format("if(abs(x-1) < 0.65, min(abs(%s), "
                                               "0.5 - abs(z-0.5)), 0)",
                                               wall)),
                        1e-13);
    ck_assert_double_eq_tol(
        walls_measure("b.msh", "inclusion") / walls_measure("a.msh", "inclusion"), 1, 0.02);
}

START_TEST(an_airfoil_keeps_its_profile) {
    adapt_to("\"$ROOT/meshes/airfoil.msh\"", "tanh(30*(x - 0.6 - 0.3*y))*exp(-y^2)", "");
    const char *off = "if(x < 0.01, 0, abs(y) - 0.6*(0.2969*sqrt(abs(x)) - 0.126*x - 0.3516*x^2 + "
                      "0.2843*x^3 - 0.1036*x^4))";
    ck_assert_double_lt(walls_worst("b.msh", "wing", off), 2e-5);
    ck_assert_double_eq(walls_worst("b.msh", "wing", "x"), 1);
}

START_TEST(periodic_sides_stay_matched) {
    make_model("periodic-sector", 0.08, "msh22");
    if (_i) {
        cli_ok("grep -v '^Affine' a.msh > c.msh && ! cmp -s a.msh c.msh && mv c.msh a.msh");
    }
    adapt_to("a.msh", "tanh(20*(sqrt(x^2 + y^2) - 1.3 - 0.2*y))", "");
    assert_slid_on("a.msh", "upper", "y - sqrt(3)*x", 1e-13);
    Document document = nodes_read("b.msh");
    Count pairs = 0;
    for (Count l = 0; l < document.link_count; l++) {
        for (Count i = 0; i < document.links[l].count; i++, pairs++) {
            const double *vertex = document.x + 3 * (Count)document.links[l].pairs[2 * i];
            const double *master = document.x + 3 * (Count)document.links[l].pairs[2 * i + 1];
            ck_assert_double_eq_tol(sqrt(small_dot(2, vertex, vertex)), master[0], 1e-11);
        }
    }
    ck_assert_int_gt(pairs, 10);
    document_free(&document);
}

/* Medit's lists, on a square whose lower side has three inner vertices. */
START_TEST(medit_lists_hold_their_vertices) {
    const char *const lists[] = {"", "Corners 1 3", "RequiredVertices 1 3", "RequiredEdges 1 1"};
    cli_write("a.mesh", cli_format("MeshVersionFormatted 2 Dimension 2\n"
                                   "Vertices 7 0 0 0  .1 0 0  .2 0 0  .3 0 0  1 0 0  1 1 0  0 1 0\n"
                                   "Triangles 5 1 2 7 0  2 3 7 0  3 4 7 0  4 6 7 0  4 5 6 0\n"
                                   "Edges 1 2 3 0\n%s\nEnd\n",
                                   lists[_i]));
    if (_i < 3) {
        cli_ok("sed -i 's/^Edges.*/Edges 4 1 2 0  2 3 0  3 4 0  4 5 0/' a.mesh");
    }
    cli_ok("mmadapt a.mesh -s reference=equilateral -o b.mesh");
    Document document = nodes_read("b.mesh");
    ck_assert_int_eq(document.x[3 * 2] == 0.2, _i > 0);
    ck_assert_double_gt(document.x[3 * 3], 0.31);
    document_free(&document);
}

/* The curve has no physical group, so only the blocks of its nodes reveal it. */
START_TEST(an_unlisted_embedded_curve_is_kept) {
    cli_write("a.geo", "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1};\n"
                       "Point(5) = {0.2, 0.3, 0}; Point(6) = {0.8, 0.6, 0}; Line(5) = {5, 6};\n"
                       "Curve{5} In Surface{1}; Physical Surface(\"all\") = {1};\n"
                       "Mesh.MeshSizeMax = 0.07;\n");
    cli_ok("gmsh -2 a.geo -format msh41 -o a.msh");
    adapt_to("a.msh", "tanh(20*(x - 0.4))", "");
    Document before = nodes_read("a.msh"), after = nodes_read("b.msh");
    Count slid = 0;
    for (Count v = 0; v < before.vertex_count; v++) {
        const double *from = before.x + 3 * v, *to = after.x + 3 * v;
        if (fabs(from[1] - 0.2 - from[0] / 2) < 1e-12 && fabs(from[0] - 0.5) < 0.31) {
            ck_assert_double_eq_tol(to[1], 0.2 + to[0] / 2, 1e-13);
            slid += from[0] != to[0];
        }
    }
    ck_assert_int_ge(slid, 5);
    document_free(&before);
    document_free(&after);
}

START_TEST(smoothing_does_not_cut_off_the_tips_of_a_surface) {
    cli_ok("mmadapt generate icosphere -n 10 --map 'x;y;3*z' -o a.msh");
    cli_ok("mmadapt a.msh -o b.msh");
    ck_assert_double_gt(nodes_distance("a.msh", "b.msh"), 0.05);
    ck_assert_double_eq_tol(walls_measure("b.msh", NULL) / walls_measure("a.msh", NULL), 1, 0.01);
}

/* Gmsh's sphere has a seam, with a model point at each end. The facets lie up to 4e-3 inside. */
START_TEST(vertices_keep_to_their_side_of_a_seam) {
    cli_write("a.geo", "SetFactory(\"OpenCASCADE\"); Sphere(1) = {0, 0, 0, 1};\n"
                       "Mesh.MeshSizeMin = 0.157; Mesh.MeshSizeMax = 0.157;\n");
    cli_ok("gmsh -2 a.geo -o a.msh");
    cli_ok(
        "mmadapt a.msh -o b.msh -s 'metric={type: scalar, value: 1 + 8*exp(-8*(y + z - 0.7)^2)}'");
    assert_slid_on("a.msh", NULL, "sqrt(x^2 + y^2 + z^2) - 1", 1e-4);
}

static const char *const SHAPES[] = {"circle",       "ellipse", "sine-curve",
                                     "lemniscate",   "torus",   "cylinder",
                                     "sine-surface", "sphere",  "ellipsoid"};

START_TEST(examples_stay_on_their_surfaces_as_the_energy_falls) {
    cli_ok("cp \"$ROOT/configs/%s.yaml\" job.yaml", SHAPES[_i]);
    cli_ok("mmadapt \"$ROOT/configs/%s.yaml\" -o b.msh", SHAPES[_i]);
    ck_assert_double_lt(walls_worst("b.msh", NULL, cli_text("job.yaml", "surface")), 1e-12);
    /* With the safeguards, what falls is the energy plus the guard's barrier. */
    cli_ok("mmadapt \"$ROOT/configs/%s.yaml\" -o c.msh -s safeguards=false --history h.csv",
           SHAPES[_i]);
    cli_ok("awk -F, 'NR > 2 && $4 > last {exit 1} {last = $4} END {if (NR < 3) exit 1}' h.csv");
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, a_plate_keeps_its_holes_and_its_kink, 0, 2);
    tcase_add_test(tests, rules_name_the_groups_of_a_model);
    tcase_add_test(tests, a_solid_keeps_its_fillets_and_its_inclusion);
    tcase_add_test(tests, an_airfoil_keeps_its_profile);
    tcase_add_loop_test(tests, periodic_sides_stay_matched, 0, 2);
    tcase_add_loop_test(tests, medit_lists_hold_their_vertices, 0, 4);
    tcase_add_test(tests, smoothing_does_not_cut_off_the_tips_of_a_surface);
    tcase_add_test(tests, vertices_keep_to_their_side_of_a_seam);
    tcase_add_test(tests, an_unlisted_embedded_curve_is_kept);
    tcase_add_loop_test(tests, examples_stay_on_their_surfaces_as_the_energy_falls, 0,
                        COUNT_OF(SHAPES));
}
