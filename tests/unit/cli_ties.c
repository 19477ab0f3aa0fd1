/* Tied parts and hanging nodes, under every way of moving vertices. */
#include "base/random.h"
#include "support/cli.h"
#include "support/harm.h"
#include "support/meshes.h"
#include "support/shapes.h"
#include "support/specimens.h"

/* Two unit boxes side by side, with `left` and `right` cells a side. With `shared`, vertices that
 * coincide are one. */
static Specimen two_boxes(int dim, Count left, Count right, bool shared) {
    Mesh a = test_box(dim, left, 0), b = test_box(dim, right, 0);
    Pool pool = {0};
    double *x = POOL_NEW(&pool, double, (a.vertex_count + b.vertex_count) * dim);
    Index *cells = POOL_NEW(&pool, Index, (a.cell_count + b.cell_count) * (dim + 1));
    Index *number = POOL_NEW(&pool, Index, b.vertex_count);
    COPY(x, a.x, a.vertex_count * dim);
    COPY(cells, a.cells, a.cell_count * (dim + 1));
    Index count = (Index)a.vertex_count;
    for (Count v = 0; v < b.vertex_count; v++) {
        b.x[v * dim] += 1;
        number[v] = count;
        for (Index w = 0; w < a.vertex_count && shared; w++) {
            number[v] =
                small_distance(dim, b.x + v * dim, a.x + (Count)w * dim) < 1e-9 ? w : number[v];
        }
        if (number[v] == count) {
            COPY(x + (Count)count * dim, b.x + v * dim, dim);
            count++;
        }
    }
    for (Count i = 0; i < b.cell_count * (dim + 1); i++) {
        cells[a.cell_count * (dim + 1) + i] = number[b.cells[i]];
    }
    const Specimen made = {
        .mesh = test_mesh_from(dim, dim, count, x, a.cell_count + b.cell_count, cells)};
    mesh_free(&a);
    mesh_free(&b);
    pool_free(&pool);
    return made;
}

/* The least barycentric weight of a point in a cell, and all of them in `weight`. */
static double weights_in(const Mesh *mesh, Count cell, const double *point, double *weight) {
    const int dim = mesh->dim;
    const Index *corner = mesh->cells + cell * (dim + 1);
    const Matrix edges = simplex_edges(dim, dim, mesh->x, corner);
    const Matrix inverse = matrix_inverse(dim, &edges);
    double least = weight[0] = 1;
    for (int i = 0; i < dim; i++) {
        weight[i + 1] = small_dot(dim, inverse.at[i], point) -
                        small_dot(dim, inverse.at[i], mesh->x + (Count)corner[0] * dim);
        weight[0] -= weight[i + 1];
        least = fmin(least, weight[i + 1]);
    }
    return fmin(least, weight[0]);
}

/* Each vertex on the interface must keep its weights in every cell that it touches. Returns the
 * greatest distance that one of them moved. */
static double check_interface(const Mesh *mesh, const double *x) {
    const int dim = mesh->dim;
    double moved = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (Count cell = 0; cell < mesh->cell_count && mesh->x[v * dim] == 1; cell++) {
            double weight[4], place[3] = {0};
            if (weights_in(mesh, cell, mesh->x + v * dim, weight) > -1e-9) {
                for (int i = 0; i < (dim + 1) * dim; i++) {
                    const Count corner = mesh->cells[cell * (dim + 1) + i / dim];
                    place[i % dim] += weight[i / dim] * x[corner * dim + i % dim];
                }
                ck_assert_double_lt(small_distance(dim, place, x + v * dim), 1e-12);
                ck_assert_double_eq_tol(x[v * dim], 1, 1e-12);
                moved = fmax(moved, small_distance(dim, mesh->x + v * dim, x + v * dim));
            }
        }
    }
    return moved;
}

#define FRONT "-s 'metric={type: hessian, u: tanh(12*(y + 0.2*x - 0.55))}' "

static const char *const JOBS[] = {
    FRONT,
    FRONT "-s formulation=x",
    FRONT "-s integrator=rk45 -s t_end=0.05 -s max_steps=40",
    FRONT "-s integrator=rk45 -s formulation=x -s t_end=0.05 -s max_steps=40",
    FRONT "-s integrator=li-tang-zhang",
    FRONT "-s objective=error",
    "-s 'boundary.rules=[{where: y == 0, mode: move, displacement: [0, 0.3, 0]}]'",
};

