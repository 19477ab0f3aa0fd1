/* A wrong job gets its line, its cause and a remedy. */
#include "base/random.h"
#include "job/job.h"
#include "job/parse.h"
#include "support/cli.h"

#include <stdlib.h>

static Status try_job(const char *text, const char *setting, const char **error) {
    cli_write("j.yaml", text);
    Job job;
    Log log = {0};
    const Status status = job_load(&job, "j.yaml", &setting, setting != NULL, &log);
    *error = cli_format("%s", log.error);
    job_free(&job);
    log_free(&log);
    return status;
}

static void assert_refused(const char *text, const char *setting, const char *words) {
    const char *error = NULL;
    ck_assert_msg(try_job(text, setting, &error) == STATUS_USAGE, "%.200s is taken", text);
    ASSERT_HOLDS(error, words);
}

static const char *const wrong_jobs[][2] = {
    {"\nthta: 0.2", "j.yaml:2: unknown key 'thta'; did you mean 'theta'?"},
    {"metric:\n  type: identity\n  smothing: 1", ":3: unknown key 'metric.smothing'; did you mean"},
    {"smoothing: 1", "did you mean 'metric.smoothing'?"},
    {"metric: {tau: 1}", "did you mean 'tau', at the top level?"},
    {"fields: {qqqqqq: 1}", "the keys here are transfer, files"},
    {"functional: winslo", "did you mean 'winslow'?"},
    {"boundary: {default: move}", "choose slide or fixed"},
    {"reference: equilaterl", "did you mean 'equilateral'?"},
    {"tau: 1\ntau: 2", "j.yaml:2: 'tau' is given twice, first on line 1"},
    {"tau: 1\nTau: 2", "j.yaml:2: 'Tau' is given twice"},
    {"tau:", "'tau' has no value"},
    {"tau: 0", "it must be above 0"},
    {"tau: nan", "it must be above 0"},
    {"tau: 1/0", "it must be above 0"},
    {"tau: [1]", "'tau' is a list"},
    {"tau: x", "varies in space"},
    {"tau: 0,1", "decimal point"},
    {"require: {q_eq: 1,2}", "decimal point"},
    {"require: {q_eq:1.2}", "space after the colon"},
    {"t_end: stedy", "give a number or 'steady'"},
    {"dt: 0", "above 0, or auto"},
    {"max_steps: 2.5", "a whole number"},
    {"max_steps: 1e300", "a whole number"},
    {"p: 2\ntheta: -1", "j.yaml:2: theta is -1"},
    {"theta: 0.2\np: 0", "j.yaml:2: p is 0"},
    {"theta: [1, 1, 1, 1]", "one number for huang"},
    {"functional: huang-russell\ntheta: 0.3", "a list of four"},
    {"nu: 1", "'nu' does not go with functional huang"},
    {"objective: error", "needs a function"},
    {"require: {error: 1}", "needs a function"},
    {"require: {converged: maybe}", "true or false"},
    {"constants: {x: 1}", "'x' is a variable"},
    {"constants: {a: b, b: 1}", "unknown name 'b'"},
    {"constants: [1]", "must be a map"},
    {"metric: hessian", "write it as {type: ...}"},
    {"metric: {u: x}", "choose type hessian, gradient or arclength"},
    {"\nmetric: {type: hessian}", "j.yaml:2: 'metric.u' is missing"},
    {"metric:\n  type: hessian\n  u: sin(x", "j.yaml:3: metric.u: "},
    {"metric: {type: hessian, u: atan2(y, x)}", "has a comma in quotes"},
    {"metric: {type: hessian, u: pressure}", "{name: pressure}"},
    {"metric: {type: hessian, u: flow.sol}", "{file: flow.sol}"},
    {"metric: {type: hessian, u: {}}", "names no field"},
    {"metric: {type: hessian, u: {file: a.sol, index: 0}}", "from 1 to"},
    {"metric: {type: hessian, u: x, alpha: 0}", "auto, hkr15 or a number above 0"},
    {"metric: {type: size, value: [1, 2]}", "is a list"},
    {"metric: {type: tensor, value: [[1, 0], [0]]}", "a square matrix"},
    {"metric: {type: tensor, value: [1, 0, 0, 1]}", "a square matrix"},
    {"metric: {max_aspect: 0.5}", "at least 1"},
    {"boundary: {rules: [{mode: fixed}]}", "selects nothing"},
    {"boundary: {rules: [{group: a}]}", "has no 'mode'"},
    {"boundary: {rules: [{group: [], mode: fixed}]}", "has 0 values"},
    {"boundary: {rules: [{near: [1, 2, 3, 4], mode: fixed}]}", "a point"},
    {"boundary: {rules: [{near: 1, dim: 1, mode: fixed}]}", "narrows a 'group'"},
    {"boundary: {rules: [{group: a, mode: move}]}", "displacement' is missing"},
    {"boundary: {rules: [{group: a, mode: fixed, displacement: 1}]}", "choose mode move"},
    {"fields: {files: [{input: a.sol}]}", "'fields.files.output' is missing"},
    {"- tau: 1", "this is not a job"},
    {"tau=1", "this is not a job"},
    {"metric:\n\ttype: identity", "j.yaml:2: invalid YAML"},
    {"metric:\n\ttype: identity", "not tabs"},
    {"metric: {type: identity\ntau: 1", "from line 1"},
    {"mesh: \"C:\\meshes\\a.msh\"", "write / in a path"},
    {"\nmesh: caf\xe9.msh", "j.yaml:2: 'caf"},
    {"mesh: \"a\\0b\"", "not UTF-8 text"},
    {"tau: 1\n\x01", "j.yaml:2: this is not text"},
    {"tau: 1\n---\ntau: 2", "j.yaml:3: a second YAML document"},
    {"metric: &a [*a]", "no anchor"},
    {"surface: ! (x < 1)", "for a tag"},
    {"<<: 1", "merges maps"},
    {"[a]: 1", "where a key should"},
};

