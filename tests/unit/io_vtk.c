/* VTU and legacy VTK. tests/checks/formats.py holds them against VTK itself. */
#include "support/samples.h"
#include "support/vtu.h"

#define VTU_TEXT ((Format){.family = FORMAT_VTU})
#define VTK_TEXT ((Format){.family = FORMAT_VTK})

static void assert_square(const Document *mesh, double x, double u) {
    const double corners[] = {0, 0, 0, x, 0, 0, 1, 1, 0, 0, 1, 0}, values[] = {u, 1.5, 2.5, 3.5};
    for (int i = 0; i < COUNT_OF(corners); i++) {
        ck_assert_double_eq(mesh->x[i], corners[i]);
    }
    for (int i = 0; i < COUNT_OF(values); i++) {
        ck_assert_double_eq(mesh->data[0].values[i], values[i]);
    }
    ck_assert_mem_eq(mesh->elements[SHAPE_TRIANGLE].vertices, ((Index[]){0, 1, 2, 0, 2, 3}),
                     sizeof(Index[6]));
    ck_assert(mesh->data[1].values[0] == -3 && mesh->data[1].values[1] == 300);
}

START_TEST(each_encoding_is_read_and_kept) {
    Text text = vtu_in_encoding(_i);
    Document *mesh = parsed(text);
    assert_square(mesh, 1, 0.5);
    ck_assert(texts_equal(written(mesh, mesh->format), text));
    mesh->x[3] = 1.0 / 3;
    mesh->data[0].values[0] = 1234.5625;
    mesh->data[0].changed = true;
    const Text moved = written(mesh, mesh->format);
    assert_square(parsed(moved), 1.0 / 3, 1234.5625);
    ck_assert_mem_eq(moved.bytes, text.bytes, (size_t)(strstr(text.bytes, "format=") - text.bytes));
    ck_assert(text_has(moved, "\"raw\"") == text_has(text, "\"raw\""));
    for (Count size = 0; size < text.size; size += 13) {
        ck_assert_pstr_eq(file_fault(text.bytes, size, NULL), NULL);
    }
    text_free(&text);
}

START_TEST(pieces_are_joined_and_stay_pieces) {
    Document *mesh = sample_document("pieces.vtu");
    ck_assert_int_eq(mesh->vertex_count, 4);
    ck_assert_mem_eq(mesh->elements[SHAPE_TRIANGLE].vertices + 3, ((Index[]){1, 3, 2}), 12);
    ck_assert_str_eq(mesh->data[0].name, "p & q");
    mesh->x[3] = 0.75;
    const Text text = written(mesh, mesh->format);
    ck_assert(text_has(text, "\n0 0 0\n0.75 0 0\n0 1 0\n") &&
              text_has(text, "\n0.75 0 0\n1 1 0\n"));
    ck_assert(text_has(text, "RangeMax=\"2.5\"") && text_has(text, "<!-- Two pieces"));
    ck_assert(text_has(written(mesh, VTK_TEXT), "p%20&%20q float 1\nLOOKUP_TABLE default\n"
                                                "0.5\n1.5\n2.5\n3.5\n"));
    ck_assert(strstr(write_warnings(), "the division into pieces"));
}

START_TEST(a_changed_array_loses_its_range_and_widens_if_it_must) {
    Document *mesh = sample_document("pieces.vtu");
    mesh->data[0].changed = mesh->data[1].changed = true;
    mesh->data[1].values[0] = 3.5;
    const Text text = written(mesh, mesh->format);
    ck_assert(!text_has(text, "Range") && text_has(text, "\"Float32\" Name=\"p &amp; q\""));
    ck_assert(text_has(text, "\"Float64\" Name=\"material\" format=\"ascii\">3.5\n5<"));
}

static int64_t tag_of(const Document *mesh, Shape shape) {
    return mesh->groups[mesh->labels[mesh->elements[shape].label[0]].groups.at[0]].tag;
}

