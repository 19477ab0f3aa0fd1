/* The result depends on the problem alone: not on threads, units or position. */
#include "support/cli.h"
#include "support/nodes.h"

#define WAVE "-s 'metric={type: hessian, u: \"tanh(12*(y - 0.5 - 0.2*sin(6*x) + 0.3*z))\"}'"

/* Large enough for loops over vertices to be shared out; two steps pass through all of them. */
static const char *const THREADED[][2] = {
    {"crisscross -n 48 --jitter 0.2", WAVE},
    {"cube -n 16 --jitter 0.2", WAVE},
    {"icosphere -n 21 --jitter 0.2", ""},
    /* The barrier and the walls' test at work. */
    {"cube -n 16 --jitter 0.2 --map 'x; y + 0.1*sin(5*x); z*(1 + 0.2*sin(4*y))'",
     WAVE " -s 'limits={min_angle: 25, max_angle: 130}' -s boundary.tolerance=0.002"},
};

START_TEST(any_thread_count_gives_the_same_bytes) {
    cli_ok("mmadapt generate %s -o in.msh --binary", THREADED[_i][0]);
    const int threads[] = {1, 2, 3, 8};
    for (int t = 0; t < COUNT_OF(threads); t++) {
        cli_ok("OMP_WAIT_POLICY=passive mmadapt in.msh %s -s max_steps=2 -j %d -o out.msh "
               "--history h.csv --report r.json",
               THREADED[_i][1], threads[t]);
        cli_ok("sed '/\"timing\"/,$d' r.json | cat - h.csv out.msh > all%d", t);
        ck_assert(cli_same_files("all0", cli_format("all%d", t)));
    }
    ck_assert_double_gt(nodes_distance("in.msh", "out.msh"), 1e-3);
}

static const char *const SHAPES[][2] = {
    {"interval -n 20", "x"},
    {"square -n 10", "x*(1 + y/3)"},
    {"cube -n 4", "x"},
    {"icosphere -n 4", "1.5*x"},
};

static const struct {
    double scale, offset[3];
} UNITS[] = {{1, {0, 0, 0}}, {1e-7, {0, 0, 0}}, {1e4, {0, 0, 0}}, {1, {3e4, -7e4, 1e4}}};

START_TEST(any_units_give_the_same_mesh) {
    const char *const *shape = SHAPES[_i / 2];
    for (int u = 0; u < COUNT_OF(UNITS); u++) {
        const double s = UNITS[u].scale;
        const double *o = UNITS[u].offset;
        cli_ok(
            "mmadapt generate %s --jitter 0.3 --map '%g*%s + %g; %g*y + %g; %g*z + %g' -o in.msh",
            shape[0], s, shape[1], o[0], s, o[1], s, o[2]);
        const char *front = cli_format(
            "-s 'metric={type: hessian, u: \"tanh(6*((x - %g)/%g + 0.4*(y - %g)/%g - 0.6))\"}'",
            o[0], s, o[1], s);
        cli_ok("mmadapt in.msh %s -o out%d.msh", _i % 2 ? front : "", u);
        const char *out = cli_format("out%d.msh", u);
        ck_assert_double_gt(nodes_distance("in.msh", out), 1e-3 * s);
        ck_assert_double_lt(nodes_distance_scaled("out0.msh", out, s, o), 1e-7);
    }
}

START_TEST(a_layered_mesh_is_smoothed_alike_in_any_units) {
    cli_ok("mmadapt convert \"$ROOT/meshes/airfoil.msh\" --format msh22 -o a.msh");
    Document scaled = nodes_read("a.msh");
    for (Count i = 0; i < 3 * scaled.vertex_count; i++) {
        scaled.x[i] *= 37.3;
    }
    nodes_write(&scaled, "b.msh");
    cli_ok("mmadapt a.msh && mmadapt b.msh");
    ck_assert_double_gt(nodes_distance("a.msh", "a.o.msh"), 1e-3);
    ck_assert_double_lt(nodes_distance_scaled("a.o.msh", "b.o.msh", 37.3, (double[3]){0}), 1e-7);
}

START_TEST(a_flat_mesh_adapts_alike_in_any_plane) {
    const char *const turn = "(x + 2*y)/3; (2*x + y)/3; (2*x - 2*y)/3";
    cli_ok("mmadapt generate square -n 10 --jitter 0.3 -o flat.msh");
    cli_ok("mmadapt generate square -n 10 --jitter 0.3 --map '%s' -o tilted.msh", turn);
    cli_ok("mmadapt flat.msh -s 'metric={type: hessian, u: tanh(9*x - 4)}'");
    cli_ok("mmadapt tilted.msh -s 'metric={type: hessian, u: tanh(3*(x + 2*y + 2*z) - 4)}' "
           "--report r.json");
    ck_assert_double_eq(cli_number("r.json", "mesh.embedding"), 2);
    Document flat = nodes_read("flat.o.msh");
    for (double *x = flat.x; x < flat.x + 3 * flat.vertex_count; x += 3) {
        const double turned[3] = {(x[0] + 2 * x[1]) / 3, (2 * x[0] + x[1]) / 3,
                                  (2 * x[0] - 2 * x[1]) / 3};
        COPY(x, turned, 3);
    }
    nodes_write(&flat, "turned.msh");
    ck_assert_double_lt(nodes_distance("turned.msh", "tilted.o.msh"), 1e-7);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, any_thread_count_gives_the_same_bytes, 0, COUNT_OF(THREADED));
    tcase_add_loop_test(tests, any_units_give_the_same_mesh, 0, 2 * COUNT_OF(SHAPES));
    tcase_add_test(tests, a_layered_mesh_is_smoothed_alike_in_any_units);
    tcase_add_test(tests, a_flat_mesh_adapts_alike_in_any_plane);
}
