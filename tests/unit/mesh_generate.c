/* Generated meshes: their sides, their seams and what is refused. */
#include "mesh/generate.h"
#include "support/suite.h"

static Generated made(LatticeKind kind, Count n, double jitter, const char *map) {
    Generated mesh;
    Log log = {0};
    const Status status = generate(&(GenerateOptions){kind, n, jitter, 7, map}, &mesh, &log);
    ck_assert_msg(status == STATUS_OK, "%s", log.error);
    ck_assert_int_eq(log.warning_count, 0);
    return mesh;
}

/* By the divergence theorem, from the facets alone: right only if all of them face outward. */
static double enclosed_measure(const Generated *mesh) {
    double sum = 0;
    for (Count f = 0; f < mesh->facet_count; f++) {
        Matrix corners = {{{0}}};
        for (int j = 0; j < mesh->dim; j++) {
            COPY(corners.at[j], mesh->x + 3 * (Count)mesh->facets[f * mesh->dim + j], 3);
        }
        sum += matrix_det(mesh->dim, &corners) / factorial(mesh->dim);
    }
    return sum;
}

START_TEST(sides_lie_where_they_are_named_and_face_outward) {
    Generated mesh = made((LatticeKind)_i, 4, 0.4, NULL);
    ck_assert_int_eq(mesh.side_count, 2 * mesh.dim);
    ck_assert_str_eq(mesh.side_name[2 * mesh.dim - 1], "top");
    for (int side = 0; side < mesh.side_count; side++) {
        ck_assert_int_eq(mesh.side_start[side + 1] - mesh.side_start[side], mesh.dim == 2 ? 4 : 32);
        for (Count i = mesh.side_start[side] * mesh.dim; i < mesh.side_start[side + 1] * mesh.dim;
             i++) {
            ck_assert_double_eq(mesh.x[3 * mesh.facets[i] + side / 2], side % 2);
        }
    }
    ck_assert_double_eq_tol(enclosed_measure(&mesh), 1, 1e-13);
    generated_free(&mesh);
}

START_TEST(a_mirror_leaves_the_cells_positive) {
    Generated mesh = made((LatticeKind)_i, 3, 0.2, "1 - 2*x");
    ck_assert_double_eq_tol(enclosed_measure(&mesh), 2, 1e-13);
    generated_free(&mesh);
}

static const struct {
    LatticeKind kind;
    const char *map;
    Count vertices, cells, facets;
} SEAMS[] = {
    {LATTICE_INTERVAL, "cos(2*pi*x); sin(2*pi*x)", 8, 8, 0},
    /* A figure of eight is not joined where it crosses itself. */
    {LATTICE_INTERVAL, "cos(2*pi*x); sin(4*pi*x)", 8, 8, 0},
    {LATTICE_SQUARE, "1e-7*cos(2*pi*x); 1e-7*sin(2*pi*x); 1e-7*y", 72, 128, 16},
    {LATTICE_SQUARE, "(3+cos(2*pi*y))*cos(2*pi*x); (3+cos(2*pi*y))*sin(2*pi*x); sin(2*pi*y)", 64,
     128, 0},
    {LATTICE_SQUARE, "sin(pi*y)*cos(2*pi*x); sin(pi*y)*sin(2*pi*x); cos(pi*y)", 58, 112, 0},
    {LATTICE_SQUARE,
     "(2+(y-0.5)*cos(pi*x))*cos(2*pi*x); (2+(y-0.5)*cos(pi*x))*sin(2*pi*x); "
     "(y-0.5)*sin(pi*x)",
     72, 128, 16},
    /* Strong grading is no seam. */
    {LATTICE_SQUARE, "x^10; y", 81, 128, 32},
};

START_TEST(seams_are_welded_however_the_vertices_are_shaken) {
    Generated mesh = made(SEAMS[_i].kind, 8, _i == 6 ? 0 : 0.3, SEAMS[_i].map);
    ck_assert_int_eq(mesh.vertex_count, SEAMS[_i].vertices);
    ck_assert_int_eq(mesh.cell_count, SEAMS[_i].cells);
    ck_assert_int_eq(mesh.facet_count, SEAMS[_i].facets);
    generated_free(&mesh);
}

static const struct {
    GenerateOptions options;
    const char *words;
} REFUSED[] = {
    {{LATTICE_SQUARE, 0, 0, 0, NULL}, "-n 0"},
    {{LATTICE_CUBE, 1 << 22, 0, 0, NULL}, "out of range"},
    {{LATTICE_SQUARE, 2, -1, 0, NULL}, "--jitter"},
    {{LATTICE_SQUARE, 2, 0, 0, "x;y;z;1"}, "three parts"},
    {{LATTICE_SQUARE, 2, 0, 0, "x;y +"}, "part 2"},
    {{LATTICE_SQUARE, 2, 0, 0, "1/x"}, "not finite at (0, 0, 0)"},
    {{LATTICE_SQUARE, 2, 0, 0, "x;0"}, "flattens"},
};

START_TEST(bad_options_are_refused) {
    Generated mesh;
    Log log = {0};
    ck_assert_int_eq(generate(&REFUSED[_i].options, &mesh, &log), STATUS_USAGE);
    ck_assert_msg(strstr(log.error, REFUSED[_i].words), "%s", log.error);
    generated_free(&mesh);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, sides_lie_where_they_are_named_and_face_outward, LATTICE_SQUARE,
                        LATTICE_CUBE + 1);
    tcase_add_loop_test(tests, a_mirror_leaves_the_cells_positive, LATTICE_SQUARE,
                        LATTICE_CUBE + 1);
    tcase_add_loop_test(tests, seams_are_welded_however_the_vertices_are_shaken, 0,
                        COUNT_OF(SEAMS));
    tcase_add_loop_test(tests, bad_options_are_refused, 0, COUNT_OF(REFUSED));
}
