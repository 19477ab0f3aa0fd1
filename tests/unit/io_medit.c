#include "support/samples.h"

#include <float.h>
#include <math.h>

START_TEST(gives_references_lists_and_fields) {
    const Document *document = sample_document("features.mesh");
    const Label *label = &document->labels[document->elements[SHAPE_TRIANGLE].label[0]];
    ck_assert(document->vertex_count == 5 && document->x[11] == 0.707);
    ck_assert(label->entity == -4 && document->groups[label->groups.at[0]].tag == -4);
    ck_assert_int_eq(document->elements[SHAPE_TRIANGLE].count, 1);
    ck_assert(document->corners.count == 1 && document->corners.at[0] == 0);
    ck_assert(document->ridges.at[0] == 1 && document->required_vertices.at[0] == 3);
    ck_assert_int_eq(document->elements[SHAPE_LINE].required.count, 1);
    ck_assert(document->links[0].count == 1 && document->links[0].pairs[0] == 1);
    ck_assert(document->data_count == 1 && document->data[0].values[4] == 5);
}
END_TEST

START_TEST(a_solution_has_a_field_for_each_type) {
    const Document *solution = sample_document("plane.sol");
    const Data *data = solution->data;
    ck_assert(solution->vertex_count == 0 && solution->data_count == 5 && solution->space == 2);
    for (int d = 0; d < 4; d++) {
        ck_assert(data[d].kind == (DataKind)d && data[d].components == d + 1);
    }
    ck_assert(isnan(data[0].values[4]) && data[2].values[4] == 12);
    Index place[5];
    Log log = {0};
    const Document *mesh = sample_document("plane.mesh");
    ck_assert(data_locate(&data[4], "s", mesh, place, &log) == STATUS_OK && place[0] == 0);
    ck_assert_int_eq(data_locate(data, "s", sample_document("groups22.msh"), place, &log),
                     STATUS_DATA);
    ck_assert(strstr(log.error, "s: the field has 5 rows but f has 6 vertices"));
}
END_TEST

START_TEST(only_what_a_move_touches_goes_stale) {
    Document *document = sample_document("features.mesh");
    document->x[12] = 7;
    Text text = written(document, document->format);
    ck_assert_str_eq(write_warnings(), "");
    ck_assert(text_has(text, "7 2 2 0\n") && text_has(text, "BoundingBox\n0 7 0 2 0 2\n"));
    ck_assert(text_has(text, "Normals") && text_has(text, "\"made for Triangles 3 # tests\""));

    document->x[3] = 1.5;
    text = written(document, document->format);
    ck_assert(!text_has(text, "Normal") && !text_has(text, "Geometric") &&
              text_has(text, "Tangents"));
    ck_assert(strstr(write_warnings(), "Normals") && strstr(write_warnings(), "CAD parameters"));

    document = sample_document("plane.mesh");
    document->x[0] = -1;
    text = written(document, document->format);
    ck_assert(!text_has(text, "hVertices") && text_has(text, "MaximalAngleOfCorner 46"));
}
END_TEST

/* Two vertices, a record of an unknown kind, and an edge with the reference 8. */
static Text binary_file(int version, bool big) {
    static const char *const patterns[] = {
        "ii iii iii ffi ffi iis iii iii ii", "ii iii iii ddi ddi iis iii iii ii",
        "ii ili ili ddi ddi ils ili iii il", "ii ili ill ddl ddl ils ill lll il"};
    static const int next[4][4] = {
        {20, 56, 68, 92}, {20, 72, 84, 108}, {24, 80, 96, 124}, {24, 92, 108, 152}};
    const int *at = next[version - 1];
    return packed(big, patterns[version - 1], 1, version, 3, at[0], 2, 4, at[1], 2, 0.1, 0., 5, 2.,
                  3., 6, 250, at[2], "CAD!", 5, at[3], 1, 1, 2, 8, 54, 0);
}

START_TEST(binary_of_each_version_and_byte_order) {
    const int version = 1 + _i / 2;
    const Text text = binary_file(version, _i % 2);
    Document *document = parsed(text);
    ck_assert(document->x[0] == (version == 1 ? 0.1F : 0.1) && document->x[4] == 3);
    ck_assert_int_eq(document->labels[document->elements[SHAPE_LINE].label[0]].entity, 8);
    ck_assert(format_is_single(document->format) == (version == 1));
    ck_assert(document->round_off == (version == 1 ? FLT_EPSILON / 2 : 0));
    ck_assert(texts_equal(written(document, document->format), text));

    document->x[4] = 0.7;
    const Text moved = written(document, document->format);
    ck_assert(moved.size == text.size && text_has(moved, "CAD!"));
    ck_assert(parsed(moved)->x[4] == (version == 1 ? 0.7F : 0.7));
    ck_assert(parsed(written(document, format_widened(document->format)))->x[4] == 0.7);
    ck_assert(text_has(written(document, MEDIT_TEXT), "2 0.7 6\n"));
    ck_assert(strstr(write_warnings(), "code 250"));
}
END_TEST

