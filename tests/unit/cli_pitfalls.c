/* Faults that users of other mesh movers, smoothers and converters have met. */
#include "base/small.h"
#include "support/cli.h"
#include "support/nodes.h"

#define FRONT "-s 'metric={type: hessian, u: tanh(8*(x + 0.4*y - 0.6))}'"

/* How far the vertices that pass a test have moved from in.msh to out.msh, at most. */
static double moved(bool (*chosen)(const double *x)) {
    Document in = nodes_read("in.msh");
    Document out = nodes_read("out.msh");
    double greatest = -1;
    for (Count at = 0; at < 3 * in.vertex_count; at += 3) {
        if (chosen(in.x + at)) {
            greatest = real_max(greatest, small_distance(3, in.x + at, out.x + at));
        }
    }
    document_free(&in);
    document_free(&out);
    return greatest;
}

static bool near_origin(const double *x) {
    return hypot(x[0], x[1]) < 1e-4;
}

static bool on_left(const double *x) {
    return x[0] < 0.3;
}

static bool on_interface(const double *x) {
    return x[1] == 0.5;
}

/* A text MSH 2.2 file of 6 by 6 squares with no boundary lines. The upper half has the tag
 * `upper`, and is listed `copies` times; `tail` follows the elements. */
static void write_square(int upper, int copies, bool clockwise, const char *tail) {
    FILE *file = fopen("in.msh", "w");
    ck_assert_ptr_nonnull(file);
    fputs("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 \"base plate\"\n"
          "$EndPhysicalNames\n$Nodes\n49\n",
          file);
    for (int j = 0; j < 7; j++) {
        for (int i = 0; i < 7; i++) {
            fprintf(file, "%d %.17g %.17g 0\n", 7 * j + i + 1, i / 6.0, j / 6.0);
        }
    }
    fprintf(file, "$EndNodes\n$Elements\n%d\n", 36 * (1 + copies));
    for (int number = 0; number < 36 * (1 + copies); number++) {
        const int cell = number < 36 ? number : 36 + number % 36;
        const int a = cell / 12 * 7 + cell / 2 % 6 + 1;
        const int others[2] = {cell % 2 ? a + 8 : a + 1, cell % 2 ? a + 7 : a + 8};
        const int entity = number < 36 ? 1 : upper;
        fprintf(file, "%d 2 2 %d %d %d %d %d\n", number + 1, entity + number / 72, entity, a,
                others[clockwise], others[!clockwise]);
    }
    fprintf(file, "$EndElements\n%s", tail);
    ck_assert_int_eq(fclose(file), 0);
}

START_TEST(the_smallest_cells_of_a_graded_mesh_move_too) {
    cli_ok("mmadapt generate square -n 24 --jitter 0.3 -o in.msh "
           "--map 'exp(-14*y)*cos(2*pi*x); exp(-14*y)*sin(2*pi*x)'");
    cli_ok("mmadapt in.msh -o out.msh --report r.json");
    ck_assert_double_gt(moved(near_origin), 1e-6);
    ck_assert_double_lt(cli_number("r.json", "after.q_shape.rms"),
                        cli_number("r.json", "before.q_shape.rms"));
}

/* Extrapolated, this size would be negative over most of the mesh. */
START_TEST(a_sol_serves_a_msh_and_is_never_extrapolated) {
    cli_ok("mmadapt generate square -n 1 --map '0.3*x; y' -o part.mesh");
    cli_write("h.sol", "MeshVersionFormatted 2 Dimension 2 SolAtVertices 4 1 1 1 0.4 1 0.4 End");
    cli_ok("mmadapt generate square -n 8 -o in.msh");
    cli_ok("mmadapt in.msh -s 'metric={type: size, value: {file: h.sol, mesh: part.mesh}}' "
           "-o out.msh --report r.json");
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_gt(moved(on_left), 0.03);
}

START_TEST(an_unlisted_boundary_keeps_its_shape) {
    write_square(1, 1, false, "");
    cli_ok("mmadapt in.msh " FRONT " -o out.msh --report r.json");
    ck_assert_double_gt(moved(on_left), 0.01);
    ck_assert_double_eq_tol(cli_number("r.json", "after.measure"), 1, 1e-13);
    ck_assert_double_lt(cli_number("r.json", "boundary.max_drift"), 1e-14);
}

