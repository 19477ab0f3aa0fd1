/* The library in a time loop, and beside the command. */
#include "io/document.h"
#include "support/api.h"

#include <fenv.h>
#include <pthread.h>
#include <stdlib.h>

static Document document_at(const char *path) {
    Document document;
    Log log = {0};
    ck_assert_msg(document_read(&document, path, &log) == STATUS_OK, "%s", log.error);
    log_free(&log);
    return document;
}

/* Each element's first group is its tag. */
static void add_elements_of(mma_mover *mover, Document *file, Shape shape) {
    const Elements *elements = &file->elements[shape];
    const int nodes = elements_node_count(elements, shape);
    Index *node = POOL_NEW(&file->pool, Index, elements->count * nodes);
    int32_t *tags = POOL_NEW(&file->pool, int32_t, elements->count);
    for (Count e = 0; e < elements->count; e++) {
        const IndexList groups = file->labels[elements->label[e]].groups;
        tags[e] = groups.count > 0 ? (int32_t)file->groups[groups.at[0]].tag : 0;
        for (int k = 0; k < nodes; k++) {
            node[e * nodes + k] = *elements_node(elements, shape, e, k);
        }
    }
    ASSERT_CALL(mover, mma_add_elements(mover, (int)shape, node, elements->count, nodes, tags));
}

static mma_mover *mover_of(Document *file, const char *job) {
    mma_mover *mover = mma_create();
    ASSERT_CALL(mover, mma_set_points(mover, file->x, file->vertex_count, 3));
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        add_elements_of(mover, file, shape);
    }
    for (const Group *g = file->groups; g < file->groups + file->group_count; g++) {
        ASSERT_CALL(mover, mma_name_group(mover, g->dim, (int32_t)g->tag, g->name));
    }
    ASSERT_CALL(mover, mma_set_job(mover, job));
    return mover;
}

static const struct {
    const char *mesh, *job;
} cases[] = {
    {"square -n 12 --jitter 0.2", "{}"},
    {"square -n 12", HESSIAN_JOB},
    {"square -n 8", HESSIAN_JOB "objective: error"},
    {"square -n 12", HESSIAN_JOB "fields: {transfer: conservative}\n"
                                 "boundary: {rules: [{group: left, mode: fixed}]}"},
    {"square -n 12",
     "boundary: {rules: [{group: top, mode: move, displacement: [0, x * (1 - x)]}]}"},
    {"interval -n 20", HESSIAN_JOB},
    {"cube -n 4", HESSIAN_JOB},
    {"quads -n 10", HESSIAN_JOB},
    {"hexes -n 4", HESSIAN_JOB},
    {"icosphere -n 4", "metric: {type: scalar, value: 2 + x}"},
};

START_TEST(the_command_gives_the_same_points_and_fields) {
    cli_ok("mmadapt generate %s -o a.msh", cases[_i].mesh);
    Document input = document_at("a.msh");
    const Count n = input.vertex_count;
    double *u = POOL_NEW(&input.pool, double, n);
    plain_front(&(Plain){.space = 3, .vertex_count = n}, input.x, 0.5, u);
    FILE *file = fopen("a.msh", "a");
    fprintf(file, "$NodeData\n1\n\"u\"\n1\n0\n3\n0\n1\n%td\n", n);
    for (Count v = 0; v < n; v++) {
        fprintf(file, "%td %.17g\n", v + 1, u[v]);
    }
    fputs("$EndNodeData\n", file);
    fclose(file);
    cli_write("job.yaml", cases[_i].job);
    cli_ok("mmadapt job.yaml a.msh -o b.msh --report r.json");
    Document output = document_at("b.msh");

    mma_mover *mover = mover_of(&input, cases[_i].job);
    double *x = POOL_NEW(&input.pool, double, 3 * n);
    ASSERT_CALL(mover, mma_set_field(mover, "u", MMA_AT_VERTICES, u, n, 1));
    ASSERT_CALL(mover, mma_adapt(mover));
    ASSERT_CALL(mover, mma_get_points(mover, x, n, 3));
    ASSERT_CALL(mover, mma_transfer(mover, "u", MMA_AT_VERTICES, u, n, u, n, 1));
    ck_assert_mem_ne(x, input.x, 3 * (size_t)n * sizeof *x);
    ck_assert_mem_eq(x, output.x, 3 * (size_t)n * sizeof *x);
    ck_assert_mem_eq(u, output.data->values, (size_t)n * sizeof *u);
    ck_assert_double_eq(report_number(mover, "before.q_eq.rms"),
                        cli_number("r.json", "before.q_eq.rms"));
    ck_assert_double_eq(report_number(mover, "after.energy"), cli_number("r.json", "after.energy"));
    mma_destroy(mover);
    document_free(&input);
    document_free(&output);
}

