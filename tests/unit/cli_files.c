/* Meshes as other programs hand them over: from Mmg, in parts, with shells, with a solution apart.
 */
#include "support/cli.h"
#include "support/nodes.h"

#include <string.h>

#define FRONT "-s 'metric={type: scalar, value: 1 + 9*x*y}'"

enum { SIDE = 9, CUT = 4 };

static int node_at(int i, int j) {
    return 1 + i + SIDE * j;
}

/* The text of the nodes in columns `first` to `last` of a grid on the unit square. */
static const char *node_rows(int first, int last) {
    const char *text = "";
    for (int j = 0; j < SIDE; j++) {
        for (int i = first; i <= last; i++) {
            text = cli_format("%s%d %g %g 0\n", text, node_at(i, j), i / 8.0, j / 8.0);
        }
    }
    return text;
}

/* The triangles between those columns, with `tags` after each one's number. */
static const char *cell_rows(int first, int last, const char *tags) {
    const char *text = "";
    for (int j = 0; j + 1 < SIDE; j++) {
        for (int i = first; i < last; i++) {
            const int a = node_at(i, j), c = node_at(i + 1, j + 1);
            text = cli_format("%s%d %s %d %d %d\n%d %s %d %d %d\n", text, 100 + 2 * a, tags, a,
                              a + 1, c, 101 + 2 * a, tags, a, c, c - 1);
        }
    }
    return text;
}

static void write_grid(const char *path, int first, int last, const char *tags, int extra_count,
                       const char *extra) {
    cli_write(path,
              cli_format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n%s$EndNodes\n"
                         "$Elements\n%d\n%s%s$EndElements\n",
                         SIDE * (last - first + 1), node_rows(first, last),
                         16 * (last - first) + extra_count, extra, cell_rows(first, last, tags)));
}

/* How many nodes of the columns from `first` to `last` have moved. */
static int moved_in(const char *before, const char *after, int first, int last) {
    Document a = nodes_read(before), b = nodes_read(after);
    int moved = 0;
    for (Count v = 0; v < a.vertex_count; v++) {
        const double column = 8 * a.x[3 * v];
        moved += column >= first && column <= last &&
                 (a.x[3 * v] != b.x[3 * v] || a.x[3 * v + 1] != b.x[3 * v + 1]);
    }
    document_free(&a);
    document_free(&b);
    return moved;
}

START_TEST(a_point_on_every_vertex_holds_none) {
    const char *points = "";
    for (int v = 1; v <= SIDE * SIDE; v++) {
        points = cli_format("%s%d 15 2 %d %d %d\n", points, v, v == 41, v == 41, v);
    }
    write_grid("mmg.msh", 0, 8, "2 2 0 0", SIDE * SIDE, points);
    write_grid("plain.msh", 0, 8, "2 2 0 0", 0, "");
    cli_ok("mmadapt mmg.msh " FRONT " && mmadapt plain.msh " FRONT);
    ck_assert_int_gt(moved_in("mmg.msh", "mmg.o.msh", 0, 8), 70);
    ck_assert_int_eq(moved_in("plain.o.msh", "mmg.o.msh", -1, 9), 0);
    cli_ok("mmadapt convert mmg.msh -o mmg.mesh && mmadapt mmg.mesh " FRONT);
    ck_assert_int_eq(moved_in("plain.o.msh", "mmg.o.mesh", -1, 9), 0);
    ASSERT_HOLDS(cli_read("mmg.mesh"), "\n0.5 0.5 1\n");
}

/* The left part of the grid as MSH 4, with no entity on its cut, and perhaps a column of ghosts. */
static void write_left_part(bool ghosts) {
    const int last = CUT + ghosts;
    cli_write(
        "part.msh",
        cli_format("$MeshFormat\n4 0 8\n$EndMeshFormat\n$Entities\n0 0 1 0\n1 0 0 0 1 1 0 0 0\n"
                   "$EndEntities\n$PartitionedEntities\n2\n%s\n0 0 1 0\n"
                   "2 2 1 1 1 0 0 0 1 1 0 0 0\n$EndPartitionedEntities\n"
                   "$Nodes\n1 %d\n2 2 0 %d\n%s$EndNodes\n"
                   "$Elements\n2 %d\n2 2 2 %d\n%s3 2 2 %d\n%s$EndElements\n",
                   ghosts ? "1\n3 1" : "0", SIDE * (last + 1), SIDE * (last + 1),
                   node_rows(0, last), 16 * last, 16 * CUT, cell_rows(0, CUT, ""), 16 * ghosts,
                   cell_rows(CUT, last, "")));
}

START_TEST(the_nodes_that_other_parts_share_stay) {
    const bool ghosts = _i == 1, right = _i == 3;
    if (_i < 2) {
        write_left_part(ghosts);
    } else {
        write_grid("part.msh", right ? CUT : 0, right ? 8 : CUT,
                   right ? "2 4 1 1 1 2" : "2 4 1 1 1 1", 0, "");
    }
    cli_ok("mmadapt part.msh " FRONT);
    ck_assert_int_eq(moved_in("part.msh", "part.o.msh", CUT - ghosts, CUT + ghosts), 0);
    ck_assert_int_ge(moved_in("part.msh", "part.o.msh", 0, 8), 21);
}

START_TEST(a_whole_mesh_in_one_partition_slides) {
    write_grid("whole.msh", 0, 8, "2 4 1 1 1 1", 0, "");
    cli_ok("mmadapt whole.msh " FRONT);
    ck_assert_int_eq(moved_in("whole.msh", "whole.o.msh", 8, 8), 7);
}

