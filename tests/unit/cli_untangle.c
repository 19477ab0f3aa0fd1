/* Tangled meshes through the default job. */
#include "base/random.h"
#include "geometry/vec.h"
#include "support/cli.h"
#include "support/harm.h"
#include "support/meshes.h"
#include "support/nodes.h"
#include "support/specimens.h"
#include "support/walls.h"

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

/* In each, one vertex has passed its neighbour along the shape, which is the expression's zeros. */
static const struct {
    const char *mesh, *shape;
    double tolerance;
} PLEATS[] = {
    {"square -n 8 --map 'if(x == 0.5 && y == 0, 0.7, x)'", "(y < 0.05)*y", 1e-14},
    {"square -n 8 --map 'if(x == 0.5 && y == 0, 0.9, x)'", "(y < 0.05)*y", 1e-14},
    {"square -n 16 --map '(1 + y)*sin(2*if(x == 0.5 && y == 0, 0.6, x)); "
     "(1 + y)*cos(2*if(x == 0.5 && y == 0, 0.6, x))'",
     "(hypot(x, y) < 1.03)*(hypot(x, y) - 1)", 3e-4},
    {"cube -n 4 --map 'if(x == 0.5 && y == 0.5 && z == 0, 0.85, x)'", "(z < 0.1)*z", 1e-14},
    {"cube -n 4 --map 'if(x == 0.5 && y == 0 && z == 0, 0.85, x)'", "(z < 0.1)*z + (y < 0.1)*y",
     1e-14},
    {"cube -n 4 --map 'x; if(x == 0.5 && y == 0.25 && z == 0, -0.1, y)'", "(z < 0.1)*z", 1e-14},
    {"square -n 8 --map 'x; if(x == 0.5 && y == 0.125, -0.05, y); max(y - 0.5, 0)^2'",
     "(y < 0.3)*z", 1e-14},
    {"cube -n 8 --map '(1 + y)*sin(if(x == 0.5 && y == 0 && z == 0.5, 0.7, x)); "
     "(1 + y)*cos(if(x == 0.5 && y == 0 && z == 0.5, 0.7, x)); z'",
     "(hypot(x, y) < 1.05)*(hypot(x, y) - 1)", 2e-4},
    {"square -n 16 --map 'sin(2*if(x == 0.5 && y == 0.5, 0.6, x)); "
     "cos(2*if(x == 0.5 && y == 0.5, 0.6, x)); 2*y'",
     "hypot(x, y) - 1", 3e-4},
    {"square -n 16 --map 'sin(2*if(x == 0.5 && y == 0, 0.6, x)); "
     "cos(2*if(x == 0.5 && y == 0, 0.6, x)); 2*y'",
     "hypot(x, y) - 1", 3e-4},
    {"square -n 16 --map 'if(x == 0.5 && y == 0, 0.6, x); y; 0.4*y^2'", "z - 0.4*y^2", 1e-4},
    {"square -n 16 --map 'sin(2*x + 0.3*(abs(x - 0.5) + abs(y - 0.5) < 0.07)); "
     "cos(2*x + 0.3*(abs(x - 0.5) + abs(y - 0.5) < 0.07)); 2*y'",
     "hypot(x, y) - 1", 1e-3},
};

START_TEST(a_fold_along_a_wall_or_surface_is_opened_on_its_shape) {
    cli_ok("mmadapt generate %s -o bad.msh", PLEATS[_i].mesh);
    cli_ok("mmadapt bad.msh -o out.msh --report r.json");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 0);
    ck_assert_double_eq((double)cli_count("r.json", "before.inverted_cells"),
                        cli_number("r.json", "before.inverted"));
    ck_assert_int_eq(cli_count("r.json", "after.inverted_cells"), 0);
    ck_assert_double_eq(quality("out.msh", "before.inverted"), 0);
    ck_assert_double_gt(cli_number("q.json", "before.min_angle"), 14); /* The ring's own. */
    ck_assert_double_lt(walls_worst("out.msh", NULL, PLEATS[_i].shape), PLEATS[_i].tolerance);
}