static double run_boxes(int dim, Count left, Count right, bool shared, const char *job) {
    Specimen boxes = two_boxes(dim, left, right, shared);
    specimen_write(&boxes, "a.msh");
    cli_ok("mmadapt a.msh -o b.msh %s", job);
    const double *x = specimen_read(&boxes, "b.msh");
    ck_assert_int_eq(harm_cells(&boxes.mesh, x).folds, 0);
    const double moved = check_interface(&boxes.mesh, x);
    mesh_free(&boxes.mesh);
    return moved;
}

START_TEST(tied_parts_slide_together) {
    const int dim = 2 + _i % 2;
    ck_assert_double_gt(run_boxes(dim, dim == 2 ? 8 : 4, dim == 2 ? 8 : 4, false, JOBS[_i / 2]),
                        0.01);
}

START_TEST(hanging_nodes_go_with_their_parents) {
    const int dim = 2 + _i % 2;
    ck_assert_double_gt(run_boxes(dim, dim == 2 ? 4 : 2, dim == 2 ? 8 : 6, true, JOBS[_i / 2]),
                        0.01);
}

START_TEST(nodes_hang_on_a_part_that_shares_no_vertex) {
    ck_assert_double_gt(run_boxes(_i, 3, 6, false, JOBS[0]), 0.01);
}

/* The vertices of each side hang on the other's facets. */
START_TEST(meshes_that_do_not_match_stay) {
    ck_assert_double_eq(run_boxes(_i, 4, 5, false, JOBS[0]), 0);
}

START_TEST(a_rule_may_open_a_crack) {
    Specimen boxes = two_boxes(2, 4, 4, false);
    specimen_write(&boxes, "a.msh");
    cli_ok("mmadapt a.msh -o b.msh "
           "-s 'boundary.rules=[{near: [1, 0.5], mode: move, displacement: [-0.02, 0]}]'");
    ck_assert_double_ge(harm_gap(&boxes.mesh, specimen_read(&boxes, "b.msh")), 0.0199);
    mesh_free(&boxes.mesh);
}

START_TEST(the_projection_is_orthogonal_and_keeps_the_ties) {
    Bench bench = {.mesh = two_boxes(2 + _i % 2, 2, 6, _i / 2).mesh};
    bench_build(&bench);
    const int space = bench.mesh.space;
    const Count length = bench.mesh.vertex_count * space;
    double *tangents = POOL_NEW(&bench.pool, double, 6 * bench.bound->count);
    double *force = POOL_NEW(&bench.pool, double, length);
    uint64_t seed = 5;
    for (Count i = 0; i < length; i++) {
        force[i] = random_signed(&seed);
    }
    double *move = POOL_COPY(&bench.pool, double, force, length), product = 0;
    geometry_tangents(bench.geometry, bench.x, bench.feet, tangents);
    constraints_project(bench.bound, space, tangents, move);
    for (Count i = 0; i < length; i++) {
        product += move[i] * (force[i] - move[i]);
        bench.x[i] += 0.01 * move[i];
    }
    ck_assert_double_eq_tol(product, 0, 1e-10);
    ck_assert_double_gt(check_interface(&bench.mesh, bench.x), 1e-4);
    ck_assert_int_eq(geometry_broken_tie(bench.geometry, bench.x), -1);
    const Count node = bench.bound->hanging->vertex;
    bench.x[node * space + 1] += 1e-9;
    ck_assert_int_eq(geometry_broken_tie(bench.geometry, bench.x), node);
    bench_free(&bench);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, tied_parts_slide_together, 0, 2 * COUNT_OF(JOBS));
    tcase_add_loop_test(tests, hanging_nodes_go_with_their_parents, 0, 2 * COUNT_OF(JOBS));
    tcase_add_loop_test(tests, nodes_hang_on_a_part_that_shares_no_vertex, 2, 4);
    tcase_add_loop_test(tests, meshes_that_do_not_match_stay, 2, 4);
    tcase_add_test(tests, a_rule_may_open_a_crack);
    tcase_add_loop_test(tests, the_projection_is_orthogonal_and_keeps_the_ties, 0, 4);
}
