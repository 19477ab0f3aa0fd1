/* Fields from files: as the source of a metric, and carried to the moved mesh. */
#include "mesh/mesh.h"
#include "support/cli.h"
#include "support/nodes.h"

#define FRONT "tanh(12*(x + 0.5*y - 0.7))"
#define ADAPT "-s metric.type=hessian -s 'metric.u=" FRONT "'"

/* Writes the values at a point, and returns how many. */
typedef int (*Formula)(const double *p, double *values);

static int front(const double *p, double *values) {
    values[0] = tanh(12 * (p[0] + 0.5 * p[1] - 0.7));
    return 1;
}

static int plane(const double *p, double *values) {
    values[0] = 2 + p[0] - 3 * p[1] + p[2];
    return 1;
}

static int plane_then_vector(const double *p, double *values) {
    plane(p, values);
    values[1] = p[1];
    return 2 + front(p, values + 2);
}

#define TENSOR "[[4+9*x, 1, 2*y], [1, 3, 0.5], [2*y, 0.5, 2+z]]"

static int medit_tensor(const double *p, double *values) {
    COPY(values, ((const double[]){4 + 9 * p[0], 1, 3, 2 * p[1], 0.5, 2 + p[2]}), 6);
    return 6;
}

static int gmsh_tensor(const double *p, double *values) {
    COPY(values, ((const double[]){4 + 9 * p[0], 1, 2 * p[1], 1, 3, 0.5, 2 * p[1], 0.5, 2 + p[2]}),
         9);
    return 9;
}

/* Row i is at a vertex, or at the centroid of a cell. */
static int row_values(const Document *mesh, bool on_cells, Count i, Formula formula,
                      double *values) {
    const int corners = on_cells ? document_dim(mesh) + 1 : 1;
    double p[3] = {0};
    for (int j = 0; j < 3 * corners; j++) {
        const Count v = on_cells ? mesh->elements[corners - 1].vertices[i * corners + j / 3] : i;
        p[j % 3] += mesh->x[3 * v + j % 3] / corners;
    }
    return formula(p, values);
}

/* Appends to `path` a Medit solution when `kinds` gives its field types, and else a Gmsh view. */
static void add_data(const char *path, const char *mesh_path, const char *kinds, const char *name,
                     bool on_cells, Formula formula) {
    Document mesh = nodes_read(mesh_path);
    const Elements *cells = &mesh.elements[document_dim(&mesh)];
    const Count rows = on_cells ? cells->count : mesh.vertex_count;
    const char *section = on_cells ? "ElementData" : "NodeData";
    double values[9];
    const int width = row_values(&mesh, on_cells, 0, formula, values);
    FILE *file = fopen(path, "a");
    ck_assert_ptr_nonnull(file);
    if (kinds) {
        fprintf(file, "MeshVersionFormatted 2\nDimension %d\nSolAt%s\n%td\n%s\n",
                document_dim(&mesh), on_cells ? "Triangles" : "Vertices", rows, kinds);
    } else {
        fprintf(file, "$%s\n1\n\"%s\"\n1\n0\n3\n0\n%d\n%td\n", section, name, width, rows);
    }
    for (Count i = 0; i < rows; i++) {
        if (!kinds) {
            fprintf(file, "%lld",
                    (long long)(on_cells ? elements_number(cells, i)
                                         : document_vertex_number(&mesh, i)));
        }
        row_values(&mesh, on_cells, i, formula, values);
        for (int k = 0; k < width; k++) {
            fprintf(file, " %.17g", values[k]);
        }
        fputc('\n', file);
    }
    fprintf(file, "%sEnd%s\n", kinds ? "" : "$", kinds ? "" : section);
    ck_assert_int_eq(fclose(file), 0);
    document_free(&mesh);
}

static void adapt(const char *mesh, const char *metric, const char *output) {
    cli_write("job.yaml", cli_format("metric: %s\n", metric));
    cli_ok("mmadapt %s job.yaml -o %s --report r.json", mesh, output);
}

static double true_error(const char *mesh) {
    cli_ok("mmadapt quality %s " ADAPT " --report q.json", mesh);
    return cli_number("q.json", "before.error.l2");
}

