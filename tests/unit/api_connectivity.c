/* `connectivity: free` in a time loop. */
#include "mesh/mesh.h"
#include "support/api.h"
#include "support/topology.h"

#define FREE "connectivity: free\n"

static void read_cells(mma_mover *mover, Plain *mesh) {
    int64_t count = 0;
    ASSERT_CALL(mover, mma_count_elements(mover, mesh->shape, &count, &mesh->nodes));
    mesh->cell_count = count;
    mesh->cells = POOL_NEW(&mesh->pool, Index, count * mesh->nodes);
    ASSERT_CALL(mover, mma_get_elements(mover, mesh->shape, mesh->cells, count, mesh->nodes, NULL));
}

/* Of values on the cells, which must all be positive. */
static double integral_of(const Plain *mesh, const double *values) {
    double sum = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        const double measure =
            simplex_measure(mesh->shape, mesh->space, mesh->x, mesh->cells + c * mesh->nodes);
        ck_assert_double_gt(measure, 0);
        sum += measure * values[c];
    }
    return sum;
}

static Plain box_of(int dim) {
    return dim == 2 ? plain_lattice(LATTICE_SQUARE, 14, 0.1) : plain_lattice(LATTICE_CUBE, 5, 0.1);
}

START_TEST(a_front_is_followed_and_fields_come_along) {
    Plain mesh = box_of(_i);
    const Count first = mesh.cell_count, n = mesh.vertex_count;
    mma_mover *mover = plain_mover(&mesh, FREE HESSIAN_JOB
                                   "fields: {rules: [{name: density, transfer: conservative}]}");
    double *density = POOL_NEW(&mesh.pool, double, 2 * first);
    double *height = POOL_NEW(&mesh.pool, double, n);
    for (Count c = 0; c < first; c++) {
        density[c] = 2 + sin((double)c);
    }
    for (Count v = 0; v < n; v++) {
        height[v] = 0.1 + mesh.x[v * mesh.space + 1];
    }
    const double mass = integral_of(&mesh, density);
    const Topology before = topology_of(_i, mesh.cells, first);
    for (int step = 0; step < 4; step++) {
        const Count count = mesh.cell_count;
        plain_step(mover, &mesh, 0.3 + 0.15 * step);
        read_cells(mover, &mesh);
        ASSERT_CALL(mover, mma_transfer(mover, "density", MMA_AT_CELLS, density, count, density,
                                        mesh.cell_count, 1));
        ASSERT_CALL(mover, mma_transfer(mover, NULL, MMA_AT_VERTICES, height, n, height, n, 1));
        ck_assert_double_eq_tol(integral_of(&mesh, density), mass, 1e-10);
        for (Count v = 0; v < n; v++) {
            ck_assert_double_eq_tol(height[v], 0.1 + mesh.x[v * mesh.space + 1], 1e-10);
        }
        const Topology after = topology_of(_i, mesh.cells, mesh.cell_count);
        ck_assert_mem_eq(&after, &before, sizeof after);
        ck_assert_double_le(fabs((double)(mesh.cell_count - first)), 0.1 * (double)first);
        ck_assert_double_eq(report_number(mover, "before.cells"), (double)count);
        ck_assert_double_eq(report_number(mover, "after.cells"), (double)mesh.cell_count);
        ck_assert_double_lt(report_number(mover, "after.energy"),
                            report_number(mover, "before.energy"));
    }
    mma_destroy(mover);
    pool_free(&mesh.pool);
}

/* A failure drops all but what the mover has saved, so the next call starts from that. */
START_TEST(a_failed_call_changes_nothing) {
    const char *job = _i < 2 ? FREE HESSIAN_JOB
                             : FREE HESSIAN_JOB
                          "boundary: {rules: [{group: 5, mode: move, displacement: [0.08, 0.04]}]}";
    Plain meshes[2];
    double *carried[2];
    for (int failing = 0; failing < 2; failing++) {
        Plain *mesh = &meshes[failing];
        *mesh = box_of(2 + _i % 2);
        mma_mover *mover = plain_mover(mesh, job);
        const int32_t middle = _i % 2 ? 86 : 112;
        ASSERT_CALL(mover, mma_add_elements(mover, MMA_POINT, &middle, 1, 1, (int32_t[]){5}));
        double *values = carried[failing] = POOL_NEW(&mesh->pool, double, 2 * mesh->cell_count);
        for (Count c = 0; c < mesh->cell_count; c++) {
            values[c] = sin((double)c);
        }
        for (int step = 0; step < 3; step++) {
            const Count count = mesh->cell_count;
            plain_step(mover, mesh, 0.3 + 0.1 * step);
            ck_assert(!failing || mma_adapt(mover) == MMA_ERROR_USAGE);
            read_cells(mover, mesh);
            ASSERT_CALL(mover, mma_transfer(mover, NULL, MMA_AT_CELLS, values, count, values,
                                            mesh->cell_count, 1));
        }
        mma_destroy(mover);
    }
    const Plain *a = &meshes[0], *b = &meshes[1];
    ck_assert_int_eq(a->cell_count, b->cell_count);
    ck_assert_mem_eq(a->x, b->x, (size_t)(a->vertex_count * a->space) * sizeof(double));
    ck_assert_mem_eq(a->cells, b->cells, (size_t)(a->cell_count * a->nodes) * sizeof(Index));
    ck_assert_mem_eq(carried[0], carried[1], (size_t)a->cell_count * sizeof(double));
    pool_free(&meshes[0].pool);
    pool_free(&meshes[1].pool);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, a_front_is_followed_and_fields_come_along, 2, 4);
    tcase_add_loop_test(tests, a_failed_call_changes_nothing, 0, 4);
}
