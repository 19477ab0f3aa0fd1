/* What a run writes beside the mesh: the report, the history, the plot and the depfile. */
#include "support/cli.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void make_mesh(void) {
    cli_ok("mmadapt generate crisscross -n 6 --map '3*x;2*y' -o a.msh");
    cli_write("job.yaml", "metric: {type: hessian, u: tanh(4*(x - y))}\n");
}

static Count count_of(const char *text, const char *word) {
    Count count = 0;
    for (const char *at = strstr(text, word); at; at = strstr(at + 1, word)) {
        count++;
    }
    return count;
}

START_TEST(the_report_has_the_promised_keys) {
    cli_ok("mmadapt a.msh job.yaml --report r.json");
    ck_assert_str_eq(cli_text("r.json", "schema"), "1");
    ck_assert_str_eq(cli_text("r.json", "version"), MMADAPT_VERSION);
    ck_assert_str_eq(cli_text("r.json", "mesh.dimension"), "2");
    ck_assert_str_eq(cli_text("r.json", "mesh.embedding"), "2");
    ck_assert_str_eq(cli_text("r.json", "mesh.vertices"), "85");
    ck_assert_str_eq(cli_text("r.json", "mesh.cells"), "144");
    ck_assert_str_eq(cli_text("r.json", "job.functional"), "huang");
    ck_assert_str_eq(cli_text("r.json", "job.reference"), "input");
    ck_assert_str_eq(cli_text("r.json", "solver.stop"), "tolerance");
    ck_assert_double_eq_tol(cli_number("r.json", "before.min_volume"), 6.0 / 144, 1e-14);
    ck_assert_double_eq_tol(cli_number("r.json", "after.measure"), 6, 1e-12);
    ck_assert_double_lt(cli_number("r.json", "boundary.max_drift"), 1e-12);
    ck_assert_int_eq(cli_count("r.json", "warnings"), 0);
    static const char *const keys[] = {"energy",      "min_angle", "max_angle",        "inverted",
                                       "q_eq.rms",    "q_ali.max", "q_geo.worst_cell", "error.l2",
                                       "q_shape.rms", "error.h1",  "error.max"};
    for (Count i = 0; i < COUNT_OF(keys); i++) {
        ck_assert_double_ge(cli_number("r.json", cli_format("before.%s", keys[i])), 0);
        ck_assert_double_ge(cli_number("r.json", cli_format("after.%s", keys[i])), 0);
    }
    ck_assert_double_gt(cli_number("r.json", "timing.total"), 0);

    cli_ok("mmadapt quality a.msh --report q.json");
    ck_assert(cli_has("q.json", "before") && !cli_has("q.json", "before.error"));
    ck_assert(!cli_has("q.json", "after") && !cli_has("q.json", "solver"));
}

START_TEST(only_the_timing_differs_between_runs) {
    for (int run = 1; run <= 2; run++) {
        cli_ok("LC_ALL=%s mmadapt a.msh job.yaml -j %d -o %d.msh --plot %d.svg --report - "
               "| sed '/\"timing\"/,$d' >%d.json",
               run == 1 ? "C" : "de_DE.UTF-8", run, run, run, run);
    }
    ck_assert(cli_same_files("1.json", "2.json") && cli_same_files("1.svg", "2.svg"));
}

START_TEST(the_reported_job_gives_the_same_mesh) {
    cli_ok("mmadapt a.msh job.yaml --report - | sed -n '/^  \"job\"/,/^  }/p' "
           "| sed '1s/.*/{/; $s/.*/}/' >again.yaml && mmadapt again.yaml -o again.msh");
    ck_assert(cli_same_files("a.o.msh", "again.msh"));
}

START_TEST(the_history_ends_where_the_report_does) {
    cli_ok("mmadapt a.msh job.yaml --report r.json --history h.csv");
    const char *history = cli_read("h.csv");
    const Count steps = (Count)cli_number("r.json", "solver.steps");
    ck_assert(strstr(history, "step,t,dt,energy,min_volume,residual,linear_iterations\n0,0,") ==
              history);
    ck_assert_int_eq(count_of(history, "\n"), steps + 2);
    ck_assert_int_eq(count_of(history, ","), 6 * (steps + 2));
    const double volume = strtod(cli_ok("tail -n 1 h.csv | cut -d , -f 5").out, NULL);
    ck_assert_double_eq_tol(volume, cli_number("r.json", "after.min_volume"), 1e-12);
}

START_TEST(each_limit_is_a_gate) {
    static const struct {
        const char *key, *reported;
        double tighter;
    } limits[] = {{"q_eq", "q_eq.rms", 0.99},         {"q_ali", "q_ali.rms", 0.99},
                  {"q_geo", "q_geo.rms", 0.99},       {"q_shape", "q_shape.rms", 0.99},
                  {"min_angle", "min_angle", 1.01},   {"max_angle", "max_angle", 0.99},
                  {"min_volume", "min_volume", 1.01}, {"error", "error.l2", 0.99}};
    cli_ok("mmadapt a.msh job.yaml --report r.json -o b.msh");
    const char *met = "-s require.converged=true -s require.inverted=0";
    for (Count i = 0; i < COUNT_OF(limits); i++) {
        const double value = cli_number("r.json", cli_format("after.%s", limits[i].reported));
        cli_fails(4, limits[i].key, "mmadapt a.msh job.yaml -s require.%s=%.17g", limits[i].key,
                  value * limits[i].tighter);
        met = cli_format("%s -s require.%s=%.17g", met, limits[i].key, value);
    }
    const Outcome outcome = cli_fails(
        4, "converged is false (max_steps)",
        "mmadapt a.msh job.yaml -s max_steps=1 -s require.converged=true --report m.json");
    ASSERT_HOLDS(outcome.out, "NOT converged");
    ck_assert(cli_has("m.json", "after") && !cli_exists("a.o.msh"));
    cli_ok("mmadapt a.msh job.yaml %s", met);
    cli_fails(4, "min_angle is 33.69", "mmadapt quality a.msh -s require.min_angle=40");
}

