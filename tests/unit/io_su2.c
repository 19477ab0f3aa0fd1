/* SU2's meshes, and its solutions in CSV. */
#include "support/samples.h"

#include <math.h>

#define SU2 ((Format){.family = FORMAT_SU2})
#define CSV ((Format){.family = FORMAT_CSV})

static const char *group_of(const Document *mesh, Shape shape, Count element) {
    return mesh->groups[mesh->labels[mesh->elements[shape].label[element]].groups.at[0]].name;
}

START_TEST(zones_and_markers_are_groups) {
    const Document *mesh = sample_document("zones.su2");
    ck_assert_int_eq(mesh->vertex_count, 9);
    ck_assert_int_eq(mesh->elements[SHAPE_TRIANGLE].count, 3);
    ck_assert_mem_eq(mesh->elements[SHAPE_TRIANGLE].vertices + 6, ((Index[]){6, 7, 8}), 12);
    ck_assert_str_eq(group_of(mesh, SHAPE_QUADRILATERAL, 0), "zone_1");
    ck_assert_str_eq(group_of(mesh, SHAPE_TRIANGLE, 2), "zone_2");
    ck_assert_str_eq(group_of(mesh, SHAPE_LINE, 2), "inlet");
    ck_assert_ptr_eq(group_of(mesh, SHAPE_LINE, 0), group_of(mesh, SHAPE_LINE, 3));
}

START_TEST(a_move_changes_only_coordinates) {
    const Text text = sample_text("zones.su2");
    Document *mesh = parsed(text);
    mesh->x[3 * 4] = 0.625;
    mesh->x[3 * 7] = 2.5;
    ck_assert_str_eq(
        written(mesh, SU2).bytes,
        text_edited(text_edited(text, "0.5\t1.0\t4", "0.625\t1\t4"), "\n2 0\n", "\n2.5 0\n").bytes);
    ck_assert_str_eq(write_warnings(), "");
}

START_TEST(the_points_of_an_ffd_box_are_held) {
    Document *mesh = sample_document("zones.su2");
    ck_assert_int_eq(mesh->required_vertices.count, 1);
    ck_assert_int_eq(mesh->required_vertices.at[0], 1);
    mesh->x[3] = 0.4;
    ck_assert(text_has(written(mesh, SU2), "FFD_SURFACE_POINTS= 1\nwall 1 0.5 0.5 0.5\n"));
    ck_assert(strstr(write_warnings(), "FFD_SURFACE_POINTS"));
    written(mesh, MSH22_TEXT);
    ck_assert(strstr(write_warnings(), "does not hold the FFD boxes"));
}

START_TEST(markers_survive_a_visit_to_gmsh) {
    const Document *visitor =
        parsed(written(sample_document("zones.su2"), _i ? MSH41_TEXT : MSH22_TEXT));
    const Text text = written(visitor, SU2);
    ck_assert(text_has(text, "NDIME= 2\nNELEM= 4\n5 0 1 4 0\n5 0 4 3 1\n9 1 2 5 4 2\n5 6 7 8 3\n"));
    ck_assert(text_has(text, "NMARK= 2\nMARKER_TAG= wall\nMARKER_ELEMS= 3\n3 0 1\n3 1 2\n3 6 7\n"));
    ck_assert(strstr(write_warnings(), "the regions"));
}

START_TEST(what_su2_cannot_hold_is_warned_of) {
    const Text text =
        written(parsed(text_of(
                    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 4 \"far field\"\n"
                    "$EndPhysicalNames\n$Nodes\n4\n1 9 9 0\n2 0 0 0\n3 1 0 0\n4 0 1 0\n$EndNodes\n"
                    "$Elements\n3\n1 2 0 2 3 4\n2 1 2 4 4 2 3\n3 1 0 3 4\n$EndElements\n")),
                SU2);
    ck_assert_str_eq(text.bytes, "NDIME= 2\nNELEM= 1\n5 0 1 2 0\nNPOIN= 3\n0 0 0\n1 0 1\n0 1 2\n"
                                 "NMARK= 1\nMARKER_TAG= far_field\nMARKER_ELEMS= 1\n3 0 1\n");
    ck_assert(strstr(write_warnings(), "leaves out 1 nodes"));
    ck_assert(strstr(write_warnings(), "leaves out 1 facets"));
    ck_assert(strstr(write_warnings(), "'far field' is the marker 'far_field'"));
}

