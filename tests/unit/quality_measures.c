/* The Q measures and angles against known values and plain formulas. */
#include "base/random.h"
#include "quality/quality.h"
#include "support/meshes.h"
#include "support/suite.h"

#include <stdlib.h>

#define CHECK_NEAR(got, wanted) ck_assert_double_eq_tol(got, wanted, 1e-10 * fabs((double)(wanted)))

static Quality measure(const Mesh *mesh, ReferenceKind kind, QualityInput input,
                       QualityCells cells) {
    Reference reference = reference_create(mesh, kind, mesh->x);
    const Energy energy = {mesh, &reference, functional_default(FUNCTIONAL_HUANG)};
    const Frame frame = frame_identity(mesh->space);
    input.energy = &energy;
    input.frame = input.frame ? input.frame : &frame;
    input.x = input.x ? input.x : mesh->x;
    const Quality quality = quality_measure(&input, cells);
    reference_free(&reference);
    return quality;
}

static Quality plain(const Mesh *mesh, const double *x) {
    return measure(mesh, REFERENCE_INPUT, (QualityInput){.x = x}, (QualityCells){0});
}

START_TEST(uniform_boxes_have_their_known_measures) {
    const int dim = _i;
    Mesh mesh = test_box(dim, 3, 0);
    Frame frame = frame_identity(dim);
    frame.scale = 2;
    const Quality q =
        measure(&mesh, REFERENCE_INPUT, (QualityInput){.frame = &frame}, (QualityCells){0});
    CHECK_NEAR(q.measure, pow(2, dim));
    CHECK_NEAR(q.min_volume, pow(2, dim) / (double)mesh.cell_count);
    CHECK_NEAR(q.min_angle, dim == 1 ? 180 : 45);
    CHECK_NEAR(q.max_angle, dim == 1 ? 180 : 90);
    CHECK_NEAR(q.q_eq.max, 1);
    CHECK_NEAR(q.q_ali.rms, 1);
    CHECK_NEAR(q.q_geo.max, 1);
    /* The mean squared edge, over that of the regular simplex of the same measure. */
    CHECK_NEAR(q.q_shape.rms, dim == 1 ? 1 : dim == 2 ? 2 / sqrt(3) : 5 / 3.0 / cbrt(2));
    ck_assert(q.inverted == 0 && isfinite(q.energy));
    mesh_free(&mesh);
}
END_TEST

/* E' M E for a cell, with the mean of m, or I. */
static Matrix gram(const Mesh *mesh, const double *x, const double *m, Count cell) {
    const Index *corner = mesh->cells + cell * (mesh->dim + 1);
    const Matrix e = simplex_edges(mesh->dim, mesh->space, x, corner);
    Matrix g = {{{0}}};
    for (int n = 0; n < 81; n++) {
        const int i = n % 3;
        const int j = n / 3 % 3;
        const int k = n / 9 % 3;
        const int l = n / 27;
        for (int c = 0; c <= mesh->dim && k < mesh->space && l < mesh->space; c++) {
            const double entry = m ? m[corner[c] * sym_size(mesh->space) + sym_at(k, l)] : k == l;
            g.at[i][j] += e.at[k][i] * entry * e.at[l][j] / (mesh->dim + 1);
        }
    }
    return g;
}

static double plain_alignment(int dim, Matrix g, Matrix reference) {
    const Matrix inverse = matrix_inverse(dim, &reference);
    double trace = 0;
    for (int i = 0; i < dim; i++) {
        trace += small_dot(dim, g.at[i], inverse.at[i]);
    }
    return trace / (dim * pow(matrix_det(dim, &g) / matrix_det(dim, &reference), 1.0 / dim));
}

