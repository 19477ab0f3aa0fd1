/* Files as Gmsh, libMeshb and scripts really write them, beyond what their manuals say. */
#include "io/source.h"
#include "io/unread.h"
#include "support/samples.h"

#define HEAD_2 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define NODE_ROWS "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"
#define NODES_2 "$Nodes\n4\n" NODE_ROWS "$EndNodes\n"
#define CELLS_2 "$Elements\n2\n1 2 2 5 1 1 2 3\n2 2 2 5 1 1 3 4\n$EndElements\n"
#define SQUARE_2 HEAD_2 NODES_2 CELLS_2

#define HEAD_4(tags)                                                                               \
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 1 0\n1 0 0 0 1 1 0 " tags                \
    " 0\n$EndEntities\n"
#define BLOCK_4 "2 1 0 4\n1 2 3 4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n"
#define NODES_4 "$Nodes\n1 4 1 4\n" BLOCK_4 "$EndNodes\n"
#define CELLS_4 "$Elements\n1 2 1 2\n2 1 2 2\n1 1 2 3\n2 1 3 4\n$EndElements\n"
#define SQUARE_4 HEAD_4("1 5") NODES_4 CELLS_4

#define VIEW(name, tail) "$NodeData\n1\n\"" name "\"\n1\n0\n" tail "$EndNodeData\n"
#define WHOLE_VIEW(name) VIEW(name, "3\n0\n1\n4\n1 .1\n2 .2\n3 .3\n4 .4\n")

#define MEDIT_SQUARE                                                                               \
    "MeshVersionFormatted 2\nDimension 2\nVertices\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n"               \
    "Triangles\n2\n1 2 3 1\n1 3 4 1\n"

static Document *moved(Document *document) {
    document_begin_move(document);
    document->x[6] += 0.25;
    return document;
}

static Count count_of(Text text, const char *words) {
    Count count = 0;
    for (const char *at = strstr(text.bytes, words); at; at = strstr(at + 1, words)) {
        count++;
    }
    return count;
}

static void assert_warned(const char *text, const char *words) {
    Document document;
    Log log = {0};
    ck_assert_msg(!document_parse(&document, "f", text, (Count)strlen(text), &log), "%s",
                  log.error);
    ck_assert_int_eq(log.warning_count, 1);
    ck_assert_msg(strstr(log.warnings[0], words), "%s", log.warnings[0]);
    document_free(&document);
    log_free(&log);
}

START_TEST(blank_lines_and_any_section_name_are_copied) {
    const Text text = text_of(HEAD_2 "\n" NODES_2 "\n \n" CELLS_2 "remark\n\n"
                                     "$Wall data\nleft: wall\n$EndWall data\n"
                                     "$EndTime\n2.5\n$EndEndTime\n"
                                     "$Nodes of note\n3\n$EndNodes of note\n\n");
    ck_assert(texts_equal(written(parsed(text), MSH22_TEXT), text));
    const Text other = written(moved(parsed(text)), MSH41_TEXT);
    ck_assert(text_has(other, "\n$Wall data\nleft: wall\n$EndWall data\n$EndTime\n2.5\n"));
    ck_assert_int_eq(parsed(text_edited(text, "$Nodes\n4", "$Nodes 4"))->vertex_count, 4);
    assert_refused(text_of(SQUARE_2 "$EndElements\n"), "the start of a section");
}

static const char *const appended[] = {
    SQUARE_2 WHOLE_VIEW("p") SQUARE_2 WHOLE_VIEW("T"),
    SQUARE_4 WHOLE_VIEW("p") SQUARE_4 WHOLE_VIEW("T"),
    /* The mesh before an appended view has the elements of no group too. */
    SQUARE_4 WHOLE_VIEW("p") HEAD_4("1 5") "$Nodes\n2 5 1 5\n0 9 0 1\n5\n7 7 0\n" BLOCK_4
                                           "$EndNodes\n$Elements\n2 3 1 3\n0 9 15 1\n3 5\n2 1 2 "
                                           "2\n1 1 2 3\n2 1 3 4\n$EndElements\n" WHOLE_VIEW("T"),
};