/* Each vertex in turn goes one and a half edges along the unit sphere, in a random direction. */
START_TEST(a_stray_vertex_of_a_sphere_comes_back) {
    Specimen sphere = {.mesh = test_icosphere(6, 0.1)};
    uint64_t seed = (uint64_t)_i;
    double *x = sphere.mesh.x + 3 * (random_bits(&seed) % (uint64_t)sphere.mesh.vertex_count);
    const Vec at = vec_load(3, x, 0);
    const Vec way = {random_signed(&seed), random_signed(&seed), random_signed(&seed)};
    vec_store(3, x, 0, vec_unit(vec_step(at, 0.33, vec_unit(vec_reject(way, at)))));
    specimen_write(&sphere, "bad.msh");
    ck_assert_int_gt(harm_cells(&sphere.mesh, sphere.mesh.x).folds, 0);
    cli_ok("mmadapt bad.msh -o out.msh --report r.json");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 0);
    const CellMeasures after = harm_cells(&sphere.mesh, specimen_read(&sphere, "out.msh"));
    ck_assert_int_eq(after.folds, 0);
    ck_assert_double_gt(after.min_angle, 35);
    ck_assert_double_lt(walls_worst("out.msh", NULL, "hypot(x, y, z) - 1"), 3e-3);
    mesh_free(&sphere.mesh);
}

/* Noise of half of an edge, as in a poor scan, turns triangles over among ridges and corners. */
START_TEST(a_rough_surface_is_not_refused) {
    Specimen sphere = {.mesh = test_icosphere(6, 0.1)};
    uint64_t seed = (uint64_t)_i;
    for (Count i = 0; i < 3 * sphere.mesh.vertex_count; i++) {
        sphere.mesh.x[i] += 0.1 * random_signed(&seed);
    }
    specimen_write(&sphere, "rough.msh");
    ck_assert_int_gt(harm_cells(&sphere.mesh, sphere.mesh.x).folds, 0);
    cli_ok("mmadapt rough.msh -o out.msh --report r.json");
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    mesh_free(&sphere.mesh);
}

START_TEST(a_knife_edge_is_no_fold) {
    static const char *const maps[] = {"abs(2*x - 1); y; 0.05*(2*x - 1)",
                                       "cos(2*pi*x); y; 0.05*sin(2*pi*x)*abs(sin(2*pi*x))"};
    cli_ok("mmadapt generate square -n 12 --map '%s' -o edge.msh", maps[_i]);
    ck_assert_double_eq(quality("edge.msh", "before.inverted"), 0);
}

/* Vertices are thrown up their stacks, or the whole wall is pushed through the first layers. */
START_TEST(a_boundary_layer_stays_thin) {
    const int dim = 2 + _i % 2;
    Specimen good = specimen_make(SPECIMEN_LAYERED, dim, 3),
             bad = specimen_make(SPECIMEN_LAYERED, dim, 3);
    for (Count v = 0; v < bad.floor_count; v += _i < 2 ? 11 : 1) {
        double *x = bad.mesh.x + (_i < 2 ? bad.floor_count * (1 + v % 2) + v : v) * dim;
        for (int k = 0; k < dim; k++) {
            x[k] *= _i < 2 ? 1.012 : 1.002;
        }
    }
    specimen_write(&bad, "bad.msh");
    cli_ok("mmadapt bad.msh -o out.msh --report r.json");
    ck_assert_double_gt(cli_number("r.json", "before.inverted"), 0);
    const double *x = specimen_read(&good, "out.msh");
    ck_assert_double_lt(harm_layer(&good.mesh, x), 1.5);
    ck_assert_double_lt(harm_cells(&good.mesh, x).max_angle,
                        harm_cells(&good.mesh, good.mesh.x).max_angle + 10);
    mesh_free(&good.mesh);
    mesh_free(&bad.mesh);
}

/* A thin ring is so sheared that only a long slide of its coarse walls unfolds it. */
START_TEST(a_repair_keeps_walls_within_their_tolerance) {
    cli_ok("mmadapt generate square -n 6 -o bad.msh --map '(1 + 0.1*y)*cos(2*x + 0.9*y); "
           "(1 + 0.1*y)*sin(2*x + 0.9*y)'");
    cli_ok("mmadapt bad.msh -o out.msh -s boundary.tolerance=0.1 --report r.json");
    ck_assert_double_gt(cli_number("r.json", "boundary.max_distance"), 0.01);
    ck_assert_double_le(cli_number("r.json", "boundary.max_distance"), 0.1);
    cli_fails(3, "raise boundary.tolerance", "mmadapt bad.msh -s boundary.tolerance=0.01");
}

