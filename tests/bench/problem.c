#include "bench/problem.h"

#include "model/order.h"
#include "support/meshes.h"

static Mesh ordered_box(int dim, Count n) {
    Mesh box = dim == 2 ? test_crisscross(n, 0) : test_cube(n, 0);
    Model model = {.arrays.vertex_count = box.vertex_count};
    order_cells(&model, &(CellTable){dim, dim + 1, box.cell_count, NULL, box.cells}, &model.pool);
    double *x = POOL_NEW(&model.pool, double, (box.vertex_count * dim));
    for (Count v = 0; v < box.vertex_count; v++) {
        COPY(x + v * dim, box.x + (Count)model.input_vertex[v] * dim, dim);
    }
    const Mesh mesh =
        test_mesh_from(dim, dim, box.vertex_count, x, box.cell_count, model.mesh.cells);
    model_free(&model);
    mesh_free(&box);
    return mesh;
}

/* I + c n n', where n crosses a wavy front and c falls away from it. */
static void front_metric(int dim, const double *x, double *m) {
    const double height = x[dim - 1] - 0.5 - 0.25 * sin(2 * M_PI * x[0]);
    const double strength = 15 / pow(cosh(30 * height), 2);
    double normal[3] = {-0.5 * M_PI * cos(2 * M_PI * x[0])};
    normal[dim - 1] = 1;
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j <= i; j++) {
            m[sym_at(i, j)] = (i == j) + strength * normal[i] * normal[j];
        }
    }
}

void problem_linearise(BenchProblem *problem, const double *m) {
    const Reference reference = {.xi = problem->mesh.x};
    const Energy energy = {&problem->mesh, &reference, functional_default(FUNCTIONAL_HUANG)};
    const Linearisation at = {&energy, problem->mesh.x, m, {.scale = 1}, .in_xi = true};
    energy_derivatives(&at, &problem->assembly, problem->gradient, true);
}

BenchProblem problem_create(int dim, Count n) {
    BenchProblem problem = {.mesh = ordered_box(dim, n)};
    Mesh *mesh = &problem.mesh;
    problem.assembly = assembly_create(mesh);
    problem.m = POOL_NEW(&mesh->pool, double, sym_size(dim) * mesh->vertex_count);
    problem.gradient = POOL_NEW(&mesh->pool, double, dim * mesh->vertex_count);
    problem.held = POOL_NEW(&mesh->pool, bool, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        front_metric(dim, mesh->x + v * dim, problem.m + v * sym_size(dim));
        problem.held[v] = mesh_on_boundary(mesh, v);
    }
    problem_linearise(&problem, NULL);
    problem.laplacian = edge_matrix_laplacian(&problem.assembly.matrix);
    problem_linearise(&problem, problem.m);
    return problem;
}

void problem_free(BenchProblem *problem) {
    sparse_free(&problem->laplacian);
    assembly_free(&problem->assembly);
    mesh_free(&problem->mesh);
}
