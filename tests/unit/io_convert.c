#include "support/samples.h"

START_TEST(repeats_of_version_2_become_groups_of_an_entity) {
    const Text text = written(sample_document("groups22.msh"), MSH41_TEXT);
    ck_assert_str_eq(write_warnings(), "f: the MSH 4.1 output does not hold the partitions\n");
    ck_assert(text_has(text, "$Comments\nA square") && text_has(text, "2 7 \"<hot> & dry\"\n"));
    const Document *document = parsed(text);
    const Elements *triangles = &document->elements[SHAPE_TRIANGLE];
    ck_assert(triangles->count == 4 && document->elements[SHAPE_LINE].count == 2);
    ck_assert(memcmp(triangles->number, (int64_t[]){4, 7, 8, 9}, 4 * sizeof(int64_t)) == 0);
    ck_assert_int_eq(document->labels[triangles->label[0]].groups.count, 2);
    ck_assert_int_eq(document->labels[triangles->label[1]].groups.count, 1);
    ck_assert(memcmp(document->vertex_number, (int64_t[]){10, 30, 20, 40, 1000, 7},
                     6 * sizeof(int64_t)) == 0);
    ck_assert(document->link_count == 2 && document->links[0].has_affine &&
              document->data_count == 3);
}
END_TEST

START_TEST(groups_of_an_entity_become_repeats_with_their_data) {
    const Text text = written(sample_document("entities41.msh"), MSH22_TEXT);
    ck_assert(text_has(
        text, "6\n1 1 2 1 1 1 3\n2 1 2 1 1 3 2\n5 1 2 2 1 1 3\n6 1 2 2 1 3 2\n3 2 2 1 1 1 3 4\n"));
    ck_assert(text_has(text, "6\n1 10\n2 20\n5 10\n6 20\n3 30\n4 40\n$EndElementData"));
    ck_assert(text_has(text, "0 2 1\nAffine 1 0 0 1 "));
    ck_assert(strstr(write_warnings(), "$Parametrizations") &&
              strstr(write_warnings(), "parametric"));
}
END_TEST

START_TEST(partitions_become_tags) {
    const Text text = written(sample_document("partitions41.msh"), MSH22_TEXT);
    ck_assert(text_has(text, "$Elements\n2\n1 2 4 5 1 1 1 1 2 3\n2 2 4 5 1 1 2 1 3 4\n"));
    ck_assert(strstr(write_warnings(), "between partitions") &&
              strstr(write_warnings(), "$GhostElements"));
}
END_TEST

START_TEST(text_to_binary_and_back_is_the_same) {
    static const char *const names[] = {"partitions41.msh", "data.msh"};
    for (Count i = 0; i < COUNT_OF(names); i++) {
        const Document *document = sample_document(names[i]);
        Format binary = document->format;
        binary.binary = true;
        const Text text = written(parsed(written(document, binary)), document->format);
        ck_assert(texts_equal(text, sample_text(names[i])));
    }
    const Format binary = {FORMAT_GMSH, MSH_41, .binary = true};
    const Text text =
        written(parsed(written(sample_document("entities41.msh"), binary)), MSH41_TEXT);
    ck_assert(text_has(text, "1 1\n1 2\n0 0 0 0\n1 0 0 1\n1 3 1\n") &&
              text_has(text, "0 1 2\n$EndPara"));
}
END_TEST

START_TEST(numbers_that_gmsh_refuses_are_replaced) {
    const Text text = written(sample_document("parametric22.msh"), MSH41_TEXT);
    ck_assert(strstr(write_warnings(), "numbered the nodes and elements afresh"));
    ck_assert(text_has(text, "\n1 1 2 3\n") && text_has(text, "2 3 \"plate\""));
    const Format binary = {FORMAT_GMSH, MSH_22, .binary = true};
    const Document *document = parsed(written(sample_document("parametric22.msh"), binary));
    ck_assert(text_has(written(document, MSH22_TEXT), "\n1 2 4 3 1 1 2 1 2 3\n"));
}
END_TEST

