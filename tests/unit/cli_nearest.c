/* `transfer: nearest`, `fields.rules`, and data of whole numbers. */
#include "support/cli.h"
#include "support/nodes.h"

#include <math.h>

#define ADAPT "mmadapt in.msh -s 'metric={type: hessian, u: tanh(12*(x + 0.5*y - 0.7))}'"

enum { FLAG, MATERIAL, LAYER, HEAT, NUMBER };

static double material(const double *p) {
    return p[0] < 0.4 ? 1 : p[1] < 0.5 ? 2 : 7;
}

/* A vertex on a wall takes its value from the wall. */
static bool is_on_wall(const double *p) {
    return p[0] == 0 || p[0] == 1 || p[1] == 0 || p[1] == 1;
}

static void centroid(const Document *mesh, Count cell, double *p) {
    const Index *corner = mesh->elements[SHAPE_TRIANGLE].vertices + 3 * cell;
    for (int k = 0; k < 3; k++) {
        p[k] = 0;
        for (int i = 0; i < 3; i++) {
            p[k] += mesh->x[3 * corner[i] + k] / 3;
        }
    }
}

static void add_view(FILE *file, const Document *mesh, int view) {
    static const char *const names[] = {"flag", "Material", "layer", "heat", "number"};
    const Elements *cells = &mesh->elements[SHAPE_TRIANGLE];
    const bool on_cells = view == MATERIAL || view == LAYER;
    const char *section = !on_cells       ? "NodeData"
                          : view == LAYER ? "ElementNodeData"
                                          : "ElementData";
    const Count rows = on_cells ? cells->count : mesh->vertex_count;
    fprintf(file, "$%s\n1\n\"%s\"\n1\n0\n3\n0\n1\n%td\n", section, names[view], rows);
    for (Count i = 0; i < rows; i++) {
        double p[3];
        on_cells ? centroid(mesh, i, p) : (void)COPY(p, mesh->x + 3 * i, 3);
        const double value = view == HEAT ? p[0] : view == NUMBER ? (double)i : material(p);
        fprintf(file, "%lld ", (long long)(on_cells ? elements_number(cells, i) : i + 1));
        view == LAYER ? fprintf(file, "3 %g %g %g\n", value, value, value)
                      : fprintf(file, "%.17g\n", value);
    }
    fprintf(file, "$End%s\n", section);
}

static void make_mesh(void) {
    cli_ok("mmadapt generate square -n 20 --jitter 0.1 -o in.msh");
    Document mesh = nodes_read("in.msh");
    FILE *file = fopen("in.msh", "a");
    ck_assert_ptr_nonnull(file);
    for (int view = FLAG; view <= NUMBER; view++) {
        add_view(file, &mesh, view);
    }
    fclose(file);
    document_free(&mesh);
}

/* How many values of a view of the output are no material's number. */
static Count strangers(int view) {
    Document out = nodes_read("in.o.msh");
    const Data *data = &out.data[view];
    Count count = 0;
    for (Count i = 0; i < data->row_count * (view == LAYER ? 3 : 1); i++) {
        count += data->values[i] != 1 && data->values[i] != 2 && data->values[i] != 7;
    }
    document_free(&out);
    return count;
}

START_TEST(whole_numbers_stay_whole_and_in_place) {
    cli_ok(ADAPT);
    ck_assert_int_eq(strangers(FLAG) + strangers(MATERIAL) + strangers(LAYER), 0);
    Document in = nodes_read("in.msh"), out = nodes_read("in.o.msh");
    Count changed = 0;
    for (Count c = 0; c < out.data[MATERIAL].row_count; c++) {
        double p[3];
        centroid(&out, c, p);
        const double value = out.data[MATERIAL].values[c];
        ck_assert(value == material(p) || fabs(p[0] - 0.4) < 0.05 || fabs(p[1] - 0.5) < 0.05);
        for (int i = 0; i < 3; i++) {
            ck_assert_double_eq(out.data[LAYER].values[3 * c + i], value);
        }
        changed += value != in.data[MATERIAL].values[c];
    }
    ck_assert_int_gt(changed, 20);
    for (Count v = 0; v < out.vertex_count; v++) {
        const double *p = out.x + 3 * v, *q = in.x + 3 * (Count)out.data[NUMBER].values[v];
        for (const double *other = in.x; other < in.x + 3 * in.vertex_count; other += 3) {
            ck_assert((is_on_wall(in.x + 3 * v) && !is_on_wall(other)) ||
                      hypot(p[0] - q[0], p[1] - q[1]) <=
                          hypot(p[0] - other[0], p[1] - other[1]) + 1e-12);
        }
        ck_assert(is_on_wall(q) || !is_on_wall(in.x + 3 * v));
        ck_assert_double_eq_tol(out.data[HEAT].values[v], p[0], 1e-12);
    }
    document_free(&in);
    document_free(&out);
}

START_TEST(a_later_rule_wins_over_an_earlier_and_over_the_default) {
    cli_ok(ADAPT " -s 'fields={transfer: linear, rules: [{name: material, transfer: linear}, "
                 "{name: material, transfer: nearest}]}' --report r.json");
    ck_assert_int_gt(strangers(FLAG), 0);
    ck_assert_int_eq(strangers(MATERIAL), 0);
    ck_assert_str_eq(cli_text("r.json", "job.fields.rules.1.transfer"), "nearest");

    cli_ok(ADAPT " -s 'fields={transfer: keep, rules: {name: flag, transfer: conservative}}'");
    ck_assert_int_gt(strangers(FLAG), 0);
    Document out = nodes_read("in.o.msh");
    ck_assert_double_eq(out.data[NUMBER].values[200], 200);
    document_free(&out);
    cli_fails(2, "did you mean \"Material\"",
              ADAPT " -s 'fields.rules={name: materail, transfer: keep}'");
}

START_TEST(a_field_with_no_name_goes_by_its_place) {
    cli_ok("mmadapt convert in.msh -o in.sol");
    const char *files = "-s 'fields.files={input: in.sol, output: out.sol}'";
    cli_ok(ADAPT " %s -s 'fields.rules={name: field_1, transfer: keep}'", files);
    Log log = {0};
    Document in, out;
    ck_assert(!document_read_any(&in, "in.sol", &log) && !document_read_any(&out, "out.sol", &log));
    ck_assert_mem_eq(in.data[0].values, out.data[0].values, 441 * sizeof(double));
    ck_assert_mem_ne(in.data[1].values, out.data[1].values, 441 * sizeof(double));
    document_free(&in);
    document_free(&out);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_checked_fixture(tests, make_mesh, NULL);
    tcase_add_test(tests, whole_numbers_stay_whole_and_in_place);
    tcase_add_test(tests, a_later_rule_wins_over_an_earlier_and_over_the_default);
    tcase_add_test(tests, a_field_with_no_name_goes_by_its_place);
}