START_TEST(a_wrong_job_is_explained) {
    for (Count i = 0; i < COUNT_OF(wrong_jobs); i++) {
        assert_refused(wrong_jobs[i][0], NULL, wrong_jobs[i][1]);
    }
}

START_TEST(a_wrong_setting_is_explained) {
    assert_refused("", "tau", "--set tau: not KEY=VALUE");
    assert_refused("", "=1", "not KEY=VALUE");
    assert_refused("", "tau=", "--set tau: 'tau' has no value");
    assert_refused("", "tua=1", "--set tua: unknown key 'tua'; did you mean 'tau'?");
    assert_refused("", "metric.typ=size", "did you mean 'type'?");
    assert_refused("", "metric={", "--set metric: invalid YAML");
    assert_refused("tau: 1", "tau.a=1", "--set tau.a: 'tau' is a map");
    assert_refused("metric: {type: identity}", "metric.2.type=size", "the list has 1 item");
    assert_refused("functional: winslow", "theta=0.2", "--set theta: 'theta' does not go with");
}

/* The format may use the number of its turn, and of the one before. */
static const char *repeated(const char *head, const char *format, int count) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    fputs(head, stream);
    for (int i = 1; i <= count; i++) {
        fprintf(stream, format, i, i - 1);
    }
    fclose(stream);
    const char *kept = cli_format("%s", text);
    free(text);
    return kept;
}

START_TEST(limits_are_stated) {
    assert_refused(repeated("tau: ", "[", 100000), NULL, "more than 32 deep");
    assert_refused(repeated("a0: &a0 1\n", "a%1$d: &a%1$d [*a%2$d]\n", 40), NULL, "32 deep");
    assert_refused(repeated("a0: &a0 1\n", "a%1$d: &a%1$d [*a%2$d, *a%2$d, *a%2$d]\n", 25), NULL,
                   "more than 500000 values");
    assert_refused(repeated(cli_format("- &a '%9000d'\n", 1), "- *a\n", 1000), NULL,
                   "aliases repeat");
    assert_refused(repeated("", "k%d: 1\n", PARSE_MAX_KEYS + 1), NULL, "more than 2000 keys");
    assert_refused(repeated("", "- &a%d 1\n", PARSE_MAX_ANCHORS + 1), NULL, "2000 anchors");
    assert_refused(repeated("", "#%1022d\n", PARSE_MAX_BYTES / 1024 + 1), NULL, "j.yaml: ");
    assert_refused("", cli_format("%s=1", repeated("a", ".a", 40)), "so deep");

    const char *error = NULL;
    const char *many = repeated("boundary:\n rules:\n", " - {near: [%d, 0], mode: fixed}\n", 5000);
    ck_assert_int_eq(try_job(many, NULL, &error), STATUS_OK);
}

START_TEST(a_damaged_job_is_taken_or_placed) {
    static const char whole[] =
        "constants: {R: 3}\ntheta: 1/3\nmetric:\n  - &m {type: tensor, value: [[R, 0], [0, 1]]}\n"
        "  - *m\n  - {type: hessian, u: {file: a.sol}}\nboundary:\n  rules:\n"
        "    - {group: [a, 3], mode: move, displacement: [0, x]}\nrequire: {q_eq: 2}\n";
    static const char marks[] = "{}[],:-&*!|>'\"#?~ \n\t0e\xe9";
    uint64_t state = 1;
    for (int round = 0; round < 1000; round++) {
        char text[sizeof whole];
        memcpy(text, whole, sizeof whole);
        for (int hit = 0; hit <= round % 3; hit++) {
            const uint64_t bits = random_bits(&state);
            text[bits % (sizeof whole - 1)] = marks[(bits >> 32) % (sizeof marks - 1)];
        }
        const char *error = NULL;
        const Status status = try_job(text, NULL, &error);
        ck_assert_msg(status == STATUS_OK ||
                          (status == STATUS_USAGE && strstr(error, "j.yaml:") == error),
                      "%s: %s", text, error);
    }
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, a_wrong_job_is_explained);
    tcase_add_test(tests, a_wrong_setting_is_explained);
    tcase_add_test(tests, limits_are_stated);
    tcase_add_test(tests, a_damaged_job_is_taken_or_placed);
}