START_TEST(a_field_serves_as_u_from_every_source) {
    static const char *const sources[] = {"{name: front}",
                                          "{name: On Cells}",
                                          "{file: a.sol, index: 2, component: 2}",
                                          "{file: cells.sol}",
                                          "{file: other.sol, mesh: other.mesh}",
                                          "{file: other.msh}"};
    cli_ok("mmadapt generate square -n 20 --jitter 0.2 -o a.msh");
    cli_ok("mmadapt generate crisscross -n 24 --map '1.2*x-0.1;1.1*y' -o other.msh");
    cli_ok("mmadapt convert other.msh -o other.mesh");
    add_data("a.msh", "a.msh", NULL, "plane", false, plane);
    add_data("a.msh", "a.msh", NULL, "front", false, front);
    add_data("a.msh", "a.msh", NULL, "on cells", true, front);
    add_data("a.sol", "a.msh", "2 1 2", NULL, false, plane_then_vector);
    add_data("cells.sol", "a.msh", "1 1", NULL, true, front);
    add_data("other.sol", "other.mesh", "1 1", NULL, false, front);
    add_data("other.msh", "other.msh", NULL, "u", false, front);
    const double before = true_error("a.msh");
    for (int i = 0; i < COUNT_OF(sources); i++) {
        adapt("a.msh", cli_format("{type: hessian, u: %s}", sources[i]), "b.msh");
        ck_assert_int_eq(cli_count("r.json", "warnings"), 0);
        ck_assert_msg(true_error("b.msh") < before / 2.5, "%s", sources[i]);
    }
    adapt("a.msh", "{type: hessian, u: {name: plane}}", "b.msh");
    ck_assert_double_eq(nodes_distance("a.msh", "b.msh"), 0);
}

START_TEST(tensors_are_read_in_each_format_s_order) {
    cli_ok("mmadapt generate cube -n 4 -o a.msh && cp a.msh b.msh");
    add_data("a.sol", "a.msh", "1 3", NULL, false, medit_tensor);
    add_data("b.msh", "a.msh", NULL, "m:metric", false, gmsh_tensor);
    adapt("a.msh", "{type: tensor, value: " TENSOR "}", "expression.msh");
    adapt("a.msh", "{type: tensor, value: {file: a.sol}}", "medit.msh");
    adapt("b.msh", "{type: tensor, value: {name: m}}", "gmsh.msh");
    ck_assert_double_gt(nodes_distance("a.msh", "expression.msh"), 0.01);
    ck_assert_double_lt(nodes_distance("medit.msh", "expression.msh"), 1e-8);
    ck_assert_double_lt(nodes_distance("gmsh.msh", "expression.msh"), 1e-8);
}

static int flat_tensor(const double *p, double *values) {
    COPY(values, ((const double[]){1 + 9 * p[0], p[2], 2}), 3);
    return 3;
}

START_TEST(a_mesh_in_another_plane_takes_a_flat_tensor_in_its_own_axes) {
    cli_ok("mmadapt generate square -n 8 --map 'x;0;y' -o a.msh");
    add_data("a.sol", "a.msh", "1 3", NULL, false, flat_tensor);
    adapt("a.msh", "{type: tensor, value: {file: a.sol}}", "field.msh");
    adapt("a.msh", "{type: tensor, value: [[1+9*x, 0, z], [0, 1, 0], [z, 0, 2]]}",
          "expression.msh");
    ck_assert_double_lt(nodes_distance("field.msh", "expression.msh"), 1e-8);
}

START_TEST(a_field_that_does_not_fit_is_refused) {
    static const struct {
        int status;
        const char *metric, *words;
    } cases[] = {
        {2, "hessian, u: {name: q}", "no field named \"q\"; it has \"p\""},
        {2, "hessian, u: {file: a.sol, index: 3}", "from 1 to 2"},
        {3, "hessian, u: {file: a.sol, index: 2}", "set `component`"},
        {3, "size, value: {name: p}", "not positive at vertex 7"},
        {3, "tensor, value: {name: p}", "type: size"},
        {3, "tensor, value: {file: indefinite.sol}", "not positive definite at vertex 2"},
        {3, "scalar, value: {file: nan.sol}", "not finite at vertex 3"},
        {3, "scalar, value: {file: short.sol}", "short.sol"},
        {1, "scalar, value: {file: none.sol}", "none.sol"},
    };
    cli_ok("mmadapt generate square -n 2 -o a.msh");
    add_data("a.msh", "a.msh", NULL, "p", false, plane);
    add_data("a.sol", "a.msh", "2 1 2", NULL, false, plane_then_vector);
    const char *head = "MeshVersionFormatted 2\nDimension 2\nSolAtVertices\n";
    cli_write("nan.sol", cli_format("%s9 1 1  1 1 nan 1 1 inf 1 1 1", head));
    cli_write("short.sol", cli_format("%s3 1 1  1 1 1", head));
    cli_write("indefinite.sol",
              cli_format("%s9 1 3  1 0 1 -1 0 -1 1 2 1 1 0 1 1 0 1 1 0 1 1 0 1 1 0 1 1 0 1", head));
    for (int i = 0; i < COUNT_OF(cases); i++) {
        cli_write("job.yaml", cli_format("metric: {type: %s}\n", cases[i].metric));
        cli_fails(cases[i].status, cases[i].words, "mmadapt a.msh job.yaml -o b.msh");
        ck_assert(!cli_exists("b.msh"));
    }
}