START_TEST(an_array_of_whole_numbers_gives_the_regions) {
    Document *mesh = sample_document("pieces.vtu");
    Log log = {0};
    ck_assert_int_eq(document_set_regions(mesh, NULL, &log), STATUS_OK);
    ck_assert(log.warning_count == 1 && strstr(log.warnings[0], "'material' marks materials"));
    ck_assert_int_eq(document_set_regions(mesh, "materiel", &log), STATUS_USAGE);
    ck_assert(strstr(log.error, "no cell array 'materiel'; these would serve: 'material'"));
    ck_assert_int_eq(document_set_regions(mesh, "material", &log), STATUS_OK);
    ck_assert(tag_of(mesh, SHAPE_TRIANGLE) == 3 && tag_of(mesh, SHAPE_LINE) == 5);
    ck_assert(mesh->data[1].is_tag && !mesh->data[0].is_tag);
    ck_assert_int_eq(tag_of(sample_document("arrays.vtk"), SHAPE_TRIANGLE), 9);
    log_free(&log);
}

START_TEST(a_legacy_file_has_attributes_and_fields) {
    Document *mesh = sample_document("arrays.vtk");
    ck_assert_mem_eq(mesh->elements[SHAPE_PRISM].vertices, ((Index[]){0, 2, 1, 3, 5, 4}), 24);
    ck_assert_int_eq(mesh->data_count, 3);
    ck_assert_str_eq(mesh->data[1].name, "flow speed");
    ck_assert(mesh->data[1].kind == DATA_VECTOR && mesh->data[1].values[20] == 0.5);
    mesh->x[20] = 3;
    mesh->data[1].changed = true;
    const Text text = written(mesh, mesh->format);
    ck_assert(text_has(text, "\n0 0 3\nCELLS 3 16\n") && !text_has(text, "L2_NORM_RANGE"));
    ck_assert(text_has(text, "two%20words\n") && text_has(text, "paint 1\n0 0.5 1\n"));
    ck_assert(strstr(write_warnings(), "'paint' is copied, not transferred"));
    ck_assert(parsed(text)->data[2].values[6] == 6.5);
}

START_TEST(arrays_keep_their_types_and_roles_in_the_other_format) {
    const Document *visitor =
        parsed(written(sample_document("arrays.vtk"), (Format){FORMAT_VTU, .binary = _i}));
    ck_assert(strstr(write_warnings(), "the array 'note', the array 'paint'"));
    const Text text =
        written(parsed(written(visitor, (Format){FORMAT_VTK, .binary = true})), VTK_TEXT);
    ck_assert(text_has(text, "TIME 1 1 double\n0.25\n") && text_has(text, "SCALARS group int 1"));
    ck_assert(text_has(text, "VECTORS flow%20speed float\n1 0 0\n"));
    ck_assert(text_has(text, "CELLS 3 16\n6 0 1 2 3 4 5\n4 3 5 4 6\n3 0 1 2\n"));
}

START_TEST(version_5_has_offsets) {
    const Document *mesh = parsed(
        text_edited(sample_text("arrays.vtk"), "CELLS 3 16\n6 0 1 2 3 4 5\n4 3 5 4 6\n3 0 1 2\n",
                    "CELLS 4 13\nOFFSETS vtktypeint64\n0 6 10 13\n"
                    "CONNECTIVITY vtktypeint64\n0 1 2 3 4 5 3 5 4 6 0 1 2\n"));
    ck_assert_mem_eq(mesh->elements[SHAPE_TETRAHEDRON].vertices, ((Index[]){3, 5, 4, 6}), 16);
}

START_TEST(entities_are_never_expanded) {
    const Text text = text_edited(sample_text("pieces.vtu"), "p &amp; q", "&a;");
    assert_refused(text, "f:9: the XML is malformed: undefined entity");
    assert_refused(text_edited(text, "<!--", "<!DOCTYPE VTKFile [<!ENTITY a \"b\">]><!--"),
                   "f:2: the file has a DOCTYPE");
}

START_TEST(false_sizes_are_refused_before_unpacking) {
    Text packed = vtu_in_encoding(VTU_ZLIB), plain = vtu_in_encoding(0);
    const char *const count = "NumberOfPoints=\"4\"";
    assert_refused(text_edited(packed, count, "NumberOfPoints=\"400000000\""),
                   "f:5: in the array 'u', the file would unpack to more than the limit of 16 MiB");
    assert_refused(text_edited(packed, count, "NumberOfPoints=\"5\""),
                   "the data hold 16 bytes, but the counts and the type call for 20");
    assert_refused(text_edited(plain, count, "NumberOfPoints=\"400000000\""), "the data hold 16");
    assert_refused(text_edited(packed, "eJ", "fJ"), "zlib cannot unpack block 1 of 1");
    assert_refused(text_edited(packed, "ZLib", "LZ4"), "compressed by vtkLZ4DataCompressor");
    text_free(&packed);
    text_free(&plain);
}