START_TEST(a_stated_precision_overrides_the_version) {
    const Document *document = parsed(packed(false, "ii iii iii iii ffi ii", 1, 2, 3, 20, 2, 155,
                                             32, 32, 4, 56, 1, 0.5, 1.5, 0, 54, 0));
    ck_assert(document->x[1] == 1.5 && parsed(written(document, document->format))->x[1] == 1.5);
}
END_TEST

START_TEST(text_and_binary_hold_the_same) {
    const Text binary = written(sample_document("features.mesh"), MEDIT_BINARY);
    ck_assert(strstr(write_warnings(), "dropped Identifier"));
    const Text text = written(parsed(binary), MEDIT_TEXT);
    ck_assert(text_has(text, "VerticesOnGeometricEdges\n1\n2 1 0.5 0\n") &&
              text_has(text, "Ridges\n1\n2\n"));
    ck_assert(texts_equal(written(parsed(text), MEDIT_BINARY), binary));
}
END_TEST

START_TEST(the_digits_give_the_round_off) {
    static const struct {
        const char *x;
        double round_off;
    } cases[] = {{"0.25", 0},
                 {"0.707107", 5e-6},
                 {"7.071070000000001e-08", 5e-6},
                 {"0.7071067811865476", 0},
                 {"0.7071067690849304", FLT_EPSILON / 2}};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        const Text text = text_edited(text_of("Dimension 2 Vertices 1 X 0 0"), "X", cases[i].x);
        ck_assert_double_eq(parsed(text)->round_off, cases[i].round_off);
    }
}
END_TEST

START_TEST(faults_are_named_with_their_line) {
    static const struct {
        const char *old, *replacement, *message;
    } cases[] = {
        {"Dimension 3", "", "in Vertices, the file gives no Dimension"},
        {"Dimension 3", "Dimension 4", "f:3: in Dimension, the dimension 4"},
        {"Dimension 3", "Dimension 2", "f:12: in Vertices, expected"},
        {"Vertices\n5", "Vertices\n99999999",
         "f:8: in Vertices, the count of vertices is 99999999"},
        {"Vertices\n5", "Vertices\n6", "f:14: in Vertices, expected a number but found 'Edges'"},
        {"Vertices\n5", "Vertices\n4", "f:13: in Vertices, expected a keyword"},
        {"0 1 0 3", "0 inf 0 3", "f:11: in Vertices, a coordinate is infinite"},
        {"1 2 3 4 9", "0 2 3 4 9",
         "f:23: in Tetrahedra, there is no number 0 among the 5 vertices"},
        {"Ridges 1 2", "Ridges 1 3", "f:24: in Ridges, there is no number 3 among the 2 lines"},
        {"TrianglesP2 0", "TrianglesP2 1 1 2 3 4 1 2 0",
         "in TrianglesP2, the triangles differ in their order"},
        {"TrianglesP2 0", "TetrahedraP3 1", "an order above 2"},
        {"5\n1 1\n", "5\n1 7\n", "the field's type 7"},
        {"Edges", "E", "f:14: in Vertices, expected a keyword"},
        {"End", "Vertices 0", "listed a second time"},
    };
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(
            text_edited(sample_text("features.mesh"), cases[i].old, cases[i].replacement),
            cases[i].message);
    }
    assert_refused(packed(false, "sis", "Dimension 2 Vertices 1 0 0 0 Edg", 0, "es 0"),
                   "found 'Edg?");
    assert_refused(packed(false, "ii iii", 1, 2, 3, 8, 2),
                   "f: byte 16: in Dimension, the next keyword is said to be at byte 8");
    assert_refused(packed(false, "ii iii iii", 1, 2, 3, 20, 2, 4, 32, 1 << 28),
                   "the count of vertices is 268435456");
}
END_TEST

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_test(tests, gives_references_lists_and_fields);
    tcase_add_test(tests, a_solution_has_a_field_for_each_type);
    tcase_add_test(tests, only_what_a_move_touches_goes_stale);
    tcase_add_loop_test(tests, binary_of_each_version_and_byte_order, 0, 8);
    tcase_add_test(tests, a_stated_precision_overrides_the_version);
    tcase_add_test(tests, text_and_binary_hold_the_same);
    tcase_add_test(tests, the_digits_give_the_round_off);
    tcase_add_test(tests, faults_are_named_with_their_line);
}