START_TEST(a_prism_runs_the_other_way_than_in_gmsh) {
    const Document *mesh = sample_document("mixed40.msh");
    const Text text = written(mesh, SU2);
    ck_assert(text_has(text, "\n13 0 3 1 4 7 5 "));
    ck_assert_mem_eq(parsed(text)->elements[SHAPE_PRISM].vertices,
                     mesh->elements[SHAPE_PRISM].vertices, sizeof(Index[6]));
}

START_TEST(faults_of_a_mesh_are_named_with_their_line) {
    static const char *const cases[][3] = {
        {"NELEM= 3", "NELEM= 400000000", "f:6: in NELEM, the count of elements is 400000000, but"},
        {"NPOIN= 6", "NPOIN= 400000000", "f:11: in NPOIN, the count of points is 400000000, but"},
        {"NELEM= 3", "NELEM= 4", "f:11: in NELEM, the count is 4, but the rows end after 3"},
        {"NELEM= 3", "NELEM= 2", "f:10: in NELEM, there are more rows than the count of 2"},
        {"5 0 4 3 1", "42 0 4 3 1", "f:9: in NELEM, the element type 42 (a polyhedron)"},
        {"5 0 4 3 1", "5 0 4", "f:9: in NELEM, a row is too short; it needs 3 points"},
        {"5 0 4 3 1", "5 0 4 6 1", "f:9: there is no point 6; NPOIN is 6"},
        {"5.0e-01", "0,5", "f:13: in NPOIN, expected a number but found '0,5'; write decimals"},
        {"5.0e-01", "nan", "f:13: in NPOIN, a coordinate is NaN"},
        {"NDIME= 2", "NDIME= 4", "f:5: in NDIME, the dimension 4 is out of range"},
        {"NMARK= 2", "NMARK= 3", "NMARK is 3, but the markers end after 2"},
        {"NZONE= 2", "NZONE= 3", "NZONE is 3, but the zones end after 2"}};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(text_edited(sample_text("zones.su2"), cases[i][0], cases[i][1]),
                       cases[i][2]);
    }
}

/* Lays a table on the mesh of two zones. Returns the vertex of its last row. */
static Index lay(Document *table, const Document *mesh, const char *warning) {
    Log log = {0};
    Index place[6];
    document_lay_on(table, mesh, &log);
    ck_assert_int_eq(data_locate(&table->data[0], "f", mesh, place, &log), STATUS_OK);
    ck_assert_int_eq(log.warning_count, warning != NULL);
    ck_assert(!warning || strstr(log.warnings[0], warning));
    log_free(&log);
    return place[table->data[0].row_count - 1];
}

START_TEST(a_table_finds_its_zone) {
    const Document *mesh = sample_document("zones.su2");
    ck_assert_int_eq(lay(sample_document("flow.csv"), mesh, NULL), 5);
    ck_assert_int_eq(lay(parsed(text_of("x,y,u\n1,0,7\n2,0,8\n1,1,9\n")), mesh, NULL), 8);
    ck_assert_int_eq(lay(parsed(text_of("PointID,x,y,u\n2,1,1,9\n0,1,0,7\n1,2,0,8\n")), mesh, NULL),
                     7);
    lay(parsed(text_of("x,y,u\n1,0,7\n3,0,8\n1,1,9\n")), mesh, "its coordinates are not those");
}

