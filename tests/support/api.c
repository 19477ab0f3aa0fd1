#include "support/api.h"

#include "mesh/whole.h"

Plain plain_lattice(LatticeKind kind, Count n, double jitter) {
    Mesh mesh = test_mesh(kind, n, jitter, 1);
    const Shape shape = whole_shape(&mesh, 0);
    Plain plain = {.space = mesh.space,
                   .shape = (int)shape,
                   .nodes = shape_corners(shape),
                   .vertex_count = mesh.vertex_count,
                   .cell_count = whole_count(&mesh)};
    plain.x = POOL_COPY(&plain.pool, double, mesh.x, (mesh.vertex_count * mesh.space));
    plain.cells = POOL_NEW(&plain.pool, Index, plain.cell_count * plain.nodes);
    for (Count c = 0; c < plain.cell_count; c++) {
        COPY(plain.cells + c * plain.nodes, whole_corners(&mesh, c), plain.nodes);
    }
    mesh_free(&mesh);
    return plain;
}

mma_mover *plain_mover(const Plain *mesh, const char *job) {
    mma_mover *mover = mma_create();
    ASSERT_CALL(mover, mma_set_points(mover, mesh->x, mesh->vertex_count, mesh->space));
    ASSERT_CALL(mover, mma_add_elements(mover, mesh->shape, mesh->cells, mesh->cell_count,
                                        mesh->nodes, NULL));
    ASSERT_CALL(mover, mma_set_job(mover, job));
    return mover;
}

void plain_front(const Plain *mesh, const double *x, double place, double *u) {
    for (Count v = 0; v < mesh->vertex_count; v++, x += mesh->space) {
        u[v] = tanh(15 * (x[0] - place - (mesh->space > 1 ? 0.1 * sin(2 * M_PI * x[1]) : 0)));
    }
}

void plain_step(mma_mover *mover, Plain *mesh, double place) {
    Pool pool = {0};
    double *u = POOL_NEW(&pool, double, mesh->vertex_count);
    plain_front(mesh, mesh->x, place, u);
    ASSERT_CALL(mover, mma_set_field(mover, "u", MMA_AT_VERTICES, u, mesh->vertex_count, 1));
    ASSERT_CALL(mover, mma_adapt(mover));
    ASSERT_CALL(mover, mma_get_points(mover, mesh->x, mesh->vertex_count, mesh->space));
    pool_free(&pool);
}

double report_number(mma_mover *mover, const char *key) {
    const char *json = NULL;
    ASSERT_CALL(mover, mma_report(mover, &json));
    cli_write("library.json", json);
    return cli_number("library.json", key);
}
