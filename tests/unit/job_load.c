/* Jobs as people write them, --set, and the way back to text. */
#include "job/job.h"
#include "support/cli.h"

#include <stdlib.h>

static Job job;
static Log messages;

static void release(void) {
    job_free(&job);
    log_free(&messages);
}

#define LOAD(path, ...)                                                                            \
    load(path, (const char *[]){NULL, __VA_ARGS__} + 1,                                            \
         COUNT_OF(((const char *[]){NULL, __VA_ARGS__})) - 1)

static void load(const char *path, const char *const *settings, Count count) {
    release();
    ck_assert_msg(job_load(&job, path, settings, count, &messages) == STATUS_OK, "%s",
                  messages.error);
}

static void load_text(const char *text) {
    cli_write("job.yaml", text);
    load("job.yaml", NULL, 0);
}

static const char *printed(void (*write)(const Node *, FILE *)) {
    Pool pool = {0};
    FILE *file = fopen("printed", "w");
    ck_assert_ptr_nonnull(file);
    write(job_describe(&job, NULL, &pool), file);
    fclose(file);
    pool_free(&pool);
    return cli_read("printed");
}

static const char every_key[] =
    "mesh: a.msh\n"
    "output: 'out: #1.msh'\n"
    "constants: {R: 30, r: R/7, tiny: 1e-9}\n"
    "functional: huang-russell\n"
    "theta: [1/3, 0.25, 1, 0.1]\n"
    "p: 1.75\n"
    "nu: 2\n"
    "reference: ../r.mesh\n"
    "objective: error\n"
    "integrator: rk45\n"
    "formulation: x\n"
    "tau: 0.1\n"
    "t_end: 2\n"
    "dt: 1e-3\n"
    "tolerance: 1e-5\n"
    "max_steps: 1e3\n"
    "time_limit: 2*60\n"
    "coarse: /c.msh\n"
    "metric:\n"
    "  - {type: hessian, u: 'tanh(R*x)', norm: H1, alpha: 0.5, recovery: least-squares}\n"
    "  - {type: hessian, u: {name: 'true', component: y}, alpha: hkr15, smoothing: 3}\n"
    "  - {type: tensor, value: [[1 + x, 0], [0, 2]], max_aspect: 10, max_size_ratio: 20}\n"
    "  - {type: size, value: {file: h.sol, index: 2, mesh: h.mesh}}\n"
    "  - {type: gradient, u: x, c: 4}\n"
    "  - {type: curvature, anisotropic: yes}\n"
    "surface: x^2 + y^2 + z^2 - 1\n"
    "boundary:\n"
    "  default: fixed\n"
    "  feature_angle: 25\n"
    "  geometry: facets\n"
    "  rules:\n"
    "    - {group: [inlet, 3, 'a \"b\" \\ \xc3\xa9'], dim: 1, mode: fixed}\n"
    "    - {group: 3, surface: x^2 + y^2 - 1}\n"
    "    - {near: [1, 1/3], mode: fixed}\n"
    "    - {where: x < 0.1, mode: move, displacement: [0, 0.1*x]}\n"
    "    - {group: wing, mode: move, displacement: {file: d.sol}}\n"
    "fields: {transfer: conservative, files: [{input: f.sol, output: g.sol}]}\n"
    "require: {converged: true, q_eq: 1.2, q_ali: 1.3, q_geo: 4, q_shape: 5, min_angle: 10,\n"
    "          max_angle: 170, min_volume: 0, inverted: 0, error: 1e-3, max_drift: 0.01}\n";

START_TEST(no_job_gives_the_defaults) {
    load(NULL, NULL, 0);
    const char *defaults = printed(tree_write_yaml);
    ck_assert_int_eq(job.functional.kind, FUNCTIONAL_HUANG);
    ck_assert(job.functional.theta[0] == 1.0 / 3 && job.functional.p == 1.5);
    ck_assert(job.flow.tau == 0.01 && isinf(job.flow.t_end));
    ck_assert(job.metric_count == 1 && job.metrics[0].type == METRIC_IDENTITY);
    ck_assert(job.boundary.mode == BOUNDARY_SLIDE && job.boundary.feature_angle == 40);
    ck_assert(!job.require.converged && isnan(job.require.q_eq));

    const char *const empty[] = {
        "", "\n", "# nothing\n", "---\n", "null\n", "{}", "metric:\nrequire:\ntau: ~\n"};
    for (Count i = 0; i < COUNT_OF(empty); i++) {
        load_text(empty[i]);
        ck_assert_str_eq(printed(tree_write_yaml), defaults);
        ck_assert_int_eq(messages.warning_count, i < 5);
    }
}

