/* Tangled meshes through the default job. */
#include "base/random.h"
#include "mesh/mesh.h"
#include "support/cli.h"
#include "support/nodes.h"

static double quality(const char *mesh, const char *key) {
    cli_ok("mmadapt quality %s -s reference=equilateral --report q.json", mesh);
    return cli_number("q.json", key);
}

/* Throws a share of the vertices off the boundary, each by one to two times its mean edge. */
static void throw_vertices(const char *from, const char *to, double share, uint64_t seed) {
    Document document = nodes_read(from);
    const int dim = document_dim(&document);
    Mesh mesh = {.dim = dim,
                 .vertex_count = document.vertex_count,
                 .cell_count = document.elements[dim].count,
                 .cells = document.elements[dim].vertices};
    mesh_connect(&mesh);
    for (Count v = 0; v < mesh.vertex_count; v++) {
        double width = 0;
        for (Count r = mesh.ring_start[v]; r < mesh.ring_start[v + 1]; r++) {
            width +=
                small_distance(3, document.x_read + 3 * v, document.x_read + 3 * mesh.ring[r]) /
                (mesh.ring_start[v + 1] - mesh.ring_start[v] - 1);
        }
        double way[3] = {0};
        for (int k = 0; k < dim; k++) {
            way[k] = random_signed(&seed);
        }
        const double far = width * (1.5 + random_signed(&seed) / 2) / sqrt(small_dot(3, way, way));
        const bool thrown = fabs(random_signed(&seed)) < share;
        for (int k = 0; thrown && k < dim; k++) {
            document.x[3 * v + k] += far * way[k];
        }
    }
    const Elements *facets = &document.elements[dim - 1];
    for (Count i = 0; i < facets->count * dim; i++) {
        COPY(document.x + 3 * facets->vertices[i], document.x_read + 3 * facets->vertices[i], 3);
    }
    mesh_free(&mesh);
    nodes_write(&document, to);
}

static const char *const MESHES[] = {
    "interval -n 30",
    "square -n 14 --jitter 0.1",
    "crisscross -n 9",
    "square -n 24 --map 'exp(3*y)*cos(2*pi*x); exp(3*y)*sin(2*pi*x)'", /* graded, with a hole */
    "cube -n 6",
    "cube -n 6 --jitter 0.1 --map '(1 + x)*cos(2*y); (1 + x)*sin(2*y); 2*z'",
};

START_TEST(thrown_vertices_come_back) {
    cli_ok("mmadapt generate %s -o good.msh && mmadapt good.msh", MESHES[_i / 2]);
    throw_vertices("good.msh", "bad.msh", _i % 2 ? 1 : 0.15, (uint64_t)_i);
    cli_ok("mmadapt bad.msh -o out.msh --report r.json");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 0);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_eq(quality("out.msh", "before.inverted"), 0);
    const char *const keys[] = {"before.q_shape.rms", "before.q_eq.rms", "before.q_shape.max"};
    for (int k = 0; k < COUNT_OF(keys); k++) {
        /* Smoothing trades evenness of size for shape, whether or not anything was thrown. */
        const double good =
            real_max(quality("good.msh", keys[k]), k == 1 ? quality("good.o.msh", keys[k]) : 0);
        ck_assert_double_lt(quality("out.msh", keys[k]), good * (k == 2 ? 1.5 : 1.1));
    }
}

START_TEST(a_cell_that_is_nearly_folded_is_mended_with_the_rest) {
    cli_ok("mmadapt generate square -n 16 -o bad.msh --map "
           "'if(x == 0.25 && y == 0.25, 0.35, if(x == 0.75 && y == 0.75, 0.81249, x))'");
    cli_ok("mmadapt bad.msh -o out.msh -s reference=input");
    ck_assert_double_gt(quality("out.msh", "before.min_angle"), 40); /* Unmended, it is 0.005. */
}

/* The hole of a ring is carried over several layers of cells, which are left where they were. */
START_TEST(a_deep_fold_opens) {
    cli_ok("mmadapt generate square -n 40 -o bad.msh "
           "--map '(1 + 4*y)*cos(2*pi*x) + if(y == 0, 1.53, 0); (1 + 4*y)*sin(2*pi*x)'");
    cli_ok("mmadapt bad.msh -o out.msh --report r.json");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 20);
    ck_assert_double_eq(quality("out.msh", "before.inverted"), 0);
}

static const char *const FLAT[] = {
    "square -n 4 --map 'if(x == 0.5 && y == 0.5, 0.75, x)'",
    "square -n 4 --map 'if(y == 0.5 && x == 0.5, 0.75, x); y; 0.1*(y - 0.5)^2'",
    "square -n 8 --map 'x + (x == 0.5 && y == 0.5)/16; y - (x == 0.5 && y == 0.5)/16; x > 0.8'",
    "interval -n 16 --map 'cos(if(x == 0.5, 0.5625, x)); sin(if(x == 0.5, 0.5625, x))'",
    "cube -n 4 --map 'x; y; if(z == 0.5 && x*(1 - x)*y*(1 - y) > 0, 0.25, z)'",
};

START_TEST(flat_cells_are_opened) {
    cli_ok("mmadapt generate %s -o bad.msh", FLAT[_i]);
    cli_ok("mmadapt bad.msh -o out.msh --report r.json");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 0);
    ck_assert_double_gt(quality("out.msh", "before.min_angle"), 5);
}

START_TEST(what_cannot_be_repaired_is_named) {
    cli_ok("mmadapt generate square -n 4 --map 'if(x == 0.5 && y == 0.5, 0.9, x)' -o pinned.msh");
    cli_fails(3, "pinned.msh: 2 folded or flat cells cannot be repaired",
              "mmadapt pinned.msh -o out.msh -s 'boundary.rules=[{where: 1, mode: fixed}]'");
    cli_ok("mmadapt generate square -n 6 --map 'x; (y - 0.5)*(x - 0.3)' -o twisted.msh");
    ASSERT_HOLDS(cli_fails(3, "cannot be repaired", "mmadapt twisted.msh -o out.msh").err, " at (");
    ck_assert(!cli_exists("out.msh"));
    cli_ok("mmadapt quality twisted.msh --report r.json");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 0);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, thrown_vertices_come_back, 0, 2 * COUNT_OF(MESHES));
    tcase_add_test(tests, a_cell_that_is_nearly_folded_is_mended_with_the_rest);
    tcase_add_test(tests, a_deep_fold_opens);
    tcase_add_loop_test(tests, flat_cells_are_opened, 0, COUNT_OF(FLAT));
    tcase_add_test(tests, what_cannot_be_repaired_is_named);
}