START_TEST(a_shell_on_a_solid_is_counted_in_a_warning) {
    cli_write("fin.mesh",
              "MeshVersionFormatted 2\nDimension 3\nVertices\n6\n0 0 0 0\n1 0 0 0\n0 1 0 0\n"
              "0 0 1 0\n0 -1 0 0\n1 -1 0 0\nTetrahedra\n1\n1 2 3 4 1\n"
              "Triangles\n3\n1 2 3 2\n1 2 5 3\n2 6 5 3\nEnd\n");
    ASSERT_HOLDS(cli_ok("mmadapt fin.mesh").err, "2 triangles reach beyond the cells");
}

START_TEST(a_reference_of_vertices_is_a_group) {
    write_grid("a.msh", 0, 8, "2 2 3 3", 0, "");
    cli_ok("mmadapt convert a.msh -o a.mesh && sed -i 's/^\\(0.5 [0-9.]*\\) 0$/\\1 7/; "
           "s/^\\(0.25 [0-9.]*\\) 0$/\\1 3/' a.mesh");
    cli_ok("mmadapt a.mesh " FRONT " -s 'boundary.rules={group: 7, mode: fixed}'");
    ck_assert_int_eq(moved_in("a.mesh", "a.o.mesh", 4, 4), 0);
    ck_assert_int_eq(moved_in("a.mesh", "a.o.mesh", 2, 2), SIDE);
    cli_ok("mmadapt a.mesh " FRONT " -s 'boundary.rules={group: 3, dim: 0, mode: fixed}'");
    ck_assert_int_eq(moved_in("a.mesh", "a.o.mesh", 4, 4), SIDE);
    ck_assert_int_eq(moved_in("a.mesh", "a.o.mesh", 2, 2), 0);
}

START_TEST(bad_data_stops_only_a_job_that_needs_it) {
    write_grid("a.msh", 0, 8, "2 2 1 1", 0, "");
    cli_ok(
        "printf '$NodeData 1 \"u\"\\n1 0 3 0 1 2\\n1 0.5\\n$EndNodeData\\n"
        "$ElementNodeData 1 \"v\"\\n1 0 3 0 1 1\\n102 2 .1 .2\\n$EndElementNodeData\\n' >>a.msh");
    const Outcome outcome = cli_ok("mmadapt a.msh " FRONT);
    ASSERT_HOLDS(outcome.err, "the section is not read");
    ASSERT_HOLDS(outcome.err, "not transferred");
    ASSERT_HOLDS(cli_read("a.o.msh"), "\n1 0.5\n$EndNodeData");
    cli_fails(3, "in $NodeData", "mmadapt a.msh -s 'metric={type: hessian, u: {name: u}}'");
    cli_fails(3, "not at its corners", "mmadapt a.msh -s 'metric={type: hessian, u: {name: v}}'");
    cli_fails(3, "in $NodeData", "mmadapt a.msh -s 'fields.files={input: a.msh, output: b.msh}'");
}

START_TEST(a_solution_is_renumbered_with_its_mesh) {
    cli_write("a.msh",
              "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n0 0 0 0\n5 1 0 0\n6 1 1 0\n"
              "7 0 1 0\n$EndNodes\n$Elements\n2\n0 2 2 1 1 0 5 6\n9 2 2 1 1 0 6 7\n$EndElements\n");
    cli_write("u.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Mine\n$EndMine\n"
                       "$NodeData\n1\n\"u\"\n1\n0\n3\n0\n1\n2\n0 0.5\n7 3.5\n$EndNodeData\n"
                       "$ElementData\n1\n\"c\"\n1\n0\n3\n0\n1\n1\n9 2.5\n$EndElementData\n");
    const char *run = "mmadapt a.msh -s 'fields.files={input: u.msh, output: v.msh}'";
    cli_ok("%s", run);
    ck_assert(cli_same_files("u.msh", "v.msh"));
    cli_ok("%s --format %s", run, _i ? "mesh" : "msh41");
    ASSERT_HOLDS(cli_read("v.msh"), "\n1 0.5\n4 3.5\n");
    ASSERT_HOLDS(cli_read("v.msh"), "\n2 2.5\n");
    ASSERT_HOLDS(cli_read("v.msh"), "$EndMine\n$NodeData");
}

START_TEST(each_of_many_time_steps_is_a_field) {
    cli_ok("mmadapt generate square -n 2 -o a.msh && awk 'BEGIN { for (s = 0; s < 40000; s++) { "
           "print \"$NodeData 1 \\\"u\\\"\\n1\", s, 3, s, 1, 9; for (v = 1; v < 10; v++) print v, "
           "s + 0.5; "
           "print \"$EndNodeData\" } }' >>a.msh");
    cli_fails(2, "40000 fields", "mmadapt a.msh -s 'metric={type: scalar, value: {index: 40001}}'");
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, a_point_on_every_vertex_holds_none);
    tcase_add_loop_test(tests, the_nodes_that_other_parts_share_stay, 0, 4);
    tcase_add_test(tests, a_whole_mesh_in_one_partition_slides);
    tcase_add_test(tests, a_shell_on_a_solid_is_counted_in_a_warning);
    tcase_add_test(tests, a_reference_of_vertices_is_a_group);
    tcase_add_test(tests, bad_data_stops_only_a_job_that_needs_it);
    tcase_add_loop_test(tests, a_solution_is_renumbered_with_its_mesh, 0, 2);
    tcase_add_test(tests, each_of_many_time_steps_is_a_field);
}
