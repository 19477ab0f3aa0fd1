/* The sparse kernels against plain ones, and the convergence of CG with multigrid. */
#include "base/random.h"
#include "energy/derivatives.h"
#include "linear/cg.h"
#include "linear/coarsen.h"
#include "linear/multigrid.h"
#include "linear/vector.h"
#include "support/meshes.h"
#include "support/suite.h"

#include <stdlib.h>

static double *random_vector(Pool *pool, Count length, uint64_t seed) {
    double *v = POOL_NEW(pool, double, length);
    for (Count i = 0; i < length; i++) {
        v[i] = random_signed(&seed);
    }
    return v;
}

START_TEST(the_product_matches_a_plain_one) {
    const int w = _i;
    Mesh mesh = test_cube(3, 0);
    const Count n = mesh.vertex_count;
    EdgeMatrix a = edge_matrix_create(n, mesh.ring_start, mesh.ring, w);
    a.blocks = random_vector(&a.pool, a.upper_start[n] * w * w, 1);
    const double *x = random_vector(&a.pool, n * w, 2);
    const double *shift = random_vector(&a.pool, n, 3);
    double *y = POOL_NEW(&a.pool, double, (n * w));
    edge_matrix_apply(&a, shift, x, y);
    for (Index i = 0; i < n; i++) {
        for (int r = 0; r < w; r++) {
            double sum = shift[i] * x[i * w + r];
            for (Count k = mesh.ring_start[i]; k < mesh.ring_start[i + 1]; k++) {
                const Index j = mesh.ring[k];
                for (int c = 0; c < w && j != i; c++) {
                    const Count entry = i < j ? (edge_matrix_find(&a, i, j) * w + r) * w + c
                                              : (edge_matrix_find(&a, j, i) * w + c) * w + r;
                    sum += a.blocks[entry] * (x[j * w + c] - x[i * w + c]);
                }
            }
            ck_assert_double_eq_tol(y[i * w + r], sum, 1e-12);
        }
    }
    edge_matrix_free(&a);
    mesh_free(&mesh);
}

/* The vector Laplacian of a shaken box, with each side held along its normal. */
typedef struct {
    Mesh mesh;
    Assembly assembly;
    Multigrid *multigrid;
    Count length;
} Poisson;

static void hold_sides(const Poisson *p, double *v) {
    for (Count i = 0; i < p->length; i++) {
        v[i] *= p->mesh.x[i] > 0 && p->mesh.x[i] < 1;
    }
}

static Poisson poisson_create(int dim, Count n) {
    Poisson p = {.mesh = test_box(dim, n, 0.2)};
    const Count count = p.mesh.vertex_count;
    Pool *pool = &p.mesh.pool;
    p.length = count * dim;
    p.assembly = assembly_create(&p.mesh);
    const Reference reference = {.xi = p.mesh.x};
    const Energy energy = {&p.mesh, &reference, functional_default(FUNCTIONAL_WINSLOW)};
    const Linearisation at = {&energy, p.mesh.x, NULL, {.scale = 1}, .in_xi = true};
    energy_derivatives(&at, &p.assembly, POOL_NEW(pool, double, p.length), true);
    p.multigrid = multigrid_create(edge_matrix_laplacian(&p.assembly.matrix), dim);

    Index *held = POOL_NEW(pool, Index, count);
    double *directions = POOL_NEW(pool, double, sym_size(dim) * count);
    double *shift = POOL_NEW(pool, double, count);
    Count held_count = 0;
    for (Index v = 0; v < count; v++) {
        bool on_side = false;
        for (int k = 0; k < dim; k++) {
            const double x = p.mesh.x[v * dim + k];
            directions[held_count * sym_size(dim) + sym_at(k, k)] = x == 0 || x == 1;
            on_side |= x == 0 || x == 1;
        }
        held[held_count] = v;
        held_count += on_side;
        shift[v] = 1e-12;
    }
    multigrid_set_diagonal(p.multigrid, &(MultigridDiagonal){shift, held_count, held, directions});
    return p;
}

static void poisson_free(Poisson *p) {
    multigrid_free(p->multigrid);
    assembly_free(&p->assembly);
    mesh_free(&p->mesh);
}

static void apply(void *context, const double *in, double *out) {
    const Poisson *p = context;
    edge_matrix_apply(&p->assembly.matrix, NULL, in, out);
    hold_sides(p, out);
}

static void precondition(void *context, const double *in, double *out) {
    const Poisson *p = context;
    multigrid_cycle(p->multigrid, in, out);
    hold_sides(p, out);
}