START_TEST(a_field_that_does_not_cover_the_mesh_warns) {
    cli_ok("mmadapt generate square -n 8 -o a.msh && mmadapt generate square -n 8 --map 'x/2;y' -o "
           "half.msh");
    add_data("half.msh", "half.msh", NULL, "u", false, front);
    adapt("a.msh", "{type: gradient, u: {file: half.msh}}", "b.msh");
    ASSERT_HOLDS(cli_text("r.json", "warnings.0"), "reaches 0.5 beyond");
}

typedef struct {
    double integral, error;
} Summary;

/* Of one section of a file whose rows are in the mesh's order, on a mesh of triangles. */
static Summary summarise(const char *path, Count section, const char *mesh_path, Formula formula) {
    Document mesh = nodes_read(mesh_path);
    Document file = {0};
    Log log = {0};
    ck_assert_int_eq(document_read_any(&file, path, &log), STATUS_OK);
    ck_assert_int_gt(file.data_count, section);
    const Data *data = &file.data[section];
    const bool on_cells = data->site == DATA_AT_ELEMENTS;
    const Elements *cells = &mesh.elements[SHAPE_TRIANGLE];
    Summary summary = {0};
    for (Count i = 0; i < 3 * cells->count; i++) {
        const Count row = on_cells ? i / 3 : cells->vertices[i];
        double exact[9];
        row_values(&mesh, on_cells, row, formula, exact);
        summary.error = real_max(summary.error, fabs(data->values[row] - exact[0]));
        summary.integral +=
            simplex_measure(2, 3, mesh.x, cells->vertices + i / 3 * 3) * data->values[row] / 3;
    }
    document_free(&file);
    document_free(&mesh);
    log_free(&log);
    return summary;
}

START_TEST(data_inside_and_beside_the_mesh_is_carried) {
    static const char *const modes[] = {"linear", "conservative", "keep"};
    const bool on_cells = _i / 3;
    cli_ok("mmadapt generate square -n 14 --map 'x;y+0.2*sin(pi*x)' -o a.msh");
    add_data("a.msh", "a.msh", NULL, "plane", on_cells, plane);
    add_data("a.sol", "a.msh", "1 1", NULL, on_cells, front);
    cli_write("job.yaml",
              cli_format("fields: {transfer: %s, files: [{input: a.sol, output: b.solb}]}\n",
                         modes[_i % 3]));
    /* The front is one cell wide, so the greatest error depends on just where the cells land. The
     * papers' flow puts them in the same place however the safeguards are tuned. */
    cli_ok("mmadapt a.msh job.yaml " ADAPT " -s safeguards=false -o b.msh");
    ck_assert_double_gt(nodes_distance("a.msh", "b.msh"), 0.05);
    const Summary inside = summarise("b.msh", 0, "b.msh", plane);
    const Summary beside = summarise("b.solb", 0, "b.msh", front);
    if (_i % 3 == 0) {
        ck_assert_double_lt(inside.error, 1e-12);
        ck_assert_double_lt(beside.error, on_cells ? 0.3 : 0.2);
    } else if (_i % 3 == 1) {
        ck_assert_double_eq_tol(inside.integral, summarise("a.msh", 0, "a.msh", plane).integral,
                                1e-12);
        ck_assert_double_eq_tol(beside.integral, summarise("a.sol", 0, "a.msh", front).integral,
                                1e-12);
        ck_assert_double_lt(beside.error, on_cells ? 0.3 : 0.2);
    } else {
        ck_assert_double_eq(summarise("b.msh", 0, "a.msh", plane).error, 0);
        ck_assert_double_eq(summarise("b.solb", 0, "a.msh", front).error, 0);
    }
}

START_TEST(a_number_too_large_for_binary_data_is_refused) {
    cli_write("u.msh", "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
                       "$NodeData\n1\n\"u\"\n1\n0\n3\n0\n1\n1\n4294967297 2.5\n$EndNodeData\n");
    cli_ok("mmadapt convert u.msh -o text.msh && grep -q 4294967297 text.msh");
    cli_ok("mmadapt convert u.msh --binary -o b.msh 2>error; [ $? = 3 ] && [ ! -e b.msh ]");
    cli_ok("grep -q 'u.msh: .* 4294967297' error");
}

