/* Bad arguments give a status and a message, and leave the mover as it was. */
#include "support/api.h"

#define ASSERT_FAILS(call, status, words)                                                          \
    do {                                                                                           \
        ck_assert_int_eq(call, status);                                                            \
        ASSERT_HOLDS(mma_error(mover), words);                                                     \
    } while (0)

enum { USAGE = MMA_ERROR_USAGE, DATA = MMA_ERROR_DATA };

static const double square[] = {0, 0, 1, 0, 1, 1, 0, 1, 0.3, 0.4};
static const int32_t fan[] = {0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4};

START_TEST(a_mesh_is_made_after_any_mistakes) {
    mma_mover *mover = mma_create();
    const char *json = NULL;
    double x[10];
    ASSERT_FAILS(mma_adapt(mover), USAGE, "has no mesh");
    ASSERT_FAILS(mma_report(mover, &json), USAGE, "no report yet");
    ASSERT_FAILS(mma_add_elements(mover, MMA_TRIANGLE, fan, 4, 3, NULL), USAGE, "no points");
    ASSERT_FAILS(mma_set_points(mover, NULL, 5, 2), USAGE, "NULL");
    ASSERT_FAILS(mma_set_points(mover, square, -1, 2), USAGE, "-1 by 2");
    ASSERT_FAILS(mma_set_points(mover, square, INT64_MAX, 2), USAGE, "2^31");
    ASSERT_FAILS(mma_set_points(mover, square, 0, 2), USAGE, "0 by 2");
    ASSERT_FAILS(mma_set_points(mover, square, 2, 4), USAGE, "by 1, 2 or 3");
    ASSERT_FAILS(mma_set_points(mover, (double[]){0, 0, NAN, 1}, 2, 2), DATA, "vertex 1 has");
    ASSERT_CALL(mover, mma_set_points(mover, square, 5, 2));
    ck_assert_str_eq(mma_error(mover), "");
    ASSERT_FAILS(mma_set_points(mover, square, 4, 2), USAGE, "already");

    ASSERT_FAILS(mma_add_elements(mover, 8, fan, 4, 3, NULL), USAGE, "8 is no shape");
    ASSERT_FAILS(mma_add_elements(mover, MMA_TRIANGLE, fan, 3, 4, NULL), USAGE, "cannot have 4");
    ASSERT_FAILS(mma_add_elements(mover, MMA_TETRAHEDRON, fan, 3, 4, NULL), USAGE, "need 3");
    ASSERT_FAILS(mma_add_elements(mover, MMA_LINE, (int32_t[]){0, 5}, 1, 2, NULL), DATA,
                 "vertex 5");
    ASSERT_FAILS(mma_add_elements(mover, MMA_POINT, (int32_t[]){-1}, 1, 1, NULL), DATA,
                 "vertex -1");
    ASSERT_CALL(mover, mma_add_elements(mover, MMA_TRIANGLE, fan, 1, 3, NULL));
    ASSERT_FAILS(mma_add_elements(mover, MMA_TRIANGLE, fan, 2, 6, NULL), USAGE, "one order");
    ASSERT_CALL(mover, mma_add_elements(mover, MMA_TRIANGLE, fan + 3, 3, 3, NULL));
    ASSERT_FAILS(mma_add_periodic(mover, (int32_t[]){0, 9}, 1), DATA, "vertex 9");
    ASSERT_FAILS(mma_name_group(mover, 4, 1, "wall"), USAGE, "dimension");
    ASSERT_FAILS(mma_name_group(mover, 1, 1, NULL), USAGE, "a name");
    ASSERT_FAILS(mma_set_reference(mover, square, 4, 2), USAGE, "4 points, and the mesh 5");
    ASSERT_FAILS(mma_transfer(mover, NULL, MMA_AT_VERTICES, x, 5, x, 5, 1), USAGE, "adapt");

    ASSERT_FAILS(mma_set_job(mover, NULL), USAGE, "NULL");
    ASSERT_FAILS(mma_set_job(mover, "tau: 1\nmetrik: 1"), USAGE, "the job:2: ");
    ASSERT_FAILS(mma_set_job(mover, "metric: {"), USAGE, "invalid YAML");
    ASSERT_FAILS(mma_set_job(mover, "coarse: a.msh"), USAGE, "opens none");
    ASSERT_FAILS(mma_set_job(mover, "metric: {type: size, value: {file: a.sol}}"), USAGE, "a.sol");
    ASSERT_CALL(mover, mma_set_job(mover, "boundary: {rules: [{group: wall, mode: fixed}]}"));
    ASSERT_FAILS(mma_adapt(mover), USAGE, "wall");
    ASSERT_CALL(mover, mma_set_job(mover, "reference: equilateral"));

    ASSERT_CALL(mover, mma_adapt(mover));
    ASSERT_FAILS(mma_set_job(mover, "{}"), USAGE, "are fixed");
    ASSERT_FAILS(mma_get_points(mover, x, 4, 2), USAGE, "5 by 2");
    ASSERT_FAILS(mma_get_points(mover, NULL, 5, 2), USAGE, "NULL");
    ASSERT_CALL(mover, mma_get_points(mover, x, 5, 2));
    ck_assert_double_eq_tol(x[8], 0.5, 0.02);

    int32_t cells[12];
    ASSERT_FAILS(mma_get_elements(mover, MMA_TRIANGLE, cells, 3, 3, NULL), USAGE, "4 by 3");
    ASSERT_CALL(mover, mma_get_elements(mover, MMA_TRIANGLE, cells, 4, 3, NULL));
    ck_assert_mem_eq(cells, fan, sizeof fan);
    mma_destroy(mover);
}

