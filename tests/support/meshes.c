#include "support/meshes.h"

Mesh test_mesh(LatticeKind kind, Count n, double jitter, uint64_t seed) {
    Mesh mesh = lattice_create(kind, n);
    lattice_jitter(&mesh, n, jitter, seed, NULL);
    return mesh;
}

Mesh test_interval(Count n, double jitter) {
    return test_mesh(LATTICE_INTERVAL, n, jitter, 1);
}

Mesh test_square(Count n, double jitter) {
    return test_mesh(LATTICE_SQUARE, n, jitter, 1);
}

Mesh test_crisscross(Count n, double jitter) {
    return test_mesh(LATTICE_CRISSCROSS, n, jitter, 1);
}

Mesh test_cube(Count n, double jitter) {
    return test_mesh(LATTICE_CUBE, n, jitter, 1);
}

Mesh test_icosphere(Count n, double jitter) {
    return test_mesh(LATTICE_ICOSPHERE, n, jitter, 1);
}

Mesh test_box(int dim, Count n, double jitter) {
    const LatticeKind kinds[] = {LATTICE_INTERVAL, LATTICE_SQUARE, LATTICE_CUBE};
    return test_mesh(kinds[dim - 1], n, jitter, 1);
}

Mesh test_mesh_from(int dim, int space, Count vertex_count, const double *x, Count cell_count,
                    const Index *cells) {
    Mesh mesh = {
        .dim = dim, .space = space, .vertex_count = vertex_count, .cell_count = cell_count};
    mesh.x = POOL_COPY(&mesh.pool, double, x, (vertex_count * space));
    mesh.cells = POOL_COPY(&mesh.pool, Index, cells, cell_count * (dim + 1));
    mesh_connect(&mesh);
    return mesh;
}

Count test_folds(const Mesh *mesh, const double *x) {
    Count folds = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        const Index *corner = mesh->cells + c * (mesh->dim + 1);
        folds += !(simplex_measure(mesh->dim, mesh->space, x, corner) > 0);
    }
    return folds;
}