START_TEST(numbers_too_long_for_the_format_are_replaced) {
    Document *document = sample_document("entities41.msh");
    document->elements[SHAPE_LINE].number[0] = INT64_MAX;
    document->format.binary = true;
    const Text text = written(document, MSH41_TEXT);
    ck_assert(strstr(write_warnings(), "numbered the elements afresh"));
    ck_assert(text_has(text, "2 4 1 4\n1 1 1 2\n1 1 3\n") && text_has(text, "$Parametrizations"));
    ck_assert_int_eq(parsed(text)->labels[0].entity, 1);
}
END_TEST

START_TEST(medit_takes_physical_tags_and_says_what_it_loses) {
    const Text text = written(sample_document("groups22.msh"), MEDIT_TEXT);
    ck_assert(text_has(text, "Dimension 2\n") && text_has(text, "Edges\n3\n1 2 1\n1 2 2\n2 3 2\n"));
    ck_assert(text_has(text, "Triangles\n4\n1 2 5 1\n") && text_has(text, "Corners\n1\n1\n"));
    static const char *const lost[] = {"only the first", "$Comments", "names",
                                       "$Periodic",      "numbers",   "fields"};
    for (Count i = 0; i < COUNT_OF(lost); i++) {
        ck_assert_msg(strstr(write_warnings(), lost[i]), "%s", lost[i]);
    }
}
END_TEST

START_TEST(references_survive_a_visit_to_gmsh) {
    const Text text = written(sample_document("features.mesh"), _i ? MSH41_TEXT : MSH22_TEXT);
    ck_assert(strstr(write_warnings(), "Ridges") && strstr(write_warnings(), "sign"));
    ck_assert(text_has(text, "\"field_1\""));
    const Text back = written(parsed(text), MEDIT_TEXT);
    ck_assert(text_has(
        back, "Edges\n2\n1 2 7\n2 3 0\n\nTriangles\n1\n1 3 2 4\n\nTetrahedra\n1\n1 2 3 4 9\n"));
}
END_TEST

START_TEST(solutions_change_family_on_their_mesh) {
    const Document *mesh = sample_document("plane.mesh");
    const Text text = written_on(sample_document("plane.sol"), mesh, MSH22_TEXT);
    ck_assert(text_has(text, "\n1 10 20 0\n") && text_has(text, "\n1 11 12 0 12 22 0 0 0 0\n"));
    ck_assert(text_has(text, "\n1 1 2 0 3 4 0 0 0 0\n") && !text_has(text, "$Nodes"));
    const Text back = written_on(parsed(text), mesh, MEDIT_TEXT);
    ck_assert(text_has(back, "5\n4 1 2 3 4\n1 10 20 11 12 22 1 2 3 4\n") &&
              text_has(back, "SolAtTriangles\n1\n1 1\n0.1\n"));
    ck_assert(
        text_has(written_on(sample_document("data.msh"), mesh, MEDIT_TEXT), "1 3\n1 1 2\n2 1 2\n"));
    ck_assert(text_has(
        written_on(sample_document("data.msh"), sample_document("features.mesh"), MEDIT_TEXT),
        "1 3\n1 1 2 0 0 1\n"));
}
END_TEST

START_TEST(a_mesh_gives_up_its_fields) {
    const Format format = {FORMAT_MEDIT, 2, .fields_only = true};
    const Text text = written(sample_document("groups22.msh"), format);
    ck_assert(text_has(text, "SolAtVertices\n6\n1 1\n1\n2\n3\n4\n5\n6\n") &&
              !text_has(text, "Triangles"));
    ck_assert(strstr(write_warnings(), "dropped field 'stress'"));
}
END_TEST

