/* Each option, and each way to get the command line wrong. */
#include "support/cli.h"

#include <string.h>

static void make_mesh(void) {
    cli_ok("mmadapt generate square -n 6 --jitter 0.1 -o a.msh");
    cli_write("job.yaml", "metric: {type: hessian, u: tanh(10*(x - y))}\n");
}

static const char *const wrong_lines[][2] = {
    {"", "no mesh is given"},
    {"job.yaml", "job.yaml: no mesh is given"},
    {"qualty a.msh", "did you mean 'quality'?"},
    {"smoothen a.msh", "neither a file nor a command"},
    {"a.msh b.msh", "name the output with -o"},
    {"a.msh job.yaml b.YML", "give one job"},
    {"a.msh tau=1", "put -s before"},
    {"a.msh ''", "is empty"},
    {"a.msh --outptu b.msh", "did you mean --output?"},
    {"a.msh -output b.msh", "did you mean --output?"},
    {"a.msh -qx", "unknown option '-qx'"},
    {"a.msh -o", "--output needs a value"},
    {"a.msh -o --report r.json", "--output needs a value"},
    {"a.msh --plot job.yaml", "--plot would write over a job"},
    {"a.msh --report ./a.msh", "--report would write over the input"},
    {"convert a.msh -o b.msh --depfile a.msh", "--depfile would write over the input"},
    {"a.msh --plot=", "--plot needs a value"},
    {"a.msh --binary=yes", "takes no value"},
    {"a.msh --binary --text", "keep one"},
    {"a.msh --format ply", "ply"},
    {"a.msh -j 0", "from 1 to 1024"},
    {"a.msh -j two", "from 1 to 1024"},
    {"a.msh -n 3", "an option of 'generate'"},
    {"a.msh -s tua=1", "did you mean 'tau'?"},
    {"quality a.msh -o b.msh", "'quality' takes no --output"},
    {"convert a.msh", "add -o FILE"},
    {"convert -o b.msh", "needs a mesh"},
    {"convert a.msh job.yaml -o b.msh", "takes no job"},
    {"generate -n 3 -o b.msh", "needs a kind"},
    {"generate square -o b.msh", "needs -n"},
    {"generate square -n 3", "add -o FILE"},
    {"generate sqare -n 3 -o b.msh", "square"},
    {"generate square -n -3 -o b.msh", "-n is '-3'"},
    {"generate square -n 3 --jitter 0,1 -o b.msh", "--jitter is '0,1'"},
    {"generate square -n 3 --seed x -o b.msh", "--seed is 'x'"},
};

START_TEST(a_wrong_command_line_is_explained) {
    for (Count i = 0; i < COUNT_OF(wrong_lines); i++) {
        const Outcome outcome = cli_fails(2, wrong_lines[i][1], "mmadapt %s", wrong_lines[i][0]);
        ck_assert_str_eq(outcome.out, "");
    }
    ck_assert_str_eq(cli_ok("ls -A").out, "a.msh\njob.yaml\n");
}

START_TEST(options_stand_anywhere_and_in_any_form) {
    cli_ok("mmadapt a.msh job.yaml -o expected.msh && cp a.msh ./-a.msh");
    const char *const forms[] = {
        "-o b.msh job.yaml -q a.msh",
        "job.yaml --output=b.msh --threads=3 a.msh",
        "-qj2 -ob.msh a.msh job.yaml",
        "--set metric.type=hessian -s 'metric.u=tanh(10*(x - y))' --output b.msh -- -a.msh",
        "-s mesh=a.msh -s output=b.msh job.yaml",
        "-s mesh=none.msh -s output=c.msh job.yaml a.msh -o b.msh",
        "- job.yaml <a.msh >b.msh",
        "a.msh job.yaml -o - >b.msh",
        "a.msh job.yaml -o /dev/stdout | cat >b.msh",
    };
    for (Count i = 0; i < COUNT_OF(forms); i++) {
        cli_ok("rm -f b.msh; mmadapt %s", forms[i]);
        ck_assert_msg(cli_same_files("b.msh", "expected.msh"), "%s", forms[i]);
    }
    ASSERT_HOLDS(cli_ok("mmadapt -j 1 quality a.msh").out, "72 triangles");
}