START_TEST(a_mesh_before_each_view_is_one_mesh) {
    const Text text = text_of(appended[_i]);
    const Format format = _i == 0 ? MSH22_TEXT : MSH41_TEXT;
    ck_assert(texts_equal(written(parsed(text), format), text));
    const Text once = written(moved(parsed(text)), format);
    ck_assert_int_eq(count_of(once, "$Nodes") + count_of(once, "$Elements"), 2);
    const Document *const both[] = {parsed(text), parsed(once)};
    for (Count i = 0; i < COUNT_OF(both); i++) {
        ck_assert_int_eq(both[i]->vertex_count, 4 + (_i == 2));
        ck_assert_int_eq(both[i]->elements[SHAPE_POINT].count, _i == 2);
        ck_assert_int_eq(both[i]->elements[SHAPE_TRIANGLE].count, 2);
        ck_assert_int_eq(both[i]->data_count, 2);
    }
}

START_TEST(a_repeated_node_must_be_the_same_node) {
    assert_refused(text_of(SQUARE_2 "$Nodes\n1\n3 1 2 0\n$EndNodes\n"), "node 3 is listed twice");
}

START_TEST(rows_beyond_the_count_of_nodes_are_ignored) {
    const char *text = HEAD_2 "$Nodes\n4\n" NODE_ROWS "4 9 9 9\n$EndNodes\n" CELLS_2;
    assert_warned(text, "counts 4 nodes but has 5 rows");
    ck_assert_double_eq(parsed(text_of(text))->x[10], 1);
    assert_refused(text_edited(text_of(SQUARE_2), "$Nodes\n4", "$Nodes\n3"), "has the node 4");
}

START_TEST(a_name_may_touch_its_tag) {
    const char *text = SQUARE_2 "$PhysicalNames\n   1\n   5\"plate\"\n$EndPhysicalNames\n";
    assert_warned(text, "gives no dimensions");
    ck_assert_str_eq(parsed(text_of(text))->groups[0].name, "plate");
    ck_assert_str_eq(parsed(text_edited(text_of(text), "5\"", "2 5\""))->groups[0].name, "plate");
}

START_TEST(element_rows_may_break_anywhere) {
    static const char *const rows[] = {"1 2 2 5 1 1\n2 3\n2 2 2\n5 1 1 3 4",
                                       "1 2 2 5 1 1 2 3 2 2 2 5 1 1 3 4",
                                       "1\n2\n2\n5\n1\n1\n2\n3\n2\n2\n2\n5\n1\n1\n3\n4"};
    for (Count i = 0; i < COUNT_OF(rows); i++) {
        const Text text =
            text_edited(text_of(SQUARE_2), "1 2 2 5 1 1 2 3\n2 2 2 5 1 1 3 4", rows[i]);
        ck_assert(texts_equal(written(parsed(text), MSH41_TEXT),
                              written(parsed(text_of(SQUARE_2)), MSH41_TEXT)));
    }
}

START_TEST(binary_4_0_from_windows_has_short_counts) {
    const Text text =
        packed(_i,
               "sis"
               "iiii"
               "iddddddiii"
               "s"
               "ii"
               "iiii"
               "iddd"
               "iddd"
               "iddd"
               "s"
               "ii"
               "iiii"
               "iiii"
               "s",
               "$MeshFormat\n4 1 8\n", 1, "\n$EndMeshFormat\n$Entities\n", 0, 0, 1, 0, 1, 0.0, 0.0,
               0.0, 1.0, 1.0, 0.0, 1, 5, 0, "\n$EndEntities\n$Nodes\n", 1, 3, 1, 2, 0, 3, 1, 0.0,
               0.0, 0.0, 2, 1.0, 0.0, 0.0, 3, 1.0, 1.0, 0.0, "\n$EndNodes\n$Elements\n", 1, 1, 1, 2,
               2, 1, 7, 1, 2, 3, "\n$EndElements\n");
    Document *document = parsed(text);
    ck_assert_int_eq(document->elements[SHAPE_TRIANGLE].number[0], 7);
    ck_assert_int_eq(document->groups[0].tag, 5);
    ck_assert(texts_equal(written(document, document->format), text));
    ck_assert_double_eq(parsed(written(moved(document), document->format))->x[6], 1.25);
}

