/* The steps of a run that join the parts: references, the coarse level, and what gets written. */
#include "base/small.h"
#include "support/cli.h"
#include "support/nodes.h"

#define WAVE "-s 'metric={type: hessian, u: \"tanh(12*(y - 0.5 - 0.2*sin(6*x)))\"}'"
#define RING "--map '(1 + y)*cos(2*pi*x); (1 + y)*sin(2*pi*x)'"

START_TEST(a_shaken_mesh_returns_to_its_reference) {
    const char *kind = _i == 0 ? "square -n 10" : "cube -n 4";
    cli_ok("mmadapt generate %s -o even.msh", kind);
    cli_ok("mmadapt generate %s --map '5 - 30*x; 30*y; 30*z' -o even.mesh", kind);
    cli_ok("mmadapt generate %s --jitter 0.3 -o in.msh", kind);
    cli_ok("mmadapt in.msh -s reference=even.mesh -o out.msh");
    ck_assert_double_lt(nodes_distance("out.msh", "even.msh"), 1e-3);
}

START_TEST(a_reference_needs_the_same_cells) {
    cli_ok("mmadapt generate square -n 4 -o in.msh && mmadapt generate square -n 5 -o other.msh");
    cli_fails(3, "other.msh: the reference has 50 triangles",
              "mmadapt in.msh -s reference=other.msh");
    cli_fails(1, "none.msh", "mmadapt in.msh -s reference=none.msh");
}

START_TEST(a_coarse_mesh_carries_a_fine_one) {
    cli_ok("mmadapt generate square -n 36 -o in.msh");
    cli_ok("mmadapt generate square -n %d -o coarse.msh", _i == 0 ? 18 : 17);
    cli_ok("mmadapt in.msh " WAVE " -s coarse=coarse.msh --report r.json");
    ck_assert_int_eq(cli_count("r.json", "warnings"), 0);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_eq_tol(cli_number("r.json", "after.measure"), 1, 1e-12);
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        0.4 * cli_number("r.json", "before.error.l2"));
}

START_TEST(a_carried_boundary_keeps_its_own_shape) {
    cli_ok("mmadapt generate square -n 60 " RING " -o in.msh");
    cli_ok("mmadapt generate square -n 14 " RING " -o coarse.msh");
    cli_ok("mmadapt in.msh -s 'metric={type: hessian, u: tanh(3*x)}' -s coarse=coarse.msh "
           "-o out.msh --report r.json");
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    Document out = nodes_read("out.msh");
    Document in = nodes_read("in.msh");
    double slid = 0;
    for (Count i = 0; i < 2 * out.elements[SHAPE_LINE].count; i++) {
        const Count at = 3 * out.elements[SHAPE_LINE].vertices[i];
        ck_assert_double_eq_tol(hypot(out.x[at], out.x[at + 1]), hypot(in.x[at], in.x[at + 1]),
                                1e-4);
        slid = real_max(slid, small_distance(3, out.x + at, in.x + at));
    }
    ck_assert_double_gt(slid, 0.05);
    document_free(&in);
    document_free(&out);
}

/* The fine mesh's walls are 12-gons with corners; alone, the coarse mesh's would pass for circles.
 */
START_TEST(what_the_fine_mesh_fixes_is_fixed_in_the_coarse_one) {
    const char *radius = "(1 + y)*cos(pi/12)/cos(2*pi*(x - floor(12*x)/12) - pi/12)";
    cli_ok("mmadapt generate square -n 48 --map '%s*cos(2*pi*x); %s*sin(2*pi*x)' -o in.msh", radius,
           radius);
    cli_ok("mmadapt generate square -n 12 " RING " -o coarse.msh");
    cli_ok("mmadapt in.msh -s 'metric={type: hessian, u: tanh(3*x)}' -s coarse=coarse.msh "
           "-o out.msh --report r.json");
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        cli_number("r.json", "before.error.l2"));
    ck_assert_double_lt(cli_number("r.json", "after.q_geo.max"), 10);
}

START_TEST(a_coarse_mesh_must_cover_the_domain) {
    cli_ok("mmadapt generate square -n 8 -o in.msh");
    cli_ok("mmadapt generate square -n 4 --map 'x + 2' -o beside.msh");
    cli_fails(3, "does not cover", "mmadapt in.msh -s coarse=beside.msh");
}

START_TEST(a_missed_limit_writes_the_report_and_no_mesh) {
    cli_ok("mmadapt generate square -n 4 -o in.msh");
    cli_fails(4, "min_angle", "mmadapt in.msh -s require.min_angle=59 --report r.json --depfile d");
    ck_assert(cli_has("r.json", "after.min_angle"));
    ck_assert(!cli_exists("in.o.msh") && !cli_exists("d"));
}

START_TEST(more_error_is_warned_of) {
    cli_ok("mmadapt generate interval -n 20 --map 'x^3' -o in.msh");
    const char *job = "-s reference=equilateral -s 'metric={type: gradient, u: exp(-50*x), c: 0}'";
    ASSERT_HOLDS(cli_ok("mmadapt in.msh %s", job).err, "raised the L2 error");
    ck_assert_str_eq(cli_ok("mmadapt in.msh -s 'metric={type: hessian, u: exp(-50*x)}'").err, "");
}

START_TEST(round_off_is_no_error_to_warn_of) {
    cli_ok("mmadapt generate square -n 9 --jitter 0.3 --seed %d -o in.msh", _i);
    const char *job = "-s reference=equilateral -s 'metric={type: hessian, u: 3*x + 0.7*y + 1}'";
    ck_assert_ptr_null(strstr(cli_ok("mmadapt in.msh %s", job).err, "raised"));
}

START_TEST(the_depfile_names_all_that_was_read) {
    cli_ok(
        "mmadapt generate square -n 2 -o in.mesh && cp in.mesh twin.mesh && cp in.mesh few.mesh");
    const char *field = "MeshVersionFormatted 2 Dimension 2 SolAtVertices 9 1 1 1 1 1 1 2 1 1 1 1";
    cli_write("size.sol", field);
    cli_write("flow.sol", field);
    cli_write("job.yaml", "mesh: in.mesh\nreference: twin.mesh\ncoarse: few.mesh\n"
                          "metric: {type: size, value: {file: size.sol}}\n"
                          "fields: {files: [{input: flow.sol, output: moved.sol}]}\n");
    cli_ok("mmadapt job.yaml --depfile d");
    const char *const names[] = {"in.o.mesh", "moved.sol", "in.mesh",  "job.yaml",
                                 "twin.mesh", "few.mesh",  "size.sol", "flow.sol"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        ASSERT_HOLDS(cli_read("d"), names[i]);
    }
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, a_shaken_mesh_returns_to_its_reference, 0, 2);
    tcase_add_test(tests, a_reference_needs_the_same_cells);
    tcase_add_loop_test(tests, a_coarse_mesh_carries_a_fine_one, 0, 2);
    tcase_add_test(tests, a_carried_boundary_keeps_its_own_shape);
    tcase_add_test(tests, what_the_fine_mesh_fixes_is_fixed_in_the_coarse_one);
    tcase_add_test(tests, a_coarse_mesh_must_cover_the_domain);
    tcase_add_test(tests, a_missed_limit_writes_the_report_and_no_mesh);
    tcase_add_test(tests, more_error_is_warned_of);
    tcase_add_loop_test(tests, round_off_is_no_error_to_warn_of, 0, 4);
    tcase_add_test(tests, the_depfile_names_all_that_was_read);
}