START_TEST(each_cell_matches_the_plain_formulas) {
    const LatticeKind kinds[] = {LATTICE_INTERVAL, LATTICE_SQUARE, LATTICE_CUBE, LATTICE_ICOSPHERE};
    Mesh mesh = test_mesh(kinds[_i], 3, 0.2, 1);
    Mesh moved = test_mesh(kinds[_i], 3, 0.2, 2);
    Pool pool = {0};
    const int size = sym_size(mesh.space);
    const Count n = mesh.cell_count;
    double *m = POOL_NEW(&pool, double, (mesh.vertex_count * size));
    uint64_t seed = 3;
    for (Count k = 0; k < mesh.vertex_count * size; k++) {
        m[k] = random_signed(&seed) + (k % size == 0 || k % size == 2 || k % size == 5 ? 4 : 0);
    }
    double *q = POOL_NEW(&pool, double, 4 * n);
    const Quality quality = measure(&mesh, REFERENCE_INPUT, (QualityInput){.x = moved.x, .m = m},
                                    (QualityCells){q, q + n, q + 2 * n, q + 3 * n});
    const Matrix regular = {{{1, 0.5, 0.5}, {0.5, 1, 0.5}, {0.5, 0.5, 1}}};
    double mass = 0;
    double reference_mass = 0;
    double squares = 0;
    double *ratio = POOL_NEW(&pool, double, n);
    for (Count c = 0; c < n; c++) {
        const Matrix reference = gram(&mesh, mesh.x, NULL, c);
        const Matrix warped = gram(&mesh, moved.x, m, c);
        const Matrix flat = gram(&mesh, moved.x, NULL, c);
        CHECK_NEAR(q[n + c], plain_alignment(mesh.dim, warped, reference));
        CHECK_NEAR(q[2 * n + c], plain_alignment(mesh.dim, flat, reference));
        CHECK_NEAR(q[3 * n + c], plain_alignment(mesh.dim, flat, regular));
        ratio[c] = sqrt(matrix_det(mesh.dim, &warped) / matrix_det(mesh.dim, &reference));
        mass += sqrt(matrix_det(mesh.dim, &warped));
        reference_mass += sqrt(matrix_det(mesh.dim, &reference));
        squares += q[c] * q[c];
    }
    for (Count c = 0; c < n; c++) {
        CHECK_NEAR(q[c], ratio[c] * reference_mass / mass);
        ck_assert_double_le(q[c], quality.q_eq.max);
    }
    CHECK_NEAR(quality.q_eq.rms, sqrt(squares / (double)n));
    ck_assert_double_eq(q[quality.q_eq.worst_cell - 1], quality.q_eq.max);
    pool_free(&pool);
    mesh_free(&mesh);
    mesh_free(&moved);
}
END_TEST

START_TEST(angles_of_curves_slivers_and_the_regular_tetrahedron) {
    Mesh curve =
        test_mesh_from(1, 2, 4, (double[]){0, 0, 1, 0, 1, 1, 2, 2}, 3, (Index[]){0, 1, 2, 1, 2, 3});
    CHECK_NEAR(plain(&curve, NULL).min_angle, 90);
    CHECK_NEAR(plain(&curve, NULL).max_angle, 135);
    Mesh sliver =
        test_mesh_from(2, 3, 3, (double[]){0, 0, 0, 1, 0, 0, 1, 0, 1e-9}, 1, (Index[]){0, 1, 2});
    CHECK_NEAR(plain(&sliver, NULL).min_angle, 1e-9 * 180 / M_PI);
    CHECK_NEAR(plain(&sliver, NULL).q_shape.max, 1e9 / sqrt(3));
    Mesh regular = test_mesh_from(3, 3, 4, (double[]){0, 0, 0, 1, 1, 0, 0, 1, 1, 1, 0, 1}, 1,
                                  (Index[]){0, 1, 2, 3});
    CHECK_NEAR(plain(&regular, NULL).min_angle, acos(1 / 3.0) * 180 / M_PI);
    CHECK_NEAR(plain(&regular, NULL).max_angle, acos(1 / 3.0) * 180 / M_PI);
    mesh_free(&curve);
    mesh_free(&sliver);
    mesh_free(&regular);
}
END_TEST

START_TEST(folded_flat_and_flipped_cells_are_counted_and_leave_figures_finite) {
    Mesh mesh =
        test_mesh_from(2, 2, 4, (double[]){0, 0, 1, 0, 1, 1, 0, 1}, 2, (Index[]){0, 1, 2, 0, 2, 3});
    mesh.cell_number = (int64_t[]){9, 4};
    const Quality folded = plain(&mesh, (double[]){0, 0, 1, 0, 1, 1, 2, 0});
    ck_assert(folded.inverted == 1 && isinf(folded.energy));
    CHECK_NEAR(folded.min_volume, -1);
    CHECK_NEAR(folded.measure, 1.5);
    const Quality flat = plain(&mesh, (double[]){0, 0, 0, 0, 1, 1, 0, 1});
    ck_assert(flat.inverted == 1 && flat.min_angle == 0 && flat.max_angle == 180);
    ck_assert(flat.q_shape.max == QUALITY_FLAT && flat.q_shape.worst_cell == 9);
    ck_assert(isfinite(flat.q_eq.rms + flat.q_ali.rms + flat.q_geo.rms));
    const Quality flipped =
        measure(&mesh, REFERENCE_EQUILATERAL, (QualityInput){.flipped = (uint8_t[]){0, 1}},
                (QualityCells){0});
    ck_assert(flipped.inverted == 1 && flipped.min_volume == -0.5);
    const Quality point = plain(&mesh, (double[8]){0});
    ck_assert_int_eq(point.q_shape.worst_cell, 4);
    mesh_free(&mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, uniform_boxes_have_their_known_measures, 1, 4);
    tcase_add_loop_test(tests, each_cell_matches_the_plain_formulas, 0, 4);
    tcase_add_test(tests, angles_of_curves_slivers_and_the_regular_tetrahedron);
    tcase_add_test(tests, folded_flat_and_flipped_cells_are_counted_and_leave_figures_finite);
}
