/* For tests that run the program as a user would:
 *
 *     START_TEST(smoothing_converges) {
 *         cli_ok("mmadapt generate square -n 8 --jitter 0.2 -o a.msh");
 *         cli_ok("mmadapt a.msh --report r.json");
 *         ck_assert_str_eq(cli_text("r.json", "solver.converged"), "true");
 *         ck_assert_double_lt(cli_number("r.json", "after.q_eq.rms"), 1.1);
 *         cli_fails(1, "b.msh: cannot", "mmadapt b.msh");
 *     }
 *
 *     void add_tests(TCase *tests) {
 *         cli_fixture(tests);
 *         tcase_add_test(tests, smoothing_converges);
 *     }
 *
 * What these functions return lasts until the test ends, and is not the caller's to free. */
#pragma once

#include "base/types.h"
#include "support/suite.h"

#define CLI_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

/* Runs each test in an empty directory of its own, with `mmadapt` on the PATH and the project's
 * top directory in $ROOT. The directory of a test that fails is kept. */
void cli_fixture(TCase *tests);

typedef struct {
    int status; /* The exit code, or 128 plus the signal. */
    const char *out, *err;
} Outcome;

/* Runs a line of sh, with nothing on its standard input. */
Outcome cli_run(const char *format, ...) CLI_PRINTF(1);

/* Asserts that it succeeds. */
Outcome cli_ok(const char *format, ...) CLI_PRINTF(1);

/* Asserts that it exits with `status`, and that standard error, warnings apart, is one line that
 * holds `words`. */
Outcome cli_fails(int status, const char *words, const char *format, ...) CLI_PRINTF(3);

#define ASSERT_HOLDS(text, words) cli_assert_holds(text, words, __FILE__, __LINE__)
void cli_assert_holds(const char *text, const char *words, const char *file, int line);

const char *cli_format(const char *format, ...) CLI_PRINTF(1);

void cli_write(const char *path, const char *text);
void cli_write_bytes(const char *path, const void *bytes, size_t size);
const char *cli_read(const char *path);
bool cli_exists(const char *path);
bool cli_same_files(const char *path, const char *other);

/* Values in a JSON or YAML file, by a key such as "after.q_eq.rms" or "warnings.0". All but
 * cli_has assert that the key is there. */
bool cli_has(const char *path, const char *key);
const char *cli_text(const char *path, const char *key);
double cli_number(const char *path, const char *key);
Count cli_count(const char *path, const char *key); /* The length of a list. */
