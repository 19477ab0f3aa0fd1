/* The jobs that release 0.1.0 shipped still run, and their reports keep every key. In
 * tests/releases/0.1.0, which never changes, each line of report-keys.txt names a job, or * for
 * all of them, and a key that its report had. */
#include "support/cli.h"

#include <stdio.h>
#include <string.h>

static void copy_release(void) {
    cli_ok("cp -R \"$ROOT/tests/releases/0.1.0/.\" . && ln -s \"$ROOT/meshes\" meshes");
}

static void check_report_keys(const char *job) {
    char owner[64], key[128];
    int used = 0, checked = 0;
    for (const char *at = cli_read("report-keys.txt");
         sscanf(at, "%63s %127s%n", owner, key, &used) == 2; at += used) {
        if (strcmp(owner, "*") == 0 || strcmp(owner, job) == 0) {
            ck_assert_msg(cli_has("r.json", key), "the report of %s has no %s", job, key);
            checked++;
        }
    }
    ck_assert_int_gt(checked, 60);
    ck_assert_str_eq(cli_text("r.json", "schema"), "1");
    ck_assert_str_eq(cli_text("r.json", "after.inverted"), "0");
}

enum { JOB_COUNT = 28 };

START_TEST(an_example_runs_and_reports_every_key) {
    const char *job =
        cli_ok("printf %%s \"$(ls configs | sed -n 's/[.]yaml$//p' | sed -n %dp)\"", _i + 1).out;
    cli_ok("mmadapt configs/%s.yaml -o out.msh --report r.json", job);
    ck_assert(cli_exists("out.msh"));
    check_report_keys(job);
}

/* Each job has a `require`, which the exit code answers for. */
START_TEST(the_jobs_of_the_makefile_run) {
    cli_ok("mmadapt generate square -n 16 --map '2*x - 1; 2*y - 1' -o bracket.msh");
    cli_ok("mmadapt generate cube -n 4 --jitter 0.1 -o pin.msh");
    cli_ok("mmadapt generate square -n 12 --map '0.3 + x; y' -o plate.msh");
    cli_ok("for job in bracket pin plate; do "
           "mmadapt $job.msh configs/makefile/$job.yaml -q -j 1 --depfile $job.d || exit; done");
    ASSERT_HOLDS(cli_read("bracket.d"), "sizes.sol");
}

START_TEST(the_jobs_of_the_solvers_run) {
    cli_ok("mmadapt generate square -n 8 -o in.mesh");
    cli_ok("awk 'BEGIN { print \"MeshVersionFormatted 2 Dimension 2 SolAtVertices 81 1 1\"; "
           "for (i = 0; i < 81; i++) print 1 / (1 + exp(4 - i %% 9)) }' >configs/pipelines/u.sol");
    cli_ok("for job in configs/pipelines/*.yaml; do "
           "mmadapt in.mesh $job -o out.mesh && ! cmp -s in.mesh out.mesh || exit; done");
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_checked_fixture(tests, copy_release, NULL);
    tcase_add_loop_test(tests, an_example_runs_and_reports_every_key, 0, JOB_COUNT);
    tcase_add_test(tests, the_jobs_of_the_makefile_run);
    tcase_add_test(tests, the_jobs_of_the_solvers_run);
}