static void there_and_back(mma_mover *mover, Plain *mesh) {
    enum { STEPS = 5 };
    for (int step = 1; step <= 2 * STEPS; step++) {
        plain_step(mover, mesh, 0.7 - 0.4 * abs(step - STEPS) / STEPS);
    }
}

START_TEST(a_hundred_journeys_leave_the_mesh_as_good_as_one) {
    static const char *const keys[] = {"after.q_eq.rms", "after.q_ali.rms", "after.q_geo.max",
                                       "after.error.l2"};
    Plain mesh = plain_lattice(LATTICE_SQUARE, 12, 0);
    mma_mover *mover = plain_mover(&mesh, HESSIAN_JOB);
    there_and_back(mover, &mesh);
    double first[COUNT_OF(keys)];
    for (Count k = 0; k < COUNT_OF(keys); k++) {
        first[k] = report_number(mover, keys[k]);
    }
    for (int journey = 1; journey < 100; journey++) {
        there_and_back(mover, &mesh);
    }
    for (Count k = 0; k < COUNT_OF(keys); k++) {
        ck_assert_double_lt(report_number(mover, keys[k]), 1.01 * first[k]);
    }
    mma_destroy(mover);
    pool_free(&mesh.pool);
}

static double greatest_gap(const Plain *a, const Plain *b) {
    double gap = 0;
    for (Count i = 0; i < a->vertex_count * a->space; i++) {
        gap = real_max(gap, fabs(a->x[i] - b->x[i]));
    }
    return gap;
}

/* With _i = 1, in a new mover that has only the points of then and of now. */
START_TEST(the_first_mesh_stays_the_reference) {
    const char *job = HESSIAN_JOB "tolerance: 1e-3";
    Plain first = plain_lattice(LATTICE_SQUARE, 12, 0.2),
          mesh = plain_lattice(LATTICE_SQUARE, 12, 0.2);
    mma_mover *mover = plain_mover(&mesh, job);
    for (int step = 0; step < 3; step++) {
        plain_step(mover, &mesh, 0.5);
    }
    ck_assert_double_gt(greatest_gap(&mesh, &first), 0.05);
    if (_i == 1) {
        mma_destroy(mover);
        mover = plain_mover(&mesh, job);
        ASSERT_CALL(mover, mma_set_reference(mover, first.x, first.vertex_count, 2));
    }
    plain_step(mover, &mesh, 100); /* The front has left. */
    ck_assert_double_lt(greatest_gap(&mesh, &first), 1e-3);
    mma_destroy(mover);
    pool_free(&mesh.pool);
    pool_free(&first.pool);
}

/* Walls that were taken anew from each mesh would shrink, as chords cut the corners of chords. */
START_TEST(a_curved_wall_does_not_creep) {
    Plain mesh = plain_lattice(LATTICE_SQUARE, 12, 0);
    for (double *x = mesh.x; x < mesh.x + 2 * mesh.vertex_count; x += 2) {
        x[1] *= 1 + x[0] * (1 - x[0]);
    }
    mma_mover *mover = plain_mover(&mesh, HESSIAN_JOB "boundary: {geometry: facets}");
    there_and_back(mover, &mesh);
    const double area = report_number(mover, "after.measure");
    for (int journey = 0; journey < 10; journey++) {
        there_and_back(mover, &mesh);
    }
    ck_assert_double_eq_tol(report_number(mover, "after.measure"), area, 1e-4);
    ck_assert_double_lt(report_number(mover, "boundary.max_drift"), 1e-12);
    mma_destroy(mover);
    pool_free(&mesh.pool);
}

START_TEST(displacements_add_up) {
    Plain mesh = plain_lattice(LATTICE_SQUARE, 8, 0);
    const Count n = mesh.vertex_count;
    mma_mover *mover =
        plain_mover(&mesh, cli_format("boundary: {rules: [{where: y == 1, mode: move, "
                                      "displacement: %s}]}",
                                      _i == 0 ? "{name: d}" : "[0, 0.1 * y]"));
    double *d = POOL_NEW(&mesh.pool, double, 2 * n);
    for (int step = 1; step <= 4; step++) {
        for (Count v = 0; v < n; v++) {
            d[2 * v + 1] = 0.1 * mesh.x[2 * v + 1];
        }
        ASSERT_CALL(mover, mma_set_field(mover, "d", MMA_AT_VERTICES, d, n, 2));
        ASSERT_CALL(mover, mma_adapt(mover));
        ASSERT_CALL(mover, mma_get_points(mover, mesh.x, n, 2));
        ck_assert_double_eq_tol(mesh.x[2 * n - 1], pow(1.1, step), 1e-12);
        ck_assert_double_eq_tol(report_number(mover, "before.measure"), pow(1.1, step - 1), 1e-9);
        ck_assert_double_eq_tol(report_number(mover, "after.measure"), pow(1.1, step), 1e-9);
    }
    mma_destroy(mover);
    pool_free(&mesh.pool);
}