START_TEST(paths_follow_the_job_or_the_working_directory) {
    cli_ok("mkdir d && mv a.msh d/ && echo 'mesh: a.msh' >d/j.yaml && mmadapt d/j.yaml");
    ck_assert(cli_exists("d/a.o.msh"));
    cli_ok("echo 'output: b.msh' >>d/j.yaml && mmadapt d/j.yaml && mmadapt d/j.yaml -o c.msh");
    ck_assert(cli_same_files("d/b.msh", "c.msh"));
}

START_TEST(the_format_is_chosen) {
    static const char *const cases[][2] = {{"-o b --format msh22", "2.2 0 8"},
                                           {"-o b --format MSH41 --binary", "4.1 1 8"},
                                           {"-o b --format mesh", "MeshVersionFormatted"},
                                           {"-o b --format vtu", "VTKFile"}};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        ASSERT_HOLDS(cli_ok("mmadapt a.msh -q %s && head -n 2 b", cases[i][0]).out, cases[i][1]);
    }
    cli_ok("mmadapt convert a.msh --binary -o b.msh && mmadapt convert b.msh --text -o c.msh");
    ck_assert(!cli_same_files("a.msh", "b.msh") && cli_same_files("a.msh", "c.msh"));
}

START_TEST(generate_heeds_its_options) {
    cli_ok("mmadapt generate square -n 6 --jitter 0.1 --seed 1 -o b.msh");
    cli_ok("mmadapt generate square -n 6 --jitter 0.1 --seed 2 -o c.msh");
    ck_assert(cli_same_files("a.msh", "b.msh") && !cli_same_files("a.msh", "c.msh"));
    cli_ok("mmadapt generate square -n 2 --map '-x;3*y' -o - | mmadapt quality - --report r.json");
    ck_assert_double_eq_tol(cli_number("r.json", "before.measure"), 3, 1e-12);
}

START_TEST(the_printed_job_gives_the_same_run_from_anywhere) {
    cli_ok("mkdir d && mmadapt a.msh job.yaml -s theta=0.2 -o b.msh --print-job >d/p.yaml");
    ck_assert(!cli_exists("b.msh"));
    ck_assert_str_eq(cli_text("d/p.yaml", "reference"), "input");
    ck_assert_double_eq(cli_number("d/p.yaml", "p"), 1.5);
    cli_ok("(cd / && mmadapt \"$OLDPWD/d/p.yaml\") && mmadapt a.msh job.yaml -s theta=0.2");
    ck_assert(cli_same_files("b.msh", "a.o.msh"));
}

START_TEST(help_and_version_need_nothing_else) {
    ck_assert_str_eq(cli_ok("mmadapt --version").out, "mmadapt " MMADAPT_VERSION "\n");
    ASSERT_HOLDS(cli_ok("mmadapt none.msh -h").out, "Usage: mmadapt [MESH]");
    ASSERT_HOLDS(cli_ok("mmadapt --help generate").out, "Usage: mmadapt generate");
    cli_fails(1, "standard output", "mmadapt --print-job >/dev/full");
}

START_TEST(each_stream_carries_its_own) {
    Outcome outcome = cli_ok("mmadapt a.msh job.yaml");
    ASSERT_HOLDS(outcome.out, "Q_eq");
    ck_assert_str_eq(outcome.err, "");

    outcome = cli_ok("mmadapt a.msh job.yaml -o -");
    ck_assert_str_eq(outcome.out, cli_read("a.o.msh"));
    ASSERT_HOLDS(outcome.err, "Q_eq");

    outcome = cli_ok("mmadapt a.msh job.yaml --history -");
    ck_assert(strstr(outcome.out, "step,") == outcome.out && !strstr(outcome.out, "Q_eq"));

    cli_ok("mmadapt a.msh job.yaml -q --report - >r.json");
    ck_assert_str_eq(cli_text("r.json", "solver.converged"), "true");
    cli_ok("mmadapt a.msh job.yaml -s max_steps=1 -o - --report - >b.msh 2>r.json");
    ck_assert_str_eq(cli_text("r.json", "solver.stop"), "max_steps");
    ck_assert(!strstr(cli_read("r.json"), "mmadapt: "));

    ASSERT_HOLDS(cli_ok("mmadapt a.msh job.yaml -s max_steps=1").err, "mmadapt: warning: ");
    outcome = cli_ok("mmadapt a.msh job.yaml -s max_steps=1 -q");
    ck_assert(!outcome.out[0] && !outcome.err[0]);

    outcome = cli_ok("mmadapt a.msh job.yaml -v");
    ASSERT_HOLDS(outcome.err, "step    1");
    ASSERT_HOLDS(outcome.err, "total ");
}