START_TEST(a_null_mover_is_refused) {
    ck_assert_int_eq(mma_adapt(NULL), USAGE);
    ASSERT_HOLDS(mma_error(NULL), "NULL");
    mma_destroy(NULL);
}

static void make_mistakes(mma_mover *mover, const Plain *mesh, double *u) {
    const Count n = mesh->vertex_count;
    ASSERT_FAILS(mma_set_field(mover, "u", MMA_AT_VERTICES, u, n - 1, 1), USAGE, "80 rows");
    ASSERT_FAILS(mma_set_field(mover, "u", MMA_AT_CELLS, u, n, 1), USAGE, "128 cells");
    ASSERT_FAILS(mma_set_field(mover, "u", 2, u, n, 1), USAGE, "no site");
    ASSERT_FAILS(mma_set_field(mover, "u", MMA_AT_VERTICES, u, n, 0), USAGE, "81 by 0");
    ASSERT_FAILS(mma_set_field(mover, NULL, MMA_AT_VERTICES, u, n, 1), USAGE, "a name");
    ASSERT_FAILS(mma_adapt(mover), USAGE, "none has been given");
    ASSERT_CALL(mover, mma_set_field(mover, "v", MMA_AT_VERTICES, u, n, 1));
    ASSERT_FAILS(mma_adapt(mover), USAGE, "no field named \"u\"");
    u[7] = NAN;
    ASSERT_CALL(mover, mma_set_field(mover, "u", MMA_AT_VERTICES, u, n, 1));
    ASSERT_FAILS(mma_adapt(mover), DATA, "not finite at vertex 7");
}

START_TEST(a_loop_goes_on_as_if_its_failures_had_not_been) {
    Plain meshes[] = {plain_lattice(LATTICE_SQUARE, 8, 0.2), plain_lattice(LATTICE_SQUARE, 8, 0.2)};
    const Count n = meshes[0].vertex_count;
    double *u = POOL_NEW(&meshes[0].pool, double, n);
    for (int i = 0; i < 2; i++) {
        mma_mover *mover = plain_mover(&meshes[i], HESSIAN_JOB);
        for (int step = 0; step < 3; step++) {
            if (i == 1) {
                make_mistakes(mover, &meshes[i], u);
            }
            plain_step(mover, &meshes[i], 0.4 + 0.1 * step);
        }
        mma_destroy(mover);
    }
    ck_assert_mem_eq(meshes[0].x, meshes[1].x, 2 * (size_t)n * sizeof(double));
    pool_free(&meshes[0].pool);
    pool_free(&meshes[1].pool);
}

START_TEST(a_missed_requirement_leaves_a_report_and_the_old_mesh) {
    Plain mesh = plain_lattice(LATTICE_SQUARE, 4, 0.2);
    double x[50];
    mma_mover *mover = plain_mover(&mesh, "require: {min_angle: 59}");
    ASSERT_FAILS(mma_adapt(mover), MMA_ERROR_REQUIRE, "min_angle");
    ck_assert_double_lt(report_number(mover, "after.min_angle"), 59);
    ASSERT_CALL(mover, mma_get_points(mover, x, 25, 2));
    ck_assert_mem_eq(x, mesh.x, sizeof x);
    mma_destroy(mover);
    pool_free(&mesh.pool);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, a_mesh_is_made_after_any_mistakes);
    tcase_add_test(tests, a_null_mover_is_refused);
    tcase_add_test(tests, a_loop_goes_on_as_if_its_failures_had_not_been);
    tcase_add_test(tests, a_missed_requirement_leaves_a_report_and_the_old_mesh);
}