START_TEST(a_metric_may_be_given_by_value) {
    static const double rows[][4] = {{1, 0, 1}, {1, 0, 0, 1}};
    Plain mesh = plain_lattice(LATTICE_SQUARE, 10, 0);
    const int width = 3 + _i;
    double *m = POOL_NEW(&mesh.pool, double, (width * mesh.vertex_count));
    for (Count v = 0; v < mesh.vertex_count; v++) {
        COPY(m + width * v, rows[_i], width);
        m[width * v] = pow(1 + 3 * mesh.x[2 * v], 2);
    }
    mma_mover *mover = plain_mover(&mesh, "metric: {type: tensor, value: {name: m}}");
    ASSERT_CALL(mover, mma_set_field(mover, "m", MMA_AT_VERTICES, m, mesh.vertex_count, width));
    ASSERT_CALL(mover, mma_adapt(mover));
    ASSERT_CALL(mover, mma_get_points(mover, mesh.x, mesh.vertex_count, 2));
    /* The middle vertex halves the length x + 3 x^2 / 2. */
    ck_assert_double_eq_tol(mesh.x[mesh.vertex_count - 1], (sqrt(8.5) - 1) / 3, 0.01);
    mma_destroy(mover);
    pool_free(&mesh.pool);
}

static void *run_alone(void *context) {
    Plain *mesh = context;
    mma_mover *mover = plain_mover(mesh, HESSIAN_JOB);
    for (int step = 0; step < 2; step++) {
        plain_step(mover, mesh, 0.4 + 0.02 * step);
    }
    mma_destroy(mover);
    return NULL;
}

START_TEST(two_movers_work_in_two_threads) {
    Plain meshes[4];
    for (int i = 0; i < 4; i++) {
        meshes[i] = plain_lattice(LATTICE_SQUARE, 48 + i % 2, 0.2);
    }
    pthread_t threads[2];
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(pthread_create(&threads[i], NULL, run_alone, &meshes[i]), 0);
    }
    for (int i = 0; i < 2; i++) {
        pthread_join(threads[i], NULL);
    }
    for (int i = 0; i < 2; i++) {
        run_alone(&meshes[2 + i]);
        ck_assert_double_eq(greatest_gap(&meshes[i], &meshes[2 + i]), 0);
        pool_free(&meshes[i].pool);
        pool_free(&meshes[2 + i].pool);
    }
}

START_TEST(the_host_may_trap_and_round_as_it_likes) {
    Plain meshes[] = {plain_lattice(LATTICE_SQUARE, 8, 0.2), plain_lattice(LATTICE_SQUARE, 8, 0.2)};
    for (int i = 0; i < 2; i++) {
        mma_mover *mover = plain_mover(&meshes[i], "metric: {type: hessian, u: tanh(9 * x - 4)}");
        if (i == 1) {
            fesetround(FE_UPWARD);
            feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
        }
        const int status = mma_adapt(mover), rounding = fegetround();
        fesetenv(FE_DFL_ENV);
        ck_assert_int_eq(status, MMA_OK);
        ck_assert_int_eq(rounding, i == 1 ? FE_UPWARD : FE_TONEAREST);
        ASSERT_CALL(mover, mma_get_points(mover, meshes[i].x, meshes[i].vertex_count, 2));
        mma_destroy(mover);
    }
    ck_assert_double_eq(greatest_gap(&meshes[0], &meshes[1]), 0);
    pool_free(&meshes[0].pool);
    pool_free(&meshes[1].pool);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, the_command_gives_the_same_points_and_fields, 0, COUNT_OF(cases));
    tcase_add_test(tests, a_hundred_journeys_leave_the_mesh_as_good_as_one);
    tcase_add_loop_test(tests, the_first_mesh_stays_the_reference, 0, 2);
    tcase_add_test(tests, a_curved_wall_does_not_creep);
    tcase_add_loop_test(tests, displacements_add_up, 0, 2);
    tcase_add_loop_test(tests, a_metric_may_be_given_by_value, 0, 2);
    tcase_add_test(tests, two_movers_work_in_two_threads);
    tcase_add_test(tests, the_host_may_trap_and_round_as_it_likes);
}
