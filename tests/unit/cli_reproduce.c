/* Holds the small sizes of the papers' examples to their figures. */
#include "support/cli.h"

START_TEST(the_quick_rows_reach_their_figures) {
    const Outcome outcome = cli_run("python3 \"$ROOT/tests/reproduce/reproduce.py\" --quick >all;"
                                    "status=$?; grep MISSED all | tr -s ' '; exit $status");
    ck_assert_msg(outcome.status == 0, "%s%s", outcome.out, outcome.err);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, the_quick_rows_reach_their_figures);
}
