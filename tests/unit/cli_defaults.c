/* The default job on functions and meshes that no paper has, drawn from a seed. */
#include "base/random.h"
#include "support/cli.h"

#include <math.h>

/* Each covers about the unit square, and has its features within [0.3, 0.7]^2 or on its sides. */
static const char *const MESHES[] = {
    "square -n 20 --jitter 0.3",
    "crisscross -n 14 --jitter 0.1",
    "square -n 20 --jitter 0.15 --map 'x*(0.3+0.7*x);y*(1.6-0.6*y)'",    /* Graded. */
    "square -n 20 --jitter 0.15 --map 'x;y+0.4*(1-y)*(0.5-abs(x-0.5))'", /* A re-entrant corner. */
    "square -n 20 --jitter 0.15 --map 'x;y+0.2*(1-y)*sin(pi*x)^2'",      /* A curved wall. */
    "cube -n 6 --jitter 0.15",
};

/* In s, the distance along a random direction from a random point, and r, the distance from it. */
static const struct {
    const char *u;
    double
        gain; /* The least factor by which the error falls on a square; 0 when nothing may move. */
} FEATURES[] = {
    {"tanh(40*S)", 3},           /* A front, */
    {"tanh(300*S)", 2},          /* and one that the input does not resolve. */
    {"exp(-60*x) + 0.1*S^2", 3}, /* A boundary layer. */
    {"exp(-150*R^2)", 1.2},      /* A peak. */
    {"S^4 + exp(6*S)", 1.2},     /* One direction only. */
    {"abs(S)", 1.5},             /* A kink, */
    {"if(S > 0, 1, 0)", 1.1},    /* a jump, */
    {"sqrt(R)", 1.2},            /* a singular point, */
    {"hypot(x, y)^(2/7)", 1.5},  /* and one on a corner. */
    {"3*S + 1", 0},
    {"42", 0},
};

static const char *substitute(const char *u, const char *s, const char *r) {
    const char *text = "";
    for (; *u; u++) {
        text = *u == 'S' || *u == 'R' ? cli_format("%s(%s)", text, *u == 'S' ? s : r)
                                      : cli_format("%s%c", text, *u);
    }
    return text;
}

static void check_feature(int feature, bool solid, bool full_gain, uint64_t *seed) {
    const double angle = M_PI * random_signed(seed);
    const double a = 0.5 + 0.2 * random_signed(seed);
    const double b = 0.55 + 0.15 * random_signed(seed);
    const char *z = solid ? "(z - 0.45)" : "0";
    const char *u = substitute(
        FEATURES[feature].u,
        cli_format("%.6f*(x - %.6f) + %.6f*(y - %.6f) + 0.3*%s", cos(angle), a, sin(angle), b, z),
        cli_format("sqrt((x - %.6f)^2 + (y - %.6f)^2 + %s^2)", a, b, z));
    cli_write("job.yaml", cli_format("metric: {type: hessian, u: \"%s\"}\n", u));
    cli_ok("mmadapt in.msh job.yaml -o out.msh --report r.json");
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_gt(cli_number("r.json", "after.min_volume"), 0);
    if (FEATURES[feature].gain == 0) {
        ck_assert_msg(cli_same_files("in.msh", "out.msh"), "%s moved the mesh", u);
        return;
    }
    const double gain =
        cli_number("r.json", "before.error.l2") / cli_number("r.json", "after.error.l2");
    ck_assert_msg(gain > (full_gain ? FEATURES[feature].gain : 1), "%s: the error fell by %g", u,
                  gain);
}

/* Each mesh takes every other feature. */
START_TEST(the_error_falls_and_nothing_folds) {
    uint64_t seed = (uint64_t)_i + 1;
    const char *mesh = MESHES[_i];
    const bool solid = _i == COUNT_OF(MESHES) - 1;
    cli_ok("mmadapt generate %s --seed %d -o in.msh", mesh, _i + 1);
    for (int feature = _i % 2; feature < COUNT_OF(FEATURES); feature += 2) {
        check_feature(feature, solid, !solid, &seed);
    }
}