START_TEST(vertices_slide_along_an_interface) {
    write_square(2, 1, false, "");
    cli_ok("mmadapt in.msh " FRONT " -o out.msh");
    ck_assert_double_gt(moved(on_interface), 0.01);
    Document out = nodes_read("out.msh");
    for (int v = 21; v < 28; v++) {
        ck_assert_double_eq(out.x[3 * v + 1], 0.5);
    }
    document_free(&out);
}

START_TEST(interior_vertices_can_be_pinned) {
    write_square(1, 1, false, "");
    cli_ok("mmadapt in.msh " FRONT
           " -s 'boundary.rules=[{where: x < 0.3, mode: fixed}]' -o out.msh");
    ck_assert_double_eq(moved(on_left), 0);
    ck_assert_double_gt(moved(on_interface), 0.01);
}

START_TEST(the_worst_cell_has_its_number_in_the_file) {
    cli_ok("mmadapt generate square -n 4 --map 'if(x == 1 && y == 0, 2, x)' -o in.msh");
    cli_ok("mmadapt quality in.msh --report r.json");
    Document in = nodes_read("in.msh");
    const int64_t corner_cell = elements_number(&in.elements[SHAPE_TRIANGLE], 6);
    document_free(&in);
    ck_assert_double_eq(cli_number("r.json", "before.q_shape.worst_cell"), (double)corner_cell);
}

START_TEST(periodic_partners_need_no_affine_line) {
    write_square(
        1, 1, false,
        "$Periodic\n1\n1 2 1\n7\n43 1\n44 2\n45 3\n46 4\n47 5\n48 6\n49 7\n$EndPeriodic\n");
    cli_ok("mmadapt in.msh " FRONT " -o out.msh");
    Document out = nodes_read("out.msh");
    double slid = 0;
    for (int v = 0; v < 7; v++) {
        ck_assert_double_eq_tol(out.x[3 * v], out.x[3 * (v + 42)], 1e-14);
        slid = real_max(slid, fabs(out.x[3 * v] - v / 6.0));
    }
    ck_assert_double_gt(slid, 0.005);
    document_free(&out);
}

START_TEST(winding_and_repeated_cells_change_nothing_and_are_kept) {
    write_square(2, 1, false, "");
    cli_ok("mmadapt in.msh " FRONT " -o plain.msh");
    write_square(2, 2, true, "");
    cli_ok("mmadapt in.msh " FRONT " -o out.msh");
    ck_assert_double_lt(nodes_distance("plain.msh", "out.msh"), 2e-3);
    cli_ok("for f in in out; do sed '/^.Nodes/,/^.EndNodes/d' $f.msh > $f.rest; done");
    ck_assert(cli_same_files("in.rest", "out.rest"));
}

START_TEST(dimension_3_may_be_flat) {
    cli_write("in.mesh",
              "MeshVersionFormatted 2\nDimension 3\nVertices 7\n0 0 2 0\n1 0 2 0\n1 1 2 0\n"
              "0 1 2 0\n0.8 0.3 2 0\n2 0 2 0\n2 1 2 0\nTriangles 4\n1 2 5 1\n2 3 5 1\n"
              "3 4 5 1\n4 1 5 1\nQuadrilaterals 1\n2 6 7 3 1\nEnd\n");
    cli_ok("mmadapt in.mesh -s reference=equilateral -s boundary.default=fixed");
    Document in = nodes_read("in.mesh");
    Document out = nodes_read("in.o.mesh");
    for (int i = 0; i < 3 * 7; i++) {
        const bool free = i == 12 || i == 13;
        ck_assert(free ? fabs(out.x[i] - 0.5) < 0.01 : out.x[i] == in.x[i]);
    }
    document_free(&in);
    document_free(&out);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, the_smallest_cells_of_a_graded_mesh_move_too);
    tcase_add_test(tests, a_sol_serves_a_msh_and_is_never_extrapolated);
    tcase_add_test(tests, an_unlisted_boundary_keeps_its_shape);
    tcase_add_test(tests, vertices_slide_along_an_interface);
    tcase_add_test(tests, interior_vertices_can_be_pinned);
    tcase_add_test(tests, the_worst_cell_has_its_number_in_the_file);
    tcase_add_test(tests, periodic_partners_need_no_affine_line);
    tcase_add_test(tests, winding_and_repeated_cells_change_nothing_and_are_kept);
    tcase_add_test(tests, dimension_3_may_be_flat);
}
