/* STL and OBJ. */
#include "support/samples.h"

#define STL_TEXT ((Format){.family = FORMAT_STL})
#define STL_BINARY ((Format){FORMAT_STL, .binary = true})
#define OBJ ((Format){.family = FORMAT_OBJ})

static const Group *group_of(const Document *mesh, Shape shape, Count element, Count which) {
    return &mesh->groups[mesh->labels[mesh->elements[shape].label[element]].groups.at[which]];
}

START_TEST(stl_is_welded_and_its_solids_are_groups) {
    Document *mesh = sample_document("solids.stl");
    ck_assert_int_eq(mesh->vertex_count, 4);
    ck_assert_mem_eq(mesh->elements[SHAPE_TRIANGLE].vertices, ((Index[]){0, 1, 2, 1, 3, 2}), 24);
    ck_assert_str_eq(group_of(mesh, SHAPE_TRIANGLE, 0, 0)->name, "left wing");
    ck_assert_str_eq(group_of(mesh, SHAPE_TRIANGLE, 1, 0)->name, "flap");
    COPY(mesh->x + 3, ((double[]){0, 0, 1}), 3);
    const Text text = written(mesh, STL_TEXT);
    ck_assert(text_has(text,
                       "normal -1 0 0\n    outer loop\n      vertex 0.000000e+00 0.000000e+00 "
                       "0.000000e+00\n      vertex 0 0 1\n"));
    ck_assert_int_eq(parsed(text)->vertex_count, 4);
}

/* Its title is that of a text file, and its second facet has the attribute 0x0707. */
static Text binary_stl(int count) {
    char title[81];
    snprintf(title, sizeof title, "%-80s", "solid, but binary");
    return packed(false, "si fff fff fff fff s fff fff fff fff s", title, count, 0., 0., 1., 0., 0.,
                  0., 1., 0., 0., 0., 1., 0., "\1\1", 0., 0., 1., 1., 0., 0., 1., 1., 0., 0., 1.,
                  0., "\7\7");
}

START_TEST(binary_stl_keeps_its_title_and_attributes) {
    const Text text = binary_stl(2);
    Document *mesh = parsed(text);
    ck_assert(mesh->format.binary && mesh->vertex_count == 4);
    ck_assert(texts_equal(written(mesh, STL_BINARY), text));
    mesh->x[3] = 1.5;
    const Text moved = written(mesh, STL_BINARY);
    ck_assert_mem_eq(moved.bytes, text.bytes, 84);
    ck_assert(parsed(moved)->x[3] == 1.5);
    ck_assert_int_eq(group_of(parsed(moved), SHAPE_TRIANGLE, 1, 0)->tag, 0x0707);
}

START_TEST(a_facet_with_no_area_follows_its_vertices) {
    Document *mesh = parsed(text_edited(sample_text("solids.stl"), "vertex 1 1 0", "vertex 1 0 0"));
    ck_assert_int_eq(mesh->elements[SHAPE_TRIANGLE].count, 1);
    mesh->x[3] = 2;
    ck_assert(text_has(written(mesh, STL_TEXT), "vertex 2 0 0\n      vertex 2 0 0\n"));
}

START_TEST(obj_has_groups_lines_and_any_form_of_corner) {
    const Document *mesh = sample_document("groups.obj");
    ck_assert_mem_eq(mesh->elements[SHAPE_QUADRILATERAL].vertices, ((Index[]){0, 1, 2, 3}), 16);
    ck_assert_mem_eq(mesh->elements[SHAPE_TRIANGLE].vertices, ((Index[]){1, 4, 2}), 12);
    ck_assert_str_eq(group_of(mesh, SHAPE_QUADRILATERAL, 0, 1)->name, "top");
    ck_assert_str_eq(group_of(mesh, SHAPE_LINE, 0, 0)->name, "tip");
}

START_TEST(obj_gets_new_coordinates_and_normals) {
    const Text text = sample_text("groups.obj");
    Document *mesh = parsed(text);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        mesh->x[3 * v + 2] = 0.75 * mesh->x[3 * v];
    }
    const Text moved = written(mesh, OBJ);
    ck_assert(text_has(moved, "\nv 0.0 0.0 0.0\nv 1 0 0.75 0.5 0.5 0.5\n"));
    ck_assert(text_has(moved, "\nvn -0.6 0 0.8\n"));
    ck_assert_str_eq(strstr(moved.bytes, "g tip"), strstr(text.bytes, "g tip"));
    ck_assert(strstr(write_warnings(), "textures move with the vertices"));
}

START_TEST(conversions_say_what_they_lose) {
    const Document *mesh = parsed(written(sample_document("groups.obj"), STL_TEXT));
    static const char *const lost[] = {"the normals", "the texture coordinates", "the materials",
                                       "lower dimension", "each becomes two triangles"};
    for (Count i = 0; i < COUNT_OF(lost); i++) {
        ck_assert_msg(strstr(write_warnings(), lost[i]), "%s", write_warnings());
    }
    ck_assert(text_has(written(mesh, OBJ), "g skin\nf 1 2 3\nf 1 3 4\ng tip\nf 2 5 3\n"));
    written(mesh, STL_BINARY);
    ck_assert(strstr(write_warnings(), "the groups"));
    ck_assert_int_eq(parsed(written(sample_document("arrays.vtk"), STL_BINARY))->vertex_count, 3);
    ck_assert(strstr(write_warnings(), "the cells of the volume"));
}

START_TEST(faults_are_named_with_their_place) {
    static const char *const cases[][4] = {
        {"solids.stl", "vertex 1 1 0", "vertex 1 1", "f:15: expected a number but found 'vertex'"},
        {"solids.stl", "vertex 1 1 0", "vertex 1 1 0 vertex 2 2 0", "f:15: expected 'endloop'"},
        {"solids.stl", "endsolid\n", "", "the file ends where 'facet' or 'endsolid' should be"},
        {"groups.obj", "f 2//1", "f 1 4 2//1", "f:17: the face is a polygon of 5 vertices"},
        {"groups.obj", "l 1 2", "l 1 6", "f:18: there is no vertex 6; the file has 5"},
        {"groups.obj", "l 1 2", "l 0 1", "f:18: expected a vertex's number, from 1"},
        {"groups.obj", "v 2.0 0.0 0.0", "v 2.0 0.0", "f:15: the line has 2 of its 3 numbers"}};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(text_edited(sample_text(cases[i][0]), cases[i][1], cases[i][2]),
                       cases[i][3]);
    }
    assert_refused(binary_stl(400000000), "f: byte 84: the count of facets is 400000000, but only");
    assert_refused(binary_stl(1), "the count of facets is 1, but the file has room for 2");
}

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_test(tests, stl_is_welded_and_its_solids_are_groups);
    tcase_add_test(tests, binary_stl_keeps_its_title_and_attributes);
    tcase_add_test(tests, a_facet_with_no_area_follows_its_vertices);
    tcase_add_test(tests, obj_has_groups_lines_and_any_form_of_corner);
    tcase_add_test(tests, obj_gets_new_coordinates_and_normals);
    tcase_add_test(tests, conversions_say_what_they_lose);
    tcase_add_test(tests, faults_are_named_with_their_place);
}