/* Two regions of clockwise triangles round vertex 9, which is off centre on their border. */
#define REGIONS                                                                                    \
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n7\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n"        \
    "5 1 1 0\n6 2 1 0\n9 1 0.1 0\n$EndNodes\n$Elements\n6\n1 2 2 1 1 2 1 9\n2 2 2 1 1 1 4 9\n"     \
    "3 2 2 1 1 4 5 9\n4 2 2 2 2 5 6 9\n5 2 2 2 2 6 3 9\n6 2 2 2 2 3 2 9\n$EndElements\n"

START_TEST(partial_data_and_data_at_corners_are_carried) {
    /* y on the left and 10 - y on the right; and y on the border alone, in a file with no mesh. */
    cli_write("a.msh", REGIONS "$ElementNodeData\n1\n\"jump\"\n1\n0\n3\n0\n1\n6\n1 3 0 0 0.1\n"
                               "2 3 0 1 0.1\n3 3 1 1 0.1\n4 3 9 9 9.9\n5 3 9 10 9.9\n6 3 10 10 "
                               "9.9\n$EndElementNodeData\n");
    cli_write("border.msh",
              "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$NodeData\n1\n\"y\"\n1\n0\n3\n0\n"
              "1\n3\n9 0.1\n5 1\n2 0\n$EndNodeData\n");
    cli_ok("mmadapt a.msh -s reference=equilateral -s 'fields.files=[{input: border.msh, output: "
           "border.o.msh}]' -o b.msh");
    Document mesh = nodes_read("b.msh");
    Document border = {0};
    Log log = {0};
    ck_assert_int_eq(document_read_any(&border, "border.o.msh", &log), STATUS_OK);
    ck_assert_double_gt(mesh.x[3 * 6 + 1], 0.4);
    ck_assert_double_eq_tol(border.data[0].values[0], mesh.x[3 * 6 + 1], 1e-12);
    for (int i = 0; i < 18; i++) {
        const double y = mesh.x[3 * mesh.elements[SHAPE_TRIANGLE].vertices[i] + 1];
        ck_assert_double_eq_tol(mesh.data[0].values[i], i < 9 ? y : 10 - y, 1e-12);
    }
    document_free(&border);
    document_free(&mesh);
    log_free(&log);
}

/* Large enough for several chunks, with a kink, a list, a field and both kinds of data. */
START_TEST(the_bytes_do_not_depend_on_the_threads) {
    cli_ok("mmadapt generate square -n 66 --map 'x;y+0.2*sin(pi*x)' -o a.msh");
    add_data("a.msh", "a.msh", NULL, "u", false, front);
    add_data("a.msh", "a.msh", NULL, "cells", true, front);
    cli_write("job.yaml",
              "metric: [{type: hessian, u: {name: u}}, {type: hessian, u: abs(y-0.6)}]\n"
              "fields: {transfer: conservative}\nmax_steps: 2\n");
    cli_ok("mmadapt a.msh job.yaml -j 1 -o one.msh && mmadapt a.msh job.yaml -j 3 -o three.msh");
    ck_assert(cli_same_files("one.msh", "three.msh"));
}

static int lift(const double *p, double *values) {
    COPY(values, ((const double[]){0, 0.2 * p[0] * (1 - p[0])}), 2);
    return 2;
}

START_TEST(a_field_serves_as_a_displacement) {
    const char *job = "boundary: {rules: [{where: y > 0.999, mode: move, displacement: %s}]}\n";
    cli_ok("mmadapt generate square -n 8 -o a.msh");
    add_data("a.sol", "a.msh", "1 2", NULL, false, lift);
    cli_write("field.yaml", cli_format(job, "{file: a.sol}"));
    cli_write("expression.yaml", cli_format(job, "[0, 0.2*x*(1-x)]"));
    cli_ok(
        "mmadapt a.msh field.yaml -o field.msh && mmadapt a.msh expression.yaml -o expression.msh");
    ck_assert_double_gt(nodes_distance("field.msh", "a.msh"), 0.049);
    ck_assert_double_lt(nodes_distance("field.msh", "expression.msh"), 1e-8);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, a_number_too_large_for_binary_data_is_refused);
    tcase_add_test(tests, a_field_serves_as_u_from_every_source);
    tcase_add_test(tests, tensors_are_read_in_each_format_s_order);
    tcase_add_test(tests, a_mesh_in_another_plane_takes_a_flat_tensor_in_its_own_axes);
    tcase_add_test(tests, a_field_that_does_not_fit_is_refused);
    tcase_add_test(tests, a_field_that_does_not_cover_the_mesh_warns);
    tcase_add_loop_test(tests, data_inside_and_beside_the_mesh_is_carried, 0, 6);
    tcase_add_test(tests, partial_data_and_data_at_corners_are_carried);
    tcase_add_test(tests, the_bytes_do_not_depend_on_the_threads);
    tcase_add_test(tests, a_field_serves_as_a_displacement);
}
