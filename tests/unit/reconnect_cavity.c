/* The cavity operation and its cost, on small meshes. */
#include "base/random.h"
#include "geometry/build.h"
#include "mesh/locate_cell.h"
#include "mesh/soundness.h"
#include "mesh/whole.h"
#include "quality/cell_error.h"
#include "reconnect/changes.h"
#include "reconnect/exchange.h"
#include "support/meshes.h"
#include "support/suite.h"
#include "support/topology.h"

#include <stdlib.h>

/* A square, a cube or a sphere in two regions, with an editor on it. */
typedef struct {
    Mesh mesh;
    Frame frame;
    Geometry *geometry;
    Index *feet;
    Facets facets;
    Reconnection problem;
    Editor editor;
    Pool pool;
} Bench;

static Index *halves_of(const Mesh *even, Pool *pool) {
    Index *region = POOL_NEW(pool, Index, even->cell_count);
    for (Count c = 0; even->dim == even->space && c < even->cell_count; c++) {
        double centre[3] = {0};
        cell_centroid(even, even->x, c, centre);
        region[c] = centre[0] > 0.5;
    }
    return region;
}

static void bench_start(Bench *bench, int kind, const char *u, bool h1) {
    *bench = (Bench){.mesh = kind == 0   ? test_square(8, 0)
                             : kind == 1 ? test_cube(4, 0)
                                         : test_icosphere(5, 0.2)};
    const Mesh *mesh = &bench->mesh;
    const int packed = sym_size(mesh->space);
    Log log = {0};
    Index *region = halves_of(mesh, &bench->pool);
    const MarkLabel labels[2] = {{0}};
    const Marks marks = {.labels = labels, .label_count = 2, .cell_label = region};
    const BoundaryOptions options = boundary_default();
    bench->frame = frame_identity(mesh->space);
    ck_assert(!geometry_build(mesh, &bench->frame, &marks, &options, &bench->geometry, &log));
    bench->feet = POOL_NEW(&bench->pool, Index, mesh->vertex_count);
    geometry_home(bench->geometry, bench->feet);
    double *target = POOL_NEW(&bench->pool, double, (mesh->vertex_count * packed));
    for (Count v = 0; v < mesh->vertex_count; v++) {
        COPY(target + v * packed, ((double[]){40, 9, 20, -5, 3, 30}), packed);
        target[v * packed] += 10 * mesh->x[v * mesh->space];
    }
    bench->facets = facets_of_input(mesh, bench->geometry, &bench->pool);
    bench->problem = (Reconnection){.mesh = mesh,
                                    .geometry = bench->geometry,
                                    .facets = &bench->facets,
                                    .frame = &bench->frame,
                                    .region = region,
                                    .cell_count = mesh->cell_count,
                                    .measure = mesh_measure(mesh, mesh->x),
                                    .target = target,
                                    .h1 = h1,
                                    .limits = {0.1, 179.8},
                                    .worst_shape = INFINITY,
                                    .rms_shape = INFINITY,
                                    .deadline = INFINITY};
    if (u) {
        ck_assert(!expr_parse(u, (Constants){0}, &bench->pool, &bench->problem.u.expr, &log));
    }
    editor_start(&bench->editor, &bench->problem, mesh->x, bench->feet);
    editor_rescore(&bench->editor);
}

static void bench_free(Bench *bench) {
    editor_free(&bench->editor);
    geometry_free(bench->geometry);
    mesh_free(&bench->mesh);
    pool_free(&bench->pool);
}

