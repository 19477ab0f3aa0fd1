/* Adjacency against its definition, and the lattices that it is tried on. */
#include "support/meshes.h"
#include "support/suite.h"

#include <omp.h>

static int shared_corners(const Mesh *mesh, Count cell, int but, Count other) {
    const int width = mesh->dim + 1;
    int shared = 0;
    for (int i = 0; i < width * width; i++) {
        shared += i / width != but &&
                  mesh->cells[cell * width + i / width] == mesh->cells[other * width + i % width];
    }
    return shared;
}

static void check_across(const Mesh *mesh) {
    const int width = mesh->dim + 1;
    for (Count side = 0; side < mesh->cell_count * width; side++) {
        Count expected = ACROSS_BOUNDARY;
        for (Count other = 0; other < mesh->cell_count; other++) {
            if (other != side / width &&
                shared_corners(mesh, side / width, (int)(side % width), other) == mesh->dim) {
                expected = expected == ACROSS_BOUNDARY ? other : ACROSS_MANY;
            }
        }
        ck_assert_int_eq(mesh->across[side], expected);
    }
}

static bool has_corner(const Mesh *mesh, Count cell, Count vertex) {
    bool found = false;
    for (int j = 0; j <= mesh->dim; j++) {
        found |= mesh->cells[cell * (mesh->dim + 1) + j] == vertex;
    }
    return found;
}

static void check_vertex(const Mesh *mesh, Count v) {
    Count s = mesh->star_start[v];
    for (Count c = 0; c < mesh->cell_count; c++) {
        if (has_corner(mesh, c, v)) {
            ck_assert_int_eq(mesh->star[s++], c);
        }
    }
    ck_assert_int_eq(s, mesh->star_start[v + 1]);
    Count r = mesh->ring_start[v];
    for (Count w = 0; w < mesh->vertex_count; w++) {
        bool near = false;
        for (s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
            near |= has_corner(mesh, mesh->star[s], w);
        }
        if (near) {
            ck_assert_int_eq(mesh->ring[r++], w);
        }
    }
    ck_assert_int_eq(r, mesh->ring_start[v + 1]);
}

static void check_and_free(Mesh mesh) {
    check_across(&mesh);
    for (Count v = 0; v < mesh.vertex_count; v++) {
        check_vertex(&mesh, v);
    }
    mesh_free(&mesh);
}

START_TEST(lattices_match_the_definition) {
    check_and_free(test_mesh((LatticeKind)_i, 3, 0, 0));
}

START_TEST(a_facet_of_three_or_more_cells_is_marked_in_each) {
    const double x[7 * 3] = {0};
    const Index fins[] = {0, 1, 2, 1, 0, 3, 4, 0, 1, 1, 5, 0, 2, 1, 6};
    check_and_free(test_mesh_from(2, 3, 7, x, _i, fins));
    const Index spokes[] = {3, 0, 1, 3, 3, 2, 4, 3, 4, 5};
    check_and_free(test_mesh_from(1, 3, 6, x, _i, spokes));
}

START_TEST(jitter_keeps_the_measure_and_folds_nothing) {
    Mesh mesh = test_mesh((LatticeKind)_i, 6, 0.9, 5);
    double measure = 0;
    for (Count c = 0; c < mesh.cell_count; c++) {
        measure += simplex_measure(mesh.dim, mesh.space, mesh.x, mesh.cells + c * (mesh.dim + 1));
    }
    const bool sphere = _i == LATTICE_ICOSPHERE;
    ck_assert_double_eq_tol(measure, sphere ? 4 * M_PI : 1, sphere ? 0.25 : 1e-13);
    ck_assert_int_eq(test_folds(&mesh, mesh.x), 0);
    mesh_free(&mesh);
}

START_TEST(threads_change_nothing) {
    omp_set_num_threads(1);
    Mesh one = test_cube(17, 0);
    omp_set_num_threads(3);
    Mesh three = test_cube(17, 0);
    const size_t corners = (size_t)one.cell_count * 4 * sizeof(Index);
    ck_assert(memcmp(one.across, three.across, corners) == 0);
    ck_assert(memcmp(one.star, three.star, corners) == 0);
    const size_t rings = (size_t)one.ring_start[one.vertex_count] * sizeof(Index);
    ck_assert(memcmp(one.ring, three.ring, rings) == 0);
    mesh_free(&one);
    mesh_free(&three);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, lattices_match_the_definition, 0, LATTICE_ICOSPHERE + 1);
    tcase_add_loop_test(tests, a_facet_of_three_or_more_cells_is_marked_in_each, 2, 6);
    tcase_add_loop_test(tests, jitter_keeps_the_measure_and_folds_nothing, 0,
                        LATTICE_ICOSPHERE + 1);
    tcase_add_test(tests, threads_change_nothing);
}