START_TEST(faults_are_named_with_their_line) {
    static const char *const cases[][4] = {
        {"pieces.vtu", ">5 3<", ">42 3<", "f:25: cell 0 is a polyhedron (type 42)"},
        {"pieces.vtu", ">0 1 2<", ">0 1 3<",
         "f:35: cell 2 has the point 3, but there are 3 points"},
        {"pieces.vtu", "0.5 1.5 2.5", "0,5 1,5 2,5", "f:11: in the array 'p & q', expected a num"},
        {"pieces.vtu", "0.5 1.5 2.5", "0.5 1.5 2.5 3", "there are more values than the 3"},
        {"pieces.vtu", "Points=\"3\"", "Points=\"400000000\"", "400000000 values are needed, but"},
        {"pieces.vtu", "1 1 0", "1 inf 0", "f:30: a coordinate of point 1 is infinite"},
        {"pieces.vtu", "</Cells>", "</Cell>", "f:26: the XML is malformed: mismatched tag"},
        {"pieces.vtu", "\"Unstr", "\"PUnstr", "f:3: the file is VTK's PUnstructuredGrid"},
        {"pieces.vtu", "\"UnstructuredGrid", "\"PolyData", "f:3: the file is VTK's PolyData"},
        {"arrays.vtk", "UNSTRUCTURED_GRID", "POLYDATA", "f:4: the file is VTK's POLYDATA"},
        {"arrays.vtk", "13 10 5", "13 42 5", "cell 1 is a polyhedron (type 42)"},
        {"arrays.vtk", "POINTS 7", "POINTS 400000000", "f:11: in POINTS, 1200000000 values are"},
        {"arrays.vtk", "CELLS 3", "CELLS 400000000", "f:14: in CELLS, the 16 numbers do not make"},
        {"arrays.vtk", "POINT_DATA 7", "POINT_DATA 6",
         "f:26: in POINT_DATA, the count is 6, but 7"}};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(text_edited(sample_text(cases[i][0]), cases[i][1], cases[i][2]),
                       cases[i][3]);
    }
}

START_TEST(an_empty_grid_is_refused) {
    assert_refused(packed(false, "s", "<VTKFile type=\"UnstructuredGrid\"></VTKFile>"),
                   "f:1: the grid is empty");
}

START_TEST(a_name_with_a_line_end_stays_on_one_line_in_gmsh) {
    Document *mesh = sample_document("pieces.vtu");
    mesh->data[0].name = "a\rb\nc";
    ck_assert_str_eq(parsed(written(mesh, MSH22_TEXT))->data[0].name, "a b c");
}

START_TEST(no_two_arrays_share_a_name) {
    const Text text =
        written(parsed(text_edited(text_edited(sample_text("groups22.msh"), "stress", "group"),
                                   "jump", "group")),
                VTU_TEXT);
    ck_assert(text_has(text, "\"group (2)\"") && text_has(text, "\"group (3)\""));
}

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_loop_test(tests, each_encoding_is_read_and_kept, 0, VTU_ENCODINGS);
    tcase_add_test(tests, pieces_are_joined_and_stay_pieces);
    tcase_add_test(tests, a_changed_array_loses_its_range_and_widens_if_it_must);
    tcase_add_test(tests, an_array_of_whole_numbers_gives_the_regions);
    tcase_add_test(tests, a_legacy_file_has_attributes_and_fields);
    tcase_add_loop_test(tests, arrays_keep_their_types_and_roles_in_the_other_format, 0, 2);
    tcase_add_test(tests, version_5_has_offsets);
    tcase_add_test(tests, entities_are_never_expanded);
    tcase_add_test(tests, false_sizes_are_refused_before_unpacking);
    tcase_add_test(tests, faults_are_named_with_their_line);
    tcase_add_test(tests, an_empty_grid_is_refused);
    tcase_add_test(tests, a_name_with_a_line_end_stays_on_one_line_in_gmsh);
    tcase_add_test(tests, no_two_arrays_share_a_name);
}