/* The formula of cost.h, with A = R (E' M E)^-1 R' for the regular simplex R. */
static double plain_energy(const Bench *bench, Count cell) {
    const Mesh *mesh = &bench->mesh;
    const int d = mesh->dim, space = mesh->space;
    const Index *corner = mesh->cells + cell * (d + 1);
    const Matrix e = simplex_edges(d, space, mesh->x, corner), regular = regular_edges();
    Matrix gram = {{{0}}};
    for (int n = 0; n < (d + 1) * d * d * space * space; n++) {
        const int i = n % space, j = n / space % space, rest = n / space / space;
        const int a = rest % d, b = rest / d % d;
        const double *m = bench->problem.target + (Count)corner[rest / d / d] * sym_size(space);
        gram.at[a][b] += e.at[i][a] * m[sym_at(i, j)] * e.at[j][b] / (d + 1);
    }
    const Matrix inverse = matrix_inverse(d, &gram);
    double t = 0;
    for (int n = 0; n < d * d * d; n++) {
        t += regular.at[n / d / d][n % d] * inverse.at[n % d][n / d % d] *
             regular.at[n / d / d][n / d % d] / d;
    }
    const double v = sqrt(matrix_det(d, &gram)) / matrix_det(d, &regular);
    return (v * pow(t, 0.75 * d) + 1 / sqrt(v) + v) / 3 - 1 + 0.2 * pow(fmax(v - 1, 0), 2);
}

START_TEST(the_cost_matches_its_formula_and_the_reported_error) {
    Bench bench;
    bench_start(&bench, _i % 3, "sin(3*x + y*y) * exp(z)", _i >= 3);
    const Mesh *mesh = &bench.mesh;
    Interpolant interpolant =
        interpolant_create(&(ErrorInput){mesh, &bench.frame, .u = bench.problem.u});
    ck_assert(interpolant_place(&interpolant, mesh->x, NULL));
    for (Index c = 0; c < mesh->cell_count; c++) {
        const Score *score = &bench.editor.complex.cells[c].simplex.score;
        CellError error;
        cell_error_integrate(&interpolant, bench.editor.cost.rule, &c, 1, &error);
        ck_assert_double_eq_tol(score->energy, plain_energy(&bench, c), 1e-10);
        ck_assert_double_eq_tol(score->error / error.square[_i >= 3], 1, 1e-9);
        ck_assert_double_eq_tol(score->measure, mesh_cell_measure(mesh, mesh->x, c), 1e-14);
        if (_i % 3 < 2) { /* Half a square, or a sixth of a cube. */
            ck_assert_double_eq_tol(score->sharpest, angle_key(45), 1e-14);
            ck_assert_double_eq_tol(score->bluntest, angle_key(90), 1e-14);
            ck_assert_double_eq_tol(score->shape, _i % 3 ? 10 / 6.0 / cbrt(2) : 2 / sqrt(3), 1e-12);
        }
    }
    interpolant_free(&interpolant);
    bench_free(&bench);
}

static Index random_below(uint64_t *state, Index count) {
    return (Index)(random_bits(state) % (uint64_t)count);
}

/* Makes a change of any kind whether it gains or not. Returns its kind, or 0 if it was refused. */
static int random_change(Editor *editor, uint64_t *state) {
    Complex *complex = &editor->complex;
    const Index cell = random_below(state, complex->capacity);
    const Index other = random_below(state, complex->capacity);
    const int side = random_below(state, complex->dim + 1), kind = 1 + random_below(state, 4);
    if (!complex_has(complex, cell)) {
        return 0;
    }
    const Index vertex = complex_corners(complex, cell)[side];
    const Index next = complex_corners(complex, cell)[(side + 1) % (complex->dim + 1)];
    const Index region = complex->cells[cell].region;
    const Count mark = journal_begin(&complex->journal);
    bool done = true;
    if (kind == 1) {
        done = flip_edge(editor, vertex, next, -INFINITY);
    } else if (kind == 2) {
        done = flip_facet(editor, 4 * cell + side, random_below(state, 5), -INFINITY);
    } else if (kind == 3) {
        done = vertex_take_out(editor, vertex, INFINITY) && complex_has(complex, other) &&
               complex->cells[other].region == region && vertex_put_in(editor, vertex, other);
    } else {
        move_vertex(editor, vertex);
    }
    journal_end(&complex->journal, mark, done);
    return done ? kind : 0;
}