START_TEST(vtu_has_the_cells_their_measures_and_the_fields) {
    const Document *document =
        parsed(text_edited(sample_text("groups22.msh"), "pressure", "p<&\"\xe9"));
    const CellArray array = {"q_eq", (double[]){1, 2, 3, 4, 5}};
    char bytes[8192] = "";
    FILE *file = fmemopen(bytes, sizeof bytes, "w");
    Log log = {0};
    ck_assert_int_eq(document_write(document, (Format){.family = FORMAT_VTU},
                                    (WriteOptions){&array, .cell_array_count = 1}, file, &log),
                     STATUS_OK);
    fclose(file);
    log_free(&log);
    ck_assert(strstr(bytes, "NumberOfPoints=\"6\" NumberOfCells=\"4\""));
    ck_assert(strstr(bytes, "\"q_eq\" format=\"ascii\">\n1\n3\n4\n5\n"));
    ck_assert(strstr(bytes, "\"p&lt;&amp;&quot;&#233;\" format=\"ascii\">\n1\n2\n3\n4\n5\n6\n"));
    ck_assert(strstr(bytes, "\"jump\" format=\"ascii\">\nnan\n3\nnan\n"));
    const Text binary =
        written(sample_document("mixed40.msh"), (Format){FORMAT_VTU, .binary = true});
    ck_assert(
        text_has(binary, "\"types\" format=\"binary\">\nBAAAAAAAAAAMDg0K\n")); /* 4; 12 14 13 10 */
}
END_TEST

START_TEST(the_output_format_follows_request_extension_and_input) {
    static const Format old = {FORMAT_GMSH, MSH_40, .binary = false};
    static const Format single = {FORMAT_MEDIT, 1, .binary = true, .swapped = true};
    const struct {
        FormatRequest request;
        const char *path, *input_path;
        Format input, chosen;
    } cases[] = {
        {{0}, "b.msh", "-", old, old},
        {{0}, "-", "a.meshb", single, single},
        {{0}, "a.o.msh", "a.msh", MEDIT_TEXT, MEDIT_TEXT},
        {{0}, "b.msh", "a.msh", MEDIT_TEXT, MSH22_TEXT},
        {{0}, "b.MESH", "a.meshb", single, MEDIT_TEXT},
        {{0}, "b.meshb", "a.mesh", {FORMAT_MEDIT, 1, .binary = false}, MEDIT_BINARY},
        {{0}, "b.msh", "a.mesh", MEDIT_TEXT, MSH22_TEXT},
        {{"MSH41", ENCODING_TEXT}, "b.mesh", "a.meshb", single, MSH41_TEXT},
        {{NULL, ENCODING_BINARY}, "b.msh", "a.msh", old, {FORMAT_GMSH, MSH_41, .binary = true}},
    };
    Log log = {0};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        Format chosen;
        ck_assert_int_eq(format_choose(&chosen, cases[i].request, cases[i].path, cases[i].input,
                                       cases[i].input_path, &log),
                         STATUS_OK);
        ck_assert_msg(format_equal(chosen, cases[i].chosen), "case %td", i);
    }
    ck_assert_int_eq(format_check_request((FormatRequest){"ply", ENCODING_DEFAULT}, &log),
                     STATUS_USAGE);
    ck_assert_int_eq(format_check_request((FormatRequest){"mesh", ENCODING_BINARY}, &log),
                     STATUS_USAGE);
}
END_TEST

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_test(tests, repeats_of_version_2_become_groups_of_an_entity);
    tcase_add_test(tests, groups_of_an_entity_become_repeats_with_their_data);
    tcase_add_test(tests, partitions_become_tags);
    tcase_add_test(tests, text_to_binary_and_back_is_the_same);
    tcase_add_test(tests, numbers_that_gmsh_refuses_are_replaced);
    tcase_add_test(tests, numbers_too_long_for_the_format_are_replaced);
    tcase_add_test(tests, medit_takes_physical_tags_and_says_what_it_loses);
    tcase_add_loop_test(tests, references_survive_a_visit_to_gmsh, 0, 2);
    tcase_add_test(tests, solutions_change_family_on_their_mesh);
    tcase_add_test(tests, a_mesh_gives_up_its_fields);
    tcase_add_test(tests, vtu_has_the_cells_their_measures_and_the_fields);
    tcase_add_test(tests, the_output_format_follows_request_extension_and_input);
}
