#include "io/gmsh/sections.h"
#include "support/samples.h"

/* One element whose node n is vertex count - n, at its own point of the lattice. */
static Text one_element(Kind kind) {
    static char text[8192];
    int lattice[MAX_NODES][3];
    const int count = kind_lattice(kind, lattice);
    char *at = text + sprintf(text, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", count);
    for (int v = 1; v <= count; v++) {
        const int *point = lattice[count - v];
        at += sprintf(at, "%d %d %d %d\n", v, point[0], point[1], point[2]);
    }
    at += sprintf(at, "$EndNodes\n$Elements\n1\n1 %d 2 1 1", gmsh_type(kind));
    for (int n = 0; n < count; n++) {
        at += sprintf(at, " %d", count - n);
    }
    sprintf(at, "\n$EndElements\n");
    return text_of(text);
}

static void assert_on_lattice(const Document *document, Kind kind) {
    const Elements *elements = &document->elements[kind.shape];
    ck_assert(elements->count == 1 && kind_equal(elements_kind(elements, kind.shape), kind));
    int lattice[MAX_NODES][3];
    const int count = kind_lattice(kind, lattice);
    for (int n = 0; n < count; n++) {
        const double *x = document->x + 3 * *elements_node(elements, kind.shape, 0, n);
        ck_assert(x[0] == lattice[n][0] && x[1] == lattice[n][1] && x[2] == lattice[n][2]);
    }
}

START_TEST(every_kind_passes_through_every_format_that_has_it) {
    const Kind kind = kind_make((Shape)(1 + _i / 6), 2 + _i / 2 % 3, _i % 2);
    const Document *document = parsed(one_element(kind));
    assert_on_lattice(document, kind);
    const Format formats[] = {MSH41_TEXT,
                              {FORMAT_GMSH, MSH_41, .binary = true},
                              {FORMAT_GMSH, MSH_22, .binary = true},
                              MEDIT_TEXT,
                              MEDIT_BINARY};
    for (Count f = 0; f < COUNT_OF(formats); f++) {
        if (formats[f].family == FORMAT_GMSH || (kind.order == 2 && !kind.serendipity)) {
            const Document *copy = parsed(written(document, formats[f]));
            assert_on_lattice(copy, kind);
            assert_on_lattice(parsed(written(copy, MSH22_TEXT)), kind);
        } else {
            Log log = {0};
            Text text;
            ck_assert_int_eq(document_to_text(document, formats[f], NULL, &text, &log),
                             STATUS_DATA);
            ck_assert_ptr_nonnull(strstr(log.error, "write MSH"));
            text_free(&text);
            log_free(&log);
        }
    }
}
END_TEST

START_TEST(medit_has_an_order_of_its_own) {
    const Document *document = parsed(one_element(kind_make(SHAPE_TETRAHEDRON, 2, false)));
    ck_assert(text_has(written(document, MEDIT_TEXT), "TetrahedraP2\n1\n10 9 8 7 6 5 4 3 1 2 1\n"));
}
END_TEST

START_TEST(a_stated_ordering_is_followed) {
    const Text text = text_of("MeshVersionFormatted 2\nDimension 2\nVertices 6\n"
                              "0 0 0\n1 0 0\n2 0 0\n0 1 0\n1 1 0\n0 2 0\n"
                              "TrianglesP2 1\n1 2 3 4 5 6 0\nTrianglesP2Ordering 6\n"
                              "2 0 0\n1 1 0\n0 2 0\n1 0 1\n0 1 1\n0 0 2\nEnd\n");
    const Kind kind = kind_make(SHAPE_TRIANGLE, 2, false);
    const Document *document = parsed(text);
    assert_on_lattice(document, kind);
    ck_assert(texts_equal(written(document, MEDIT_TEXT), text));
    assert_on_lattice(parsed(written(document, MEDIT_BINARY)), kind);
    assert_refused(text_edited(text, "0 1 1\n0 0 2", "0 1 1\n0 1 1"), "row 6 is no new node");
}
END_TEST

void add_tests(TCase *tests) {
    samples_fixture(tests);
    tcase_add_loop_test(tests, every_kind_passes_through_every_format_that_has_it, 0,
                        6 * (SHAPE_COUNT - 1));
    tcase_add_test(tests, medit_has_an_order_of_its_own);
    tcase_add_test(tests, a_stated_ordering_is_followed);
}