static void assert_linked(const Complex *complex) {
    Count corners = 0;
    for (Index v = 0; v < complex->vertex_count; v++) {
        FOR_STAR (at, complex, v) {
            const Cell *cell = &complex->cells[at / 4];
            const Index beyond = cell->across[at % 4];
            ck_assert_int_eq(cell->simplex.corner[at % 4], v);
            ck_assert(beyond >= 0 || cell->facet[at % 4] != FACET_OPEN);
            if (beyond >= 0) {
                const Cell *other = &complex->cells[beyond];
                const int side = place_of(other->across, complex->dim + 1, at / 4);
                ck_assert(side >= 0 && other->facet[side] == cell->facet[at % 4]);
                ck_assert(other->region == cell->region || cell->facet[at % 4] != FACET_OPEN);
            }
            corners++;
        }
    }
    ck_assert_int_eq(corners, (Count)complex->cell_count * (complex->dim + 1));
}

START_TEST(any_run_of_changes_leaves_the_same_space_filled_once) {
    Bench bench;
    bench_start(&bench, _i % 3, NULL, false);
    const Mesh *mesh = &bench.mesh;
    uint64_t state = (uint64_t)_i;
    Count made[5] = {0};
    for (int step = 0; step < 4000; step++) {
        made[random_change(&bench.editor, &state)]++;
    }
    for (int kind = 1; kind <= 4; kind++) {
        ck_assert_int_gt(made[kind], 10);
    }
    assert_linked(&bench.editor.complex);
    Reconnected result = {0};
    double *x = POOL_NEW(&bench.pool, double, mesh->vertex_count * mesh->space);
    editor_finish(&bench.editor, &bench.problem, x, bench.feet, &result);
    const Topology before = topology_of(mesh->dim, mesh->cells, mesh->cell_count);
    const Topology after = topology_of(mesh->dim, result.cells.corners, result.cells.count);
    ck_assert_int_eq(after.vertices, before.vertices);
    ck_assert_int_eq(after.euler, before.euler);
    ck_assert_int_eq(after.boundary, before.boundary);
    ck_assert_int_eq(after.nonconforming, 0);
    if (mesh->dim == 3) {
        facets_list_flips(&bench.facets, &result.facets, &result.cells, &result.pool);
        ck_assert_int_gt(result.cells.flip_count, 0);
    }
    double measure[2] = {0};
    for (Count c = 0; c < result.cells.count; c++) {
        const double own =
            simplex_measure(mesh->dim, mesh->space, x, result.cells.corners + c * (mesh->dim + 1));
        ck_assert_double_gt(own, 0);
        measure[result.cells.region[c]] += own;
    }
    const bool flat = mesh->dim == mesh->space;
    ck_assert_double_eq_tol(measure[0] / bench.problem.measure, flat ? 0.5 : 1,
                            flat ? 1e-12 : 0.00201);
    pool_free(&result.pool);
    bench_free(&bench);
}

START_TEST(a_trial_that_is_taken_back_leaves_no_trace) {
    Bench bench;
    bench_start(&bench, _i, "x * y", false);
    Complex *complex = &bench.editor.complex;
    const size_t cell_bytes = (size_t)complex->capacity * sizeof(Cell);
    const size_t vertex_bytes = (size_t)complex->vertex_count * sizeof(Vertex);
    const void *cells = POOL_COPY(&bench.pool, Cell, complex->cells, complex->capacity);
    const void *vertices = POOL_COPY(&bench.pool, Vertex, complex->vertices, complex->vertex_count);
    const Count mark = journal_begin(&complex->journal);
    uint64_t state = 7;
    for (int step = 0; step < 500; step++) {
        random_change(&bench.editor, &state);
    }
    ck_assert(memcmp(cells, complex->cells, cell_bytes) != 0);
    journal_end(&complex->journal, mark, false);
    ck_assert(memcmp(cells, complex->cells, cell_bytes) == 0);
    ck_assert(memcmp(vertices, complex->vertices, vertex_bytes) == 0);
    ck_assert_int_eq(complex->cell_count, bench.mesh.cell_count);
    bench_free(&bench);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_cost_matches_its_formula_and_the_reported_error, 0, 6);
    tcase_add_loop_test(tests, any_run_of_changes_leaves_the_same_space_filled_once, 0, 12);
    tcase_add_loop_test(tests, a_trial_that_is_taken_back_leaves_no_trace, 0, 3);
}