START_TEST(bad_data_spoils_only_itself) {
    static const char *const bad[] = {
        SQUARE_2 VIEW("bad", "3\n0\n1\n4\n1 .1\n2 .2\n") WHOLE_VIEW("good"),
        SQUARE_2 VIEW("bad", "3\n0\n1\n1\n1 .1\n2 .2\n") WHOLE_VIEW("good"),
        SQUARE_2 VIEW("bad", "3\n0\n1\n1\n1 ****\n") WHOLE_VIEW("good"),
        MEDIT_SQUARE "SolAtVertices\n4\n1 1\n1 2 3\nSolAtTriangles\n2\n1 1\n1 2\nEnd\n"};
    for (Count i = 0; i < COUNT_OF(bad); i++) {
        assert_warned(bad[i], "the section is not read");
        Document *document = parsed(text_of(bad[i]));
        Log log = {0};
        ck_assert_int_eq(document->data_count, 1);
        ck_assert_int_eq(unread_check(document, "bad", &log), STATUS_DATA);
        ck_assert_int_eq(unread_check(document, "good", &log), i < 3 ? STATUS_OK : STATUS_DATA);
        ck_assert(texts_equal(written(document, document->format), text_of(bad[i])));
    }
}

START_TEST(a_conversion_keeps_the_order_of_sections) {
    const Text text = text_of(HEAD_4("1 5") "$First\n$EndFirst\n" NODES_4 CELLS_4 WHOLE_VIEW(
        "p") "$InterpolationScheme\n\"s\"\n0\n$EndInterpolationScheme\n" WHOLE_VIEW("T"));
    const Text there = written(parsed(text), MSH22_TEXT), back = written(parsed(there), MSH41_TEXT);
    static const char *const order[] = {"$MeshFormat", "$First",  "$Nodes",
                                        "\"p\"",       "$Interp", "\"T\""};
    for (Count i = 1; i < COUNT_OF(order); i++) {
        ck_assert(strstr(there.bytes, order[i - 1]) < strstr(there.bytes, order[i]));
        ck_assert(strstr(back.bytes, order[i - 1]) < strstr(back.bytes, order[i]));
    }
}

START_TEST(a_negative_physical_tag_reverses_the_elements) {
    const Document *document = parsed(text_of(
        HEAD_4("2 -5 6") NODES_4 CELLS_4
        "$ElementNodeData\n1\n\"n\"\n1\n0\n3\n0\n1\n1\n1 3 10 20 30\n$EndElementNodeData\n"));
    const Text two = written(document, MSH22_TEXT);
    ck_assert(text_has(two, "\n1 2 2 5 1 1 3 2\n2 2 2 5 1 1 4 3\n3 2 2 6 1 1 2 3\n"));
    ck_assert(text_has(two, "\n1 3 10 30 20\n3 3 10 20 30\n"));
    ck_assert(text_has(written(document, MEDIT_TEXT), "\n1 3 2 5\n1 4 3 5\n"));
    ck_assert(texts_equal(written(parsed(written(parsed(two), MSH41_TEXT)), MSH22_TEXT), two));
}

START_TEST(the_partitions_of_a_view_are_one_field) {
    const Document *document = parsed(text_of(SQUARE_2 VIEW("u", "4\n0\n1\n2\n1\n4 .4\n1 .1\n")
                                                  VIEW("u", "4\n0\n1\n3\n2\n1 .1\n2 .2\n3 .3\n")));
    Format solution = MEDIT_TEXT;
    solution.fields_only = true;
    ck_assert(text_has(written(document, solution), "\n4\n1 1\n0.1\n0.2\n0.3\n0.4\n"));
}