START_TEST(a_table_gets_the_new_values_and_coordinates) {
    const Text text = sample_text("flow.csv");
    Document *mesh = sample_document("zones.su2"), *table = parsed(text);
    lay(table, mesh, NULL);
    ck_assert_int_eq(table->data_count, 2);
    ck_assert_str_eq(table->data[1].name, "Mach");
    mesh->x[3 * 4] = 0.625;
    table->data[1].values[4] = 1.75;
    table->data[1].changed = true;
    const Text out = written_on(table, mesh, CSV);
    ck_assert(text_has(out, "\"Density\",\"Mach\"\n0, 0.0, 0.0, 1.25,0.5\n"));
    ck_assert(text_has(out, "\n4,0.625,1, 1.375,1.75\n"));
}

START_TEST(tables_may_come_from_a_spreadsheet_or_an_old_su2) {
    static const char *const tables[] = {
        "u;v\n1;2.5\n3;4.5\n",
        "\"PointID\"\t\"u\"\t\"v\"\n0\t1\t2.5\t\n1\t3\t4.5\t\nAOA= 1.25\nEXT_ITER= 9\n",
        "A title\n\nu,v\n1,\"2.5\"\n,\n# a comment\n3, 4.5 ,\n\n",
        "\"v\",\"Points:0\",\"Points:1\",\"Points:2\",\"v\"\n1,0,0,0,2.5\n3,1,0,0,4.5"};
    const Document *table = parsed(text_of(tables[_i]));
    ck_assert_int_eq(table->data_count, 2);
    ck_assert_str_eq(table->data[1].name, "v");
    ck_assert_int_eq(table->data[1].row_count, 2);
    ck_assert_mem_eq(table->data[1].values, ((double[]){2.5, 4.5}), sizeof(double[2]));
}

START_TEST(fields_of_any_mesh_become_columns) {
    const Text text = written(sample_document("arrays.vtk"), CSV);
    ck_assert(text_has(text, "\"PointID\",\"x\",\"y\",\"z\",\"flow speed_x\",\"flow speed_y\","
                             "\"flow speed_z\",\"heat\"\n0,0,0,0,1,0,0,0.5\n"));
    ck_assert(strstr(write_warnings(), "dropped field 'group'"));
}

START_TEST(faults_of_a_table_are_named_with_their_line) {
    const Text text = sample_text("flow.csv");
    assert_refused(text_edited(text, "1.375", "high"), "f:6: column 'Density' has 'high'");
    assert_refused(text_edited(text, ", 1.375", ""), "f:6: the row has 4 columns, but there are 5");
    assert_refused(text_edited(text, "1.375", "1,375"), "f:6: the row has more columns");
    assert_refused(text_edited(text, "\n4,", "\n4.5,"), "f:6: PointID must be a whole number");
    assert_refused(text_edited(text, "\n4,", "\n2,"), "f:6: PointID 2 is listed twice");
    assert_refused(text_of("u;v\n1;2,5\n"), "f:2: column 'v' has '2,5', which is no number; write");
    ck_assert(isnan(parsed(text_edited(text, " 1.375", ""))->data[0].values[4]));
}

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_test(tests, zones_and_markers_are_groups);
    tcase_add_test(tests, a_move_changes_only_coordinates);
    tcase_add_test(tests, the_points_of_an_ffd_box_are_held);
    tcase_add_loop_test(tests, markers_survive_a_visit_to_gmsh, 0, 2);
    tcase_add_test(tests, what_su2_cannot_hold_is_warned_of);
    tcase_add_test(tests, a_prism_runs_the_other_way_than_in_gmsh);
    tcase_add_test(tests, faults_of_a_mesh_are_named_with_their_line);
    tcase_add_test(tests, a_table_finds_its_zone);
    tcase_add_test(tests, a_table_gets_the_new_values_and_coordinates);
    tcase_add_loop_test(tests, tables_may_come_from_a_spreadsheet_or_an_old_su2, 0, 4);
    tcase_add_test(tests, fields_of_any_mesh_become_columns);
    tcase_add_test(tests, faults_of_a_table_are_named_with_their_line);
}