START_TEST(a_repair_is_counted_and_timed) {
    cli_ok("mmadapt generate square -n 12 -o bad.msh "
           "--map '(1 + 4*y)*cos(2*pi*x) + if(y == 0, 1.53, 0); (1 + 4*y)*sin(2*pi*x)'");
    cli_ok("mmadapt bad.msh -o out.msh -s max_steps=0 --report r.json");
    ck_assert_double_gt(cli_number("r.json", "solver.steps"), 0);
    cli_fails(3, "time_limit stopped the repair", "mmadapt bad.msh -o late.msh -s time_limit=1e-9");
    ck_assert(!cli_exists("late.msh"));
}

START_TEST(folded_cells_are_listed_by_number) {
    cli_ok("mmadapt generate square -n 4 --map 'if(x == 0.5 && y == 0.5, 0.9, x)' -o two.msh");
    const char *text = cli_ok("mmadapt quality two.msh --report r.json").out;
    Document document = nodes_read("two.msh");
    const Elements *cells = &document.elements[SHAPE_TRIANGLE];
    Count listed = 0;
    for (Count c = 0; c < cells->count; c++) {
        const Index *corner = cells->vertices + 3 * c;
        double facing[3], centre = 0;
        simplex_facing(2, 3, document.x, corner, facing);
        for (int i = 0; i < 3 && facing[2] < 0; i++) {
            centre += document.x[3 * (Count)corner[i]] / 3;
        }
        if (facing[2] < 0) {
            const char *key = cli_format("before.inverted_cells.%td", listed++);
            const char *number = cli_text("r.json", cli_format("%s.number", key));
            ck_assert_str_eq(number, cli_format("%lld", (long long)cells->number[c]));
            ck_assert_double_eq_tol(cli_number("r.json", cli_format("%s.place.0", key)), centre,
                                    1e-12);
            ASSERT_HOLDS(text, cli_format("  %s at (%.6g, ", number, centre));
        }
    }
    ck_assert_int_eq(listed, 2);
    document_free(&document);
    cli_ok("mmadapt generate square -n 40 --map 'x + 0.1*sin(8*pi*x)' -o many.msh");
    ASSERT_HOLDS(cli_ok("mmadapt quality many.msh --report r.json").out, " more; --report");
    ck_assert_int_eq(cli_count("r.json", "before.inverted_cells"), 100);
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

/* Its one fold looks like a pleat of the wall, and to open that would leave a tenth of the area. */
START_TEST(a_repair_does_not_make_another_domain) {
    cli_write("dart.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                          "$Nodes\n4\n1 0 0 0\n2 4 2 0\n3 0 4 0\n4 2 2 0\n$EndNodes\n"
                          "$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n$EndElements\n");
    cli_fails(3, "cannot be repaired", "mmadapt dart.msh -o out.msh");
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, thrown_vertices_come_back, 0, 2 * COUNT_OF(MESHES));
    tcase_add_test(tests, a_cell_that_is_nearly_folded_is_mended_with_the_rest);
    tcase_add_test(tests, a_deep_fold_opens);
    tcase_add_loop_test(tests, flat_cells_are_opened, 0, COUNT_OF(FLAT));
    tcase_add_loop_test(tests, a_fold_along_a_wall_or_surface_is_opened_on_its_shape, 0,
                        COUNT_OF(PLEATS));
    tcase_add_loop_test(tests, a_stray_vertex_of_a_sphere_comes_back, 0, 12);
    tcase_add_loop_test(tests, a_rough_surface_is_not_refused, 0, 4);
    tcase_add_loop_test(tests, a_knife_edge_is_no_fold, 0, 2);
    tcase_add_loop_test(tests, a_boundary_layer_stays_thin, 0, 4);
    tcase_add_test(tests, a_repair_is_counted_and_timed);
    tcase_add_test(tests, a_repair_keeps_walls_within_their_tolerance);
    tcase_add_test(tests, folded_cells_are_listed_by_number);
    tcase_add_test(tests, what_cannot_be_repaired_is_named);
    tcase_add_test(tests, a_repair_does_not_make_another_domain);
}