START_TEST(every_key_reaches_its_member) {
    cli_ok("mkdir d");
    cli_write("d/job.yaml", every_key);
    load("d/job.yaml", NULL, 0);
    ck_assert_str_eq(job.mesh, "d/a.msh");
    ck_assert_str_eq(job.reference.file, "d/../r.mesh");
    ck_assert_str_eq(job.coarse, "/c.msh");
    ck_assert(job.constants.items[1].value == 30.0 / 7);
    ck_assert(job.functional.kind == FUNCTIONAL_HUANG_RUSSELL && job.functional.theta[1] == 0.25);
    ck_assert(job.functional.p == 1.75 && job.functional.nu == 2);
    ck_assert(job.reference.kind == REFERENCE_FILE && job.objective == OBJECTIVE_ERROR);
    ck_assert(job.flow.integrator == INTEGRATOR_RK45 && job.flow.formulation == FORMULATION_X);
    ck_assert(job.flow.tau == 0.1 && job.flow.t_end == 2 && job.flow.dt == 1e-3);
    ck_assert(job.flow.tolerance == 1e-5 && job.flow.max_steps == 1000);
    ck_assert(job.flow.time_limit == 120);

    const MetricOptions *m = job.metrics;
    ck_assert_int_eq(job.metric_count, 6);
    ck_assert(m[0].norm == NORM_H1 && m[0].alpha_rule == ALPHA_NUMBER && m[0].alpha == 0.5);
    ck_assert(m[0].recovery == RECOVERY_LEAST_SQUARES && m[1].alpha_rule == ALPHA_HKR15);
    ck_assert(m[1].source.size == 0 && m[1].source.request.component == 2 && m[1].smoothing == 3);
    ck_assert(m[2].source.size == 2 && m[2].max_aspect == 10 && m[2].max_size_ratio == 20);
    ck_assert_str_eq(expr_text(m[2].source.expr[1][1]), "2");
    ck_assert_str_eq(m[3].source.request.mesh, "d/h.mesh");
    ck_assert_str_eq(m[3].place, "d/job.yaml:23");
    ck_assert(m[4].c == 4 && m[5].anisotropic);

    const BoundaryRule *rules = job.boundary.rules;
    ck_assert(job.boundary.mode == BOUNDARY_FIXED && job.boundary.shape == BOUNDARY_FACETS);
    ck_assert_str_eq(job.boundary.surface_place, "d/job.yaml:26");
    ck_assert(job.boundary.rule_count == 5 && rules[0].group_count == 3 && rules[0].dim == 1);
    ck_assert(rules[1].mode == BOUNDARY_SLIDE && rules[1].surface && rules[1].dim == -1);
    ck_assert(rules[2].near_count == 2 && rules[2].near[1] == 1.0 / 3);
    ck_assert(rules[3].where && rules[3].displacement_count == 2);
    ck_assert_str_eq(job.rules[4].displacement.file, "d/d.sol");
    ck_assert(job.fields.mode == TRANSFER_CONSERVATIVE && job.fields.file_count == 1);
    ck_assert(job.require.converged && job.require.q_geo == 4 && job.require.max_angle == 170);
}

START_TEST(a_printed_job_is_the_same_job) {
    load_text(_i == 0 ? every_key : "");
    const char *yaml = printed(tree_write_yaml);
    const char *json = printed(tree_write_json);
    load_text(yaml);
    ck_assert_str_eq(printed(tree_write_json), json);
    load_text(json);
    ck_assert_str_eq(printed(tree_write_yaml), yaml);
    ck_assert(job.functional.theta[0] == 1.0 / 3);
    if (_i == 0) {
        ck_assert_str_eq(job.output, "out: #1.msh");
        ck_assert_str_eq(job.boundary.rules[0].groups[2], "a \"b\" \\ \xc3\xa9");
        ASSERT_HOLDS(yaml, "name: \"true\"");
        ASSERT_HOLDS(yaml, "tiny: 1.0e-");
    }
}

START_TEST(auto_follows_the_metric) {
    static const struct {
        const char *setting;
        ReferenceKind kind;
    } cases[] = {
        {"reference=auto", REFERENCE_GRADED},
        {"metric={type: size, value: 1}", REFERENCE_EQUILATERAL},
        {"metric={type: tensor, value: 1}", REFERENCE_EQUILATERAL},
        {"metric.type=curvature", REFERENCE_EQUILATERAL},
        {"metric={type: scalar, value: 1}", REFERENCE_INPUT},
        {"metric=[{type: hessian, u: x}, {type: identity}]", REFERENCE_INPUT},
        {"metric=[{type: hessian, u: x}, {type: size, value: 1}]", REFERENCE_EQUILATERAL},
        {"boundary.rules={group: 1, mode: move, displacement: 1}", REFERENCE_INPUT},
    };
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        LOAD(NULL, cases[i].setting);
        ck_assert_msg(job.reference.kind == cases[i].kind, "%s", cases[i].setting);
    }
    LOAD(NULL, "integrator=li-tang-zhang");
    ck_assert_int_eq(job.functional.kind, FUNCTIONAL_WINSLOW);
    LOAD(NULL, "integrator=li-tang-zhang", "functional=huang");
    ck_assert_int_eq(job.functional.kind, FUNCTIONAL_HUANG);
}