/* `script` lends the program a terminal. The steps are so short that the time limit ends the run.
 */
START_TEST(progress_shows_on_a_terminal_only) {
    const char *run = "mmadapt a.msh job.yaml -s integrator=rk45 -s dt=1e-12 -s t_end=1 "
                      "-s max_steps=1e9 -s time_limit=0.25";
    ASSERT_HOLDS(cli_ok("script -qec '%s' /dev/null", run).out, "\rstep ");
    ck_assert_str_eq(cli_ok("script -qec '%s -q' /dev/null", run).out, "");
    ck_assert(!strchr(cli_ok("%s", run).err, '\r'));
}

START_TEST(a_failure_has_its_code_and_touches_nothing) {
    cli_write("old.msh", "old");
    cli_ok("head -c 300 a.msh >cut.msh");
    cli_fails(1, "none.msh", "mmadapt none.msh -o old.msh --report r.json");
    cli_fails(1, "none.yaml", "mmadapt a.msh none.yaml -o old.msh --report r.json");
    cli_fails(1, "none/p.svg", "mmadapt a.msh -o old.msh --report r.json --plot none/p.svg");
    cli_fails(1, "/dev/full", "mmadapt a.msh -o old.msh --report r.json --history /dev/full");
    cli_fails(1, "standard output", "mmadapt a.msh -o old.msh --report - >/dev/full");
    cli_fails(1, "old.msh", "ulimit -f 1; mmadapt a.msh -o old.msh");
    cli_fails(2, "old.msh", "mmadapt a.msh -o old.msh --report ./old.msh");
    cli_fails(3, "cut.msh:", "mmadapt cut.msh -o old.msh --report r.json");
    cli_fails(3, "", "mmadapt a.msh -s 'metric={type: size, value: log(x - 2)}' -o old.msh");
    ck_assert_str_eq(cli_read("old.msh"), "old");
    ck_assert_str_eq(cli_ok("ls -A").out, "a.msh\ncut.msh\njob.yaml\nold.msh\n");
}

/* The program waits to open a pipe that nobody reads, or on the way there, when the signal comes.
 */
START_TEST(a_signal_leaves_the_old_files) {
    cli_write("old.msh", "old");
    const Outcome outcome = cli_run("mkfifo in.msh r.json\n"
                                    "mmadapt in.msh -o old.msh --report r.json &\n"
                                    "cat a.msh >in.msh; sleep 0.1; kill -%s $!; wait $!",
                                    _i == 0 ? "TERM" : "KILL");
    ck_assert_int_eq(outcome.status, 128 + (_i == 0 ? 15 : 9));
    ck_assert_str_eq(cli_read("old.msh"), "old");
    if (_i == 0) {
        ck_assert_str_eq(cli_ok("ls -A").out, "a.msh\nin.msh\njob.yaml\nold.msh\nr.json\n");
    }
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_checked_fixture(tests, make_mesh, NULL);
    tcase_add_test(tests, a_wrong_command_line_is_explained);
    tcase_add_test(tests, options_stand_anywhere_and_in_any_form);
    tcase_add_test(tests, paths_follow_the_job_or_the_working_directory);
    tcase_add_test(tests, the_format_is_chosen);
    tcase_add_test(tests, generate_heeds_its_options);
    tcase_add_test(tests, the_printed_job_gives_the_same_run_from_anywhere);
    tcase_add_test(tests, help_and_version_need_nothing_else);
    tcase_add_test(tests, each_stream_carries_its_own);
    tcase_add_test(tests, progress_shows_on_a_terminal_only);
    tcase_add_test(tests, a_failure_has_its_code_and_touches_nothing);
    tcase_add_loop_test(tests, a_signal_leaves_the_old_files, 0, 2);
}