START_TEST(the_error_falls_on_an_unstructured_mesh_with_a_hole) {
    uint64_t seed = 20;
    cli_ok("cp \"$ROOT/meshes/demo.msh\" in.msh");
    for (int feature = 0; feature < COUNT_OF(FEATURES); feature++) {
        check_feature(feature, false, false, &seed);
    }
}

START_TEST(no_corner_starves_and_the_report_is_in_the_job_s_metric) {
    cli_write("job.yaml", "metric: {type: hessian, u: exp(4*(x + y))}\nreference: in.msh\n");
    cli_ok("mmadapt generate crisscross -n 12 -o in.msh");
    cli_ok("mmadapt in.msh job.yaml -o out.msh --report r.json");
    ck_assert_int_eq(cli_count("r.json", "warnings"), 0);
    ck_assert_double_lt(cli_number("r.json", "after.q_eq.max"), 4);
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        cli_number("r.json", "before.error.l2"));
    cli_ok("mmadapt quality out.msh job.yaml --report q.json");
    ck_assert_double_eq_tol(cli_number("q.json", "before.q_ali.rms"),
                            cli_number("r.json", "after.q_ali.rms"), 1e-6);
}

/* The plain energy makes a spike of the wall where the front meets it at a slant. */
START_TEST(a_front_across_a_round_wall_is_resolved) {
    cli_ok("mmadapt generate square -n 40 -o in.msh --map "
           "'(2*x-1)*sqrt(1-(2*y-1)^2/3);(2*y-1)*sqrt(1-(2*x-1)^2/3)'");
    cli_ok("mmadapt in.msh -s 'metric={type: hessian, u: tanh(10*(x + 0.9*y - 1))}' "
           "--report r.json");
    ck_assert_double_lt(cli_number("r.json", "after.error.l2"),
                        cli_number("r.json", "before.error.l2") / 3);
}

/* One cell in thousands is hundreds of times too large. The plain flow halves the error. */
START_TEST(a_singular_point_is_graded_on_a_fine_mesh) {
    cli_ok("mmadapt generate square -n 70 -o in.msh");
    cli_ok("mmadapt in.msh -s 'metric={type: hessian, norm: H1, u: \"hypot(x, y)^(2/7)\"}' "
           "--report r.json");
    ck_assert_double_lt(cli_number("r.json", "solver.steps"), 40);
    ck_assert_double_lt(cli_number("r.json", "after.error.h1"),
                        0.45 * cli_number("r.json", "before.error.h1"));
}

/* As a solver calls it, with a shock that leaves a corner. */
START_TEST(a_moving_front_is_followed_without_a_starved_cell) {
    cli_write("shock.awk",
              "BEGIN { print \"MeshVersionFormatted 2 Dimension 2 SolAtVertices 441 1 1\" }\n"
              "left && NF == 3 { printf \"%.17g\\n\", 1 / (1 + exp(100*($1 + $2 - t))); left-- }\n"
              "/^Vertices/ { left = 441 }\n"
              "END { print \"End\" }\n");
    cli_ok("mmadapt generate square -n 20 -o first.mesh && cp first.mesh now.mesh");
    for (int step = -4; step < 16; step++) {
        cli_ok("awk -v t=%g -f shock.awk now.mesh > u.sol", 0.2 + 0.005 * fmax(step, 0));
        cli_ok("mmadapt now.mesh -o now.mesh -s 'metric={type: hessian, u: {file: u.sol}}' "
               "-s reference=first.mesh --report r.json");
        ck_assert_double_lt(cli_number("r.json", "after.q_eq.max"), 4);
    }
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, the_error_falls_on_an_unstructured_mesh_with_a_hole);
    tcase_add_test(tests, no_corner_starves_and_the_report_is_in_the_job_s_metric);
    tcase_add_test(tests, a_singular_point_is_graded_on_a_fine_mesh);
    tcase_add_test(tests, a_front_across_a_round_wall_is_resolved);
    tcase_add_test(tests, a_moving_front_is_followed_without_a_starved_cell);
    tcase_add_loop_test(tests, the_error_falls_and_nothing_folds, 0, COUNT_OF(MESHES));
}