START_TEST(folds_and_drift_are_gates_too) {
    cli_ok("mmadapt generate square -n 6 --map 'x + 0.3*(x == 0.5)*(y == 0.5);y' -o folded.msh");
    cli_fails(4, "inverted is 2, over 0",
              "mmadapt quality folded.msh -s require.inverted=0 --plot p.svg --report r.json");
    ASSERT_HOLDS(cli_read("p.svg"), "<path fill=\"#ff00ff\"");
    ck_assert_str_eq(cli_text("r.json", "before.energy"), "null");

    cli_ok("mmadapt generate interval -n 40 --jitter 0.3 --map 'cos(x);sin(x)' -o arc.msh");
    cli_fails(4, "max_drift", "mmadapt arc.msh -s reference=equilateral -s require.max_drift=1e-9");
    cli_ok("mmadapt arc.msh -s reference=equilateral -s require.max_drift=1e-3");
}

START_TEST(names_stay_text) {
    cli_ok("cp a.msh '<b>&\"\t\xe9.msh' && mmadapt '<'*.msh --report r.json --plot p.svg");
    ck_assert_str_eq(cli_text("r.json", "job.mesh"), "<b>&\"\t\xc3\xa9.msh");
    ASSERT_HOLDS(cli_read("p.svg"), "&lt;b&gt;&amp;");
    ck_assert(!strchr(cli_read("p.svg"), '\xe9'));
}

START_TEST(the_plot_draws_each_cell_in_view) {
    /* Of the 24 faces of a cube of 2^3, the eye sees half, and as many when a corner is cut. */
    static const struct {
        const char *mesh;
        Count polygons;
    } cases[] = {{"interval -n 9", 9},
                 {"interval -n 9 --map 'cos(6*x);sin(6*x);x'", 9},
                 {"square -n 3", 18},
                 {"icosphere -n 2", 80},
                 {"cube -n 2", 24}};
    cli_ok("mmadapt generate %s -o - | mmadapt quality - --plot p.svg", cases[_i].mesh);
    const char *plot = cli_read("p.svg");
    const char *paths = cli_ok("sed -n '/^<g transform=\"scale/,/^<.g>/p' p.svg").out;
    ck_assert_int_eq(count_of(paths, "z"), cases[_i].polygons);
    ck_assert(!strstr(plot, "nan") && !strstr(plot, "inf") && !strstr(plot, "Energy"));
}

START_TEST(the_plot_has_its_parts_and_a_bounded_size) {
    cli_ok("mmadapt a.msh job.yaml --plot p.svg");
    static const char *const parts[] = {"Before",  "After",   "1 is perfect", ">Q_eq<",
                                        ">Q_ali<", ">Q_geo<", ">Q_shape<",    "Energy"};
    for (Count i = 0; i < COUNT_OF(parts); i++) {
        ASSERT_HOLDS(cli_read("p.svg"), parts[i]);
    }
    cli_ok("mmadapt generate square -n 130 -o - | mmadapt quality - --plot p.svg");
    ASSERT_HOLDS(cli_read("p.svg"), "data:image/png;base64,iVBORw0KGgo");
    ck_assert_uint_lt(strlen(cli_read("p.svg")), 5000000);
}

/* `make -q` exits with 0 when its goal is up to date, and with 1 when not. */
START_TEST(make_reads_the_depfile) {
    static const char *const names[] = {"r.msh",   "a b.msh", "#1.msh",  "$x.msh",   "c:d.msh",
                                        "50%.msh", "e=f.msh", "g;h.msh", "i\\j.msh", "k[1].msh"};
    cli_write("Makefile", "a.o.msh:\n\ttrue\ninclude a.d\n");
    for (Count i = 0; i < COUNT_OF(names); i++) {
        cli_write("job.yaml", cli_format("reference: '%s'\n", names[i]));
        cli_ok("cp a.msh '%s' && mmadapt a.msh job.yaml --depfile a.d", names[i]);
        const char *const inputs[] = {"a.msh", "job.yaml", names[i]};
        for (Count k = 0; k < COUNT_OF(inputs); k++) {
            cli_ok("touch -t 200101010000 * && MAKEFLAGS= make -q a.o.msh");
            const Outcome outcome = cli_run("touch '%s' && MAKEFLAGS= make -q a.o.msh", inputs[k]);
            ck_assert_msg(outcome.status == 1, "%s: %s", inputs[k], cli_read("a.d"));
        }
    }
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_checked_fixture(tests, make_mesh, NULL);
    tcase_add_test(tests, the_report_has_the_promised_keys);
    tcase_add_test(tests, only_the_timing_differs_between_runs);
    tcase_add_test(tests, the_reported_job_gives_the_same_mesh);
    tcase_add_test(tests, the_history_ends_where_the_report_does);
    tcase_add_test(tests, each_limit_is_a_gate);
    tcase_add_test(tests, folds_and_drift_are_gates_too);
    tcase_add_test(tests, names_stay_text);
    tcase_add_loop_test(tests, the_plot_draws_each_cell_in_view, 0, 5);
    tcase_add_test(tests, the_plot_has_its_parts_and_a_bounded_size);
    tcase_add_test(tests, make_reads_the_depfile);
}
