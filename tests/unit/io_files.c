/* Properties of every format: files as people save them, damaged files, and large ones. */
#include "support/samples.h"

#include <omp.h>
#include <stdlib.h>

static const char *const SAMPLES[] = {
    "groups22.msh", "parametric22.msh", "entities41.msh", "partitions41.msh", "mixed40.msh",
    "data.msh",     "features.mesh",    "plane.mesh",     "plane.sol",        "zones.su2",
    "flow.csv",     "pieces.vtu",       "arrays.vtk",     "solids.stl",       "groups.obj"};

START_TEST(an_unmoved_file_is_copied_exactly) {
    const Text text = sample_text(SAMPLES[_i]);
    const Document *document = parsed(text);
    ck_assert(texts_equal(written(document, document->format), text));
    ck_assert_str_eq(write_warnings(), "");
    ck_assert_pstr_eq(file_fault(text.bytes, text.size, NULL), NULL);
}
END_TEST

/* The text after a mark, with another line end, in units of `width` bytes. */
static Text saved_as(Text text, const char *mark, const char *line_end, int width, int low_byte) {
    Text saved = {NEW(char, 8 * text.size + TEXT_PADDING), 0};
    saved.size = stpcpy(saved.bytes, mark) - saved.bytes;
    for (Count i = 0; i < text.size; i++) {
        const char same[] = {text.bytes[i], '\0'};
        for (const char *c = text.bytes[i] == '\n' ? line_end : same; *c; c++) {
            saved.bytes[saved.size + low_byte] = *c;
            saved.size += width;
        }
    }
    return saved;
}

START_TEST(encodings_and_line_ends_give_the_clean_file) {
    const Text text = sample_text(SAMPLES[_i]);
    Text forms[] = {saved_as(text, "\xef\xbb\xbf", "\n", 1, 0),
                    saved_as(text, "", "\r\n", 1, 0),
                    saved_as(text, "", "\r", 1, 0),
                    saved_as(text, "\xff\xfe", "\r\n", 2, 0),
                    saved_as(text, "\xfe\xff", "\n", 2, 1),
                    saved_as(text, "", "\n", 2, 0),
                    saved_as(text, "", "\n", 4, 3)};
    for (Count i = 0; i < COUNT_OF(forms); i++) {
        const Document *document = parsed(forms[i]);
        ck_assert_msg(texts_equal(written(document, document->format), text), "form %td", i);
        text_free(&forms[i]);
    }
}
END_TEST

START_TEST(keywords_come_in_any_case) {
    const Text gmsh = sample_text("groups22.msh"), medit = sample_text("features.mesh");
    const Document *document = parsed(text_edited(
        text_edited(text_edited(gmsh, "$MeshFormat", "$meshformat"), "$Nodes", "$NODES"),
        "$EndElements", "$ENDelements"));
    ck_assert(texts_equal(written(document, document->format), gmsh));
    document = parsed(text_edited(text_edited(medit, "MeshVersionF", "meshversionf"), "Tetrahedra",
                                  "TETRAHEDRA"));
    ck_assert(texts_equal(written(document, document->format), medit));
}
END_TEST

START_TEST(other_formats_are_named) {
    static const char *const cases[][2] = {
        {"", "empty"},
        {" \n", "empty"},
        {"$NOD\n1\n", "MSH 1.0"},
        {"MFEM mesh v1.0\n", "MFEM"},
        {"9 8 8\n0 0 4\n", "FreeFEM"},
        {"\x1f\x8b\x08", "gzip"},
        {"ply\nformat ascii 1.0\n", "PLY"},
        {"<?xml version=\"1.0\"?>\n<VTKFile>", "VTK"},
        {"\x89HDF\r\n", "CGNS"},
        {"OFF\n3 1 0\n", "an OFF file"},
        {"*Heading\n*Node\n1, 0., 0.\n", "Abaqus"},
        {"SOLVER= EULER\nMESH_FILENAME= a.su2\n", "an SU2 configuration"},
        {"lc = 1;\nPoint(1) = {0, 0, 0};", "geometry script"},
        {"hello", "no format that we know"},
        {"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n", "neither vertices nor fields"}};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(text_of(cases[i][0]), cases[i][1]);
    }
    assert_refused(packed(false, "sis", "\xef\xbb\xbf", 1, "\nv 0 0 0\n"), "saved as text");
}
END_TEST

