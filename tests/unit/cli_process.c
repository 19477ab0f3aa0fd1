/* The program among others: Make, full disks, control groups and the OpenMP runtime. */
#include "cli/quota.h"
#include "support/cli.h"

#include <string.h>

static void make_mesh(void) {
    cli_ok("mmadapt generate square -n 3 -o a.msh");
}

/* `make -q` exits with 0 when its goal is up to date, with 1 when not, and with 2 on an error. */
static int make_status(const char *before) {
    return cli_run("find . -exec touch -t 200101010000 {} + && %s && MAKEFLAGS= make -q a.o.msh",
                   before)
        .status;
}

/* Each name, and one that it would match as a pattern. */
static const char *const awkward_names[][2] = {
    {"run[1]/a.msh", "run1/a.msh"},
    {"b*.msh", "bb.msh"},
    {"c?.msh", "cc.msh"},
    {"d.msh&", "d.msh"},
    {"e.msh ", "e.msh"},
    {"~/f.msh", "f.msh"},
    {"g [%] &", "g % &"},
    {"h (1).msh", "h"},
    {"i;[j].msh", "i;j.msh"},
};

START_TEST(make_watches_the_file_that_was_read) {
    const char *name = awkward_names[_i][0], *other = awkward_names[_i][1];
    cli_write("Makefile", "a.o.msh:\n\ttrue\ninclude a.d\n");
    cli_ok("mkdir 'run[1]' run1 '~' && cp a.msh '%s' && cp a.msh '%s'", name, other);
    cli_ok("mmadapt '%s' -o a.o.msh --depfile a.d", name);
    ck_assert_msg(make_status(cli_format("touch '%s'", other)) == 0, "%s", cli_read("a.d"));
    ck_assert_msg(make_status(cli_format("touch '%s'", name)) == 1, "%s", cli_read("a.d"));
    ck_assert_msg(make_status(cli_format("rm '%s'", name)) == 1, "%s", cli_read("a.d"));
}

START_TEST(a_result_that_cannot_be_printed_is_a_failure) {
    static const char *const commands[] = {"quality a.msh", "quality a.msh --report -",
                                           "a.msh --report -", "--print-job", "--help"};
    for (Count i = 0; i < COUNT_OF(commands); i++) {
        cli_fails(1, "standard output: cannot write", "mmadapt %s >/dev/full", commands[i]);
    }
    ck_assert(!cli_exists("a.o.msh"));
    ASSERT_HOLDS(cli_ok("mmadapt a.msh >/dev/full").err, "warning: standard output: cannot write");
    ck_assert(cli_exists("a.o.msh"));
}

START_TEST(small_stacks_are_enlarged) {
    static const char *const settings[] = {"OMP_STACKSIZE=16K", "OMP_STACKSIZE=16",
                                           "OMP_STACKSIZE=' 20000 b'", "GOMP_STACKSIZE=16",
                                           "ulimit -S -s 100;"};
    cli_ok("mmadapt generate square -n 70 -o a.msh");
    const char *run =
        "mmadapt a.msh -j 2 -s max_steps=1 -s 'metric={type: hessian, u: sin(3*x*y)}'";
    cli_ok("%s -o plain.msh", run);
    for (Count i = 0; i < COUNT_OF(settings); i++) {
        cli_ok("%s %s", settings[i], run);
        ck_assert(cli_same_files("a.o.msh", "plain.msh"));
    }
}

START_TEST(the_tightest_quota_above_the_process_counts) {
    cli_ok("mkdir -p fs/jobs/7/step fs/cpu/batch/8");
    cli_write("unified", "0::/jobs/7/step\n");
    cli_write("split", "5:cpuset:/jobs/7\n4:cpuacct,cpu:/batch/8\n0::/\n");
    cli_write("contained", "0::/hidden/from/here\n");
    cli_write("fs/jobs/7/step/cpu.max", "max 100000\n");
    cli_write("fs/cpu/batch/8/cpu.cfs_quota_us", "-1\n");
    ck_assert_int_eq(quota_cpus("unified", "fs"), 0);
    ck_assert_int_eq(quota_cpus("split", "fs"), 0);

    cli_write("fs/jobs/7/cpu.max", "250000 100000\n");
    cli_write("fs/cpu.max", "800000 100000\n");
    cli_write("fs/cpu/batch/cpu.cfs_quota_us", "100000\n");
    cli_write("fs/cpu/batch/cpu.cfs_period_us", "50000\n");
    ck_assert_int_eq(quota_cpus("unified", "fs"), 3);
    ck_assert_int_eq(quota_cpus("split", "fs"), 2);
    ck_assert_int_eq(quota_cpus("contained", "fs"), 8);
    ck_assert_int_eq(quota_cpus("absent", "fs"), 8);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_checked_fixture(tests, make_mesh, NULL);
    tcase_add_loop_test(tests, make_watches_the_file_that_was_read, 0, COUNT_OF(awkward_names));
    tcase_add_test(tests, a_result_that_cannot_be_printed_is_a_failure);
    tcase_add_test(tests, small_stacks_are_enlarged);
    tcase_add_test(tests, the_tightest_quota_above_the_process_counts);
}