START_TEST(medit_strings_may_hold_keywords) {
    static const char *const sections[] = {
        "ReferenceStrings\n2\n5 1 End wall\n\n5 2 Trailing edges\n\n",
        "Comments\n3\nEnd\n# Vertices\nCorners 2 \"and\n",
        "Comments\n3\nOne line, and two empty\n\n\n",
        "IRefGroups 2\nEnd cap 1 2 3\nRidges of it\n4 5 6\n"};
    for (Count i = 0; i < COUNT_OF(sections); i++) {
        const Text text =
            text_edited(text_of(MEDIT_SQUARE "@RequiredVertices\n1\n3\nEnd\n"), "@", sections[i]);
        const Document *document = parsed(text);
        ck_assert_msg(document->required_vertices.count == 1, "%s", sections[i]);
        ck_assert_int_eq(document->corners.count + document->ridges.count, 0);
        ck_assert(texts_equal(written(document, MEDIT_TEXT), text));
    }
}

START_TEST(medit_values_that_go_stale_are_dropped_with_a_warning) {
    static const char *const sections[][2] = {
        {"VerticesOnGeometricQuadrilaterals", "\n1\n3 1 .5 .5 0\n"},
        {"VertexOnGeometryEdge", "\n1\n3 1 1 1 1 .5 1 1 0 0\n"},
        {"VertexOnGeometryFace", "\n1\n3 1 1 1 1 .5 .5 1 1 0 0\n"},
        {"DSolAtVertices", "\n4\n1 1\n1 2 3 4\n"},
        {"HOSolAtTrianglesP1", "\n2\n1 1\n1 3\n1 2 3\n1 3 4\n"}};
    for (Count i = 0; i < COUNT_OF(sections); i++) {
        const Text frame =
            text_of(MEDIT_SQUARE "@%HOSolAtTrianglesP1NodesPositions\n1\n1 0 0\nEnd\n");
        const Text text = text_edited(text_edited(frame, "@", sections[i][0]), "%", sections[i][1]);
        ck_assert(texts_equal(written(parsed(text), MEDIT_TEXT), text));
        const Text after = written(moved(parsed(text)), MEDIT_TEXT);
        ck_assert(!text_has(after, sections[i][1]) && text_has(after, "NodesPositions"));
        ck_assert_ptr_nonnull(strstr(write_warnings(), sections[i][0]));
    }
    const Text binary =
        packed(false,
               "ii"
               "iii"
               "iii"
               "ddiddiddi"
               "iii",
               1, 2, 3, 20, 2, 4, 92, 3, 0.0, 0.0, 0, 1.0, 0.0, 0, 1.0, 1.0, 0, 107, 104, 0);
    written(moved(parsed(binary)), MEDIT_BINARY);
    ck_assert_ptr_nonnull(strstr(write_warnings(), "dropped a solution of high order"));
}

START_TEST(medit_text_has_the_dimension_on_its_keywords_line) {
    ck_assert(text_has(written(parsed(text_of(SQUARE_2)), MEDIT_TEXT), "\nDimension 2\n\n"));
}

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_test(tests, blank_lines_and_any_section_name_are_copied);
    tcase_add_loop_test(tests, a_mesh_before_each_view_is_one_mesh, 0, COUNT_OF(appended));
    tcase_add_test(tests, a_repeated_node_must_be_the_same_node);
    tcase_add_test(tests, rows_beyond_the_count_of_nodes_are_ignored);
    tcase_add_test(tests, a_name_may_touch_its_tag);
    tcase_add_test(tests, element_rows_may_break_anywhere);
    tcase_add_loop_test(tests, binary_4_0_from_windows_has_short_counts, 0, 2);
    tcase_add_test(tests, bad_data_spoils_only_itself);
    tcase_add_test(tests, a_conversion_keeps_the_order_of_sections);
    tcase_add_test(tests, a_negative_physical_tag_reverses_the_elements);
    tcase_add_test(tests, the_partitions_of_a_view_are_one_field);
    tcase_add_test(tests, medit_strings_may_hold_keywords);
    tcase_add_test(tests, medit_values_that_go_stale_are_dropped_with_a_warning);
    tcase_add_test(tests, medit_text_has_the_dimension_on_its_keywords_line);
}