START_TEST(settings_override_the_file) {
    cli_ok("mkdir d");
    cli_write("d/job.yaml", every_key);
    LOAD("d/job.yaml", "TAU=1", "tau=R", "constants.R=14", "mesh=b.msh", "t_end=null",
         "metric.smoothing=7", "metric.4.c=9", "theta[3]=0.2", "boundary.rules.5.near=0",
         "boundary.rules.5.mode=fixed", "require=", "metric.0.u=atan2(y, x) >= 1");
    ck_assert(job.flow.tau == 14 && job.constants.items[1].value == 2);
    ck_assert_str_eq(job.mesh, "b.msh");
    ck_assert_str_eq(job.fields.files[0].input, "d/f.sol");
    ck_assert(isinf(job.flow.t_end) && job.functional.theta[3] == 0.2);
    ck_assert(job.metrics[0].smoothing == 7 && job.metrics[5].smoothing == 7);
    ck_assert(job.metrics[4].c == 9 && job.boundary.rule_count == 6 && isnan(job.require.q_eq));
    ck_assert_str_eq(expr_text(job.metrics[0].source.expr[0][0]), "atan2(y, x) >= 1");

    cli_write("job.yaml", "theta: 0.2\nmetric: {type: hessian, u: x, norm: H1}\n");
    LOAD("job.yaml", "functional=winslow", "metric.type=gradient");
    ck_assert_int_eq(messages.warning_count, 2);
    ck_assert_str_eq(messages.warnings[0],
                     "job.yaml:1: 'theta' is ignored with functional winslow");
}

static void write_wide(const char *text, int width, bool big_endian, bool marked) {
    char bytes[1024] = {0};
    size_t size = 0;
    for (Count i = marked ? -1 : 0; i < (Count)strlen(text); i++) {
        const int code = i < 0 ? 0xfeff : text[i];
        for (int k = 0; k < width; k++) {
            bytes[size++] = (char)(code >> 8 * (big_endian ? width - 1 - k : k));
        }
    }
    cli_write_bytes("job.yaml", bytes, size);
}

START_TEST(a_job_may_be_saved_in_any_way) {
    static const char clean[] = "theta: 0.25\nmetric:\n  type: hessian\n  u: x\n  norm: H1\n";
    static const char *const others[] = {
        "\xef\xbb\xbftheta: 0.25\r\nmetric:\r\n  type: hessian\r\n  u: x\r\n  norm: H1\r\n\x1a",
        "theta: 0.25\rmetric:\r  type: hessian\r  u: x\r  norm: H1",
        "THETA: 1/4\nMetric: {Type: HESSIAN, U: x, norm: h1}\n",
        "theta: '2.5E-1' # 90\xb0 in Latin-1\nmetric: {type: \"hessian\", u: x, norm: H1}\n",
        "theta:\xc2\xa0.25\nmetric:\n\xc2\xa0\xc2\xa0type: hessian\n  u: x\n  norm: H1\n",
        "%YAML 1.1\n---\nmetric: [{<<: {type: hessian, u: y, norm: H1}, u: x}]\ntheta: 0.25\n---\n",
    };
    load_text(clean);
    const char *expected = printed(tree_write_yaml);
    for (Count i = 0; i < COUNT_OF(others); i++) {
        load_text(others[i]);
        ck_assert_str_eq(printed(tree_write_yaml), expected);
    }
    for (int form = 0; form < 8; form++) {
        write_wide(clean, form & 1 ? 4 : 2, form & 2, form & 4);
        load("job.yaml", NULL, 0);
        ck_assert_str_eq(printed(tree_write_yaml), expected);
    }
}

START_TEST(an_alias_is_a_copy) {
    cli_write("job.yaml", "metric: [&m {type: gradient, u: x}, *m, {<<: *m, c: 5}]");
    LOAD("job.yaml", "metric.0.c=2");
    ck_assert(job.metrics[0].c == 2 && job.metrics[1].c == 1 && job.metrics[2].c == 5);
}

START_TEST(merged_constants_stand_outside_the_order) {
    static const char *const jobs[] = {
        "constants: {<<: {a: 1}, b: 2*a}", "constants: {b: 2*a, <<: {a: 1}}",
        "constants: {<<: {a: 7, b: 2*a}, a: 1}", "constants: {<<: {e: 1}, b: 2*e}",
        "constants: {<<: [{c: a}, {a: 1}], b: 2*c}"};
    for (Count i = 0; i < COUNT_OF(jobs); i++) {
        load_text(cli_format("%s\ntau: b\n", jobs[i]));
        ck_assert_double_eq(job.flow.tau, 2);
        load_text(printed(tree_write_yaml));
    }
    cli_write("job.yaml", "constants: {<<: {a: b}, b: a}");
    release();
    ck_assert_int_eq(job_load(&job, "job.yaml", NULL, 0, &messages), STATUS_USAGE);
}
END_TEST

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_checked_fixture(tests, NULL, release);
    tcase_add_test(tests, no_job_gives_the_defaults);
    tcase_add_test(tests, every_key_reaches_its_member);
    tcase_add_loop_test(tests, a_printed_job_is_the_same_job, 0, 2);
    tcase_add_test(tests, auto_follows_the_metric);
    tcase_add_test(tests, settings_override_the_file);
    tcase_add_test(tests, a_job_may_be_saved_in_any_way);
    tcase_add_test(tests, an_alias_is_a_copy);
    tcase_add_test(tests, merged_constants_stand_outside_the_order);
}