START_TEST(damage_is_refused_or_harmless) {
    const Document *document = sample_document(SAMPLES[_i]);
    Format format = document->format;
    uint32_t state = (uint32_t)_i;
    const bool text_only =
        format.family == FORMAT_SU2 || format.family == FORMAT_CSV || format.family == FORMAT_OBJ;
    for (int binary = 0; binary < 2 - text_only; binary++) {
        format.binary = binary;
        format.version = binary && format.version == MSH_40 ? MSH_41 : format.version;
        const Text text = written(document, format);
        for (int turn = 0; turn < 150; turn++) {
            state = state * 1664525 + 1013904223;
            char *at = text.bytes + (state >> 8) % (uint32_t)text.size;
            const char old = *at;
            ck_assert_pstr_eq(file_fault(text.bytes, at - text.bytes, NULL), NULL);
            *at = "0179- \n$\xff"[state % 10];
            ck_assert_pstr_eq(file_fault(text.bytes, text.size, NULL), NULL);
            *at = old;
        }
    }
}
END_TEST

enum { STRIP = 20000 }; /* Vertices: enough for several chunks. */

/* A strip of triangles, whose first edges are two named sides. */
static void make_strip(Document *document) {
    double *x = NEW(double, 3 * STRIP);
    Index *cells = NEW(Index, 3 * STRIP);
    for (Index v = 0; v < STRIP; v++) {
        COPY(x + 3 * v, ((double[]){v / 3.0, v % 2, 0}), 3);
        COPY(cells + 3 * v, ((Index[]){v, v + 1, v + 2}), 3);
    }
    document_from_plain(document, &(PlainMesh){2, 2, STRIP, STRIP - 2, x, cells,
                                               (Index[]){0, 1, 0, 2}, 2, (Count[]){0, 1, 2},
                                               (const char *[]){"left", "bottom"}, false});
    free(x);
    free(cells);
}

START_TEST(large_files_are_the_same_on_any_threads) {
    Document strip;
    make_strip(&strip);
    omp_set_num_threads(1);
    const Text text = written(&strip, TEST_FORMATS[_i]);
    omp_set_num_threads(3);
    ck_assert(texts_equal(written(&strip, TEST_FORMATS[_i]), text));
    const Document *read = parsed(text);
    const Elements *cells = &read->elements[SHAPE_TRIANGLE];
    ck_assert(memcmp(cells->vertices, strip.elements[SHAPE_TRIANGLE].vertices,
                     sizeof(Index[3]) * (STRIP - 2)) == 0);
    ck_assert(read->x[3 * 19998] == 6666);
    ck_assert(_i >= GENERAL_FORMATS ||
              read->groups[read->labels[cells->label[STRIP - 3]].groups.at[0]].tag == 3);
    document_free(&strip);
}
END_TEST

START_TEST(large_files_keep_their_line_numbers_and_free_form) {
    Document strip;
    make_strip(&strip);
    omp_set_num_threads(3);
    Text text = written(&strip, MSH22_TEXT);
    assert_refused(
        text_edited(text_edited(text, "\n15001 5000", "\n15001 x"), "\n18001 6000", "\n18001 y"),
        "f:15012: in $Nodes, expected a number but found 'x'");
    assert_refused(text_edited(text, " 14999 15000 15001\n", " 14999 15000\n"),
                   "f:35015: in $Elements, the row of element 15001 is too short");
    text = text_edited(written(&strip, MEDIT_TEXT), "\n1000 0 0\n", " 1000\n\n0 # 1 2 3\n\t0 ");
    const Document *read = parsed(text);
    ck_assert(memcmp(read->x, strip.x, sizeof(double[3]) * STRIP) == 0); // NOLINT: bits must match
    document_free(&strip);
}
END_TEST

START_TEST(coordinates_outlive_their_text) {
    enum { VERTICES = 50000 };
    double *x = NEW(double, 3 * VERTICES);
    for (Count i = 0; i < 3 * VERTICES; i++) {
        x[i] = (double)i / 7;
    }
    Document line;
    document_from_plain(&line, &(PlainMesh){1, 3, VERTICES, 1, x, .cells = (Index[]){0, 1}});
    const Text text = written(&line, TEST_FORMATS[_i]);
    Document *document = parsed(text);
    document_expect_move(document);
    ck_assert(texts_equal(written(document, document->format), text));
    document_free(&line);
    free(x);
}
END_TEST

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_loop_test(tests, coordinates_outlive_their_text, 0, GENERAL_FORMATS);
    tcase_add_loop_test(tests, an_unmoved_file_is_copied_exactly, 0, COUNT_OF(SAMPLES));
    tcase_add_loop_test(tests, encodings_and_line_ends_give_the_clean_file, 0, COUNT_OF(SAMPLES));
    tcase_add_test(tests, keywords_come_in_any_case);
    tcase_add_test(tests, other_formats_are_named);
    tcase_add_loop_test(tests, damage_is_refused_or_harmless, 0, COUNT_OF(SAMPLES));
    tcase_add_loop_test(tests, large_files_are_the_same_on_any_threads, 0, ALL_FORMATS - 1);
    tcase_add_test(tests, large_files_keep_their_line_numbers_and_free_form);
}