START_TEST(a_cycle_is_symmetric_and_positive) {
    static const Count sizes[] = {0, 9000, 95, 20}; /* Enough for several chunks. */
    Poisson p = poisson_create(_i, sizes[_i]);
    double *v[4];
    for (int k = 0; k < 4; k++) {
        v[k] = random_vector(&p.mesh.pool, p.length, (uint64_t)k);
    }
    multigrid_cycle(p.multigrid, v[0], v[2]);
    multigrid_cycle(p.multigrid, v[1], v[3]);
    const double size = vector_dot(p.length, v[0], v[2]);
    ck_assert_double_gt(size, 0);
    ck_assert_double_eq_tol(vector_dot(p.length, v[1], v[2]), vector_dot(p.length, v[0], v[3]),
                            1e-10 * size);
    poisson_free(&p);
}

/* A stiff term (x_a + x_b - x_c - x_d)^2, on one vertex from each quarter of a chain. */
static void stiff_row(const void *context, Count i, SparseRow *row) {
    const Count n = *(const Count *)context;
    const Count quarter = count_max(n / 4, 1);
    for (Count j = count_max(i - 1, 0); j <= count_min(i + 1, n - 1); j++) {
        if (j != i) {
            sparse_row_add(row, (Index)j, 1);
        }
    }
    for (Count j = quarter / 2; j < n && i % quarter == quarter / 2; j += quarter) {
        if (j != i) {
            sparse_row_add(row, (Index)j, (i < n / 2) == (j < n / 2) ? -1e3 : 1e3);
        }
    }
}

START_TEST(a_cycle_is_positive_with_stiff_cells_across_chunks) {
    const Count n = 40000;
    Pool pool = {0};
    double *shift = POOL_NEW(&pool, double, 3 * n);
    double *b = shift + n;
    for (Count i = 0; i < n; i++) {
        shift[i] = 1;
        b[i] = i % (n / 4) != n / 8 ? 0 : i < n / 2 ? 1 : -1;
    }
    Multigrid *multigrid = multigrid_create(sparse_build(n, n, stiff_row, &n), 1);
    multigrid_set_diagonal(multigrid, &(MultigridDiagonal){.shift = shift});
    multigrid_cycle(multigrid, b, b + n);
    ck_assert_double_gt(vector_dot(n, b, b + n), 0);
    multigrid_free(multigrid);
    pool_free(&pool);
}

START_TEST(the_coarse_laplacian_is_galerkins) {
    Poisson p = poisson_create(2, 12);
    Sparse fine = edge_matrix_laplacian(&p.assembly.matrix);
    Sparse up = coarsen_prolongation(&fine);
    Sparse coarse = coarsen_laplacian(&fine, &up);
    ck_assert_int_lt(3 * coarse.rows, fine.rows);
    const double *x[2] = {random_vector(&p.mesh.pool, coarse.rows, 5)};
    double *prolonged = POOL_NEW(&p.mesh.pool, double, fine.rows);
    for (Count i = 0; i < fine.rows; i++) {
        sparse_gather(1, &up, i, x[0], prolonged + i);
    }
    x[1] = prolonged;
    double energy[2] = {0};
    for (int level = 0; level < 2; level++) {
        const Sparse *a = level ? &fine : &coarse;
        for (Count i = 0; i < a->rows; i++) {
            for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
                energy[level] += a->value[k] * pow(x[level][i] - x[level][a->column[k]], 2);
            }
        }
    }
    ck_assert_double_eq_tol(energy[0] / energy[1], 1, 1e-12);
    sparse_free(&fine);
    sparse_free(&up);
    sparse_free(&coarse);
    poisson_free(&p);
}

START_TEST(iterations_hardly_grow_with_the_mesh) {
    static const Count sizes[][2] = {{1, 50}, {1, 5000}, {2, 10}, {2, 150}, {3, 6}, {3, 24}};
    Poisson p = poisson_create((int)sizes[_i][0], sizes[_i][1]);
    double *exact = random_vector(&p.mesh.pool, p.length, 7);
    double *b = POOL_NEW(&p.mesh.pool, double, 4 * p.length);
    double *x = b + p.length;
    vector_add(p.length, exact, 30, p.mesh.x, exact);
    hold_sides(&p, exact);
    apply(&p, exact, b);
    const CgSystem system = {p.length, apply, precondition, &p, b + 2 * p.length};
    ck_assert_int_le(cg_solve(&system, (CgLimits){1e-8, 100}, b, x), 26);
    vector_add(p.length, x, -1, exact, x);
    ck_assert_double_lt(vector_dot(p.length, x, x), 1e-12 * vector_dot(p.length, exact, exact));
    poisson_free(&p);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_product_matches_a_plain_one, 1, 4);
    tcase_add_loop_test(tests, a_cycle_is_symmetric_and_positive, 1, 4);
    tcase_add_test(tests, a_cycle_is_positive_with_stiff_cells_across_chunks);
    tcase_add_test(tests, the_coarse_laplacian_is_galerkins);
    tcase_add_loop_test(tests, iterations_hardly_grow_with_the_mesh, 0, 6);
}
