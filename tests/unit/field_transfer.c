#include "field/advect.h"
#include "field/transfer.h"
#include "mesh/locate_cell.h"
#include "mesh/soundness.h"
#include "support/shapes.h"
#include "support/suite.h"

typedef enum { VERTICES, CELLS, CORNERS, SITE_COUNT } Site;
typedef double (*Formula)(int space, const double *x);

/* Each mesh is moved by putting these for x and y in its map. */
#define X "(x+0.1*sin(pi*x)*(0.5+y))"
#define Y "(y-0.06*sin(2*pi*y))"

static const struct {
    LatticeKind kind;
    Count n;
    const char *before, *after;
} SHAPES[] = {
    {LATTICE_INTERVAL, 20, "x", X},
    {LATTICE_SQUARE, 12, "x;y", X ";" Y},
    {LATTICE_CUBE, 5, "x;y;z", X ";" Y ";z"},
    /* Curved walls, then a curve and a surface. */
    {LATTICE_SQUARE, 12, "(2-y)*cos(2*x);(2-y)*sin(2*x)",
     "(2-" Y ")*cos(2*" X ");(2-" Y ")*sin(2*" X ")"},
    {LATTICE_INTERVAL, 20, "cos(2*x);sin(2*x)", "cos(2*" X ");sin(2*" X ")"},
    {LATTICE_SQUARE, 10, "cos(2*x);sin(2*x);y", "cos(2*" X ");sin(2*" X ");" Y},
};

enum { STRAIGHT_SHAPES = 3, BULK_SHAPES = 4 };

typedef struct {
    Mesh mesh, moved;
    Site site;
    Count count;
    double *values;
} Trial;

static double linear(int space, const double *x) {
    return 2 + x[0] - 3 * x[space / 2] + 2 * x[space - 1];
}

static double smooth(int space, const double *x) {
    return 2 + sin(4 * x[0] + 3 * x[space - 1]);
}

static double step(int space, const double *x) {
    return x[0] + 0.3 * x[space - 1] > 0.6;
}

static double formula_at(const Trial *trial, const Mesh *mesh, Formula formula, Count item) {
    double centroid[3] = {0};
    if (trial->site == CELLS) {
        cell_centroid(mesh, mesh->x, item, centroid);
        return formula(mesh->space, centroid);
    }
    return formula(mesh->space,
                   mesh->x + (trial->site == CORNERS ? mesh->cells[item] : item) * mesh->space);
}

static Trial trial_create(int shape, Site site, Formula formula) {
    Trial trial = {shapes_mapped(SHAPES[shape].kind, SHAPES[shape].n, 0.15, SHAPES[shape].before),
                   shapes_mapped(SHAPES[shape].kind, SHAPES[shape].n, 0.15, SHAPES[shape].after),
                   site, 0, NULL};
    const Mesh *mesh = &trial.mesh;
    trial.count = site == VERTICES ? mesh->vertex_count
                                   : mesh->cell_count * (site == CELLS ? 1 : mesh->dim + 1);
    trial.values = POOL_NEW(&trial.mesh.pool, double, trial.count);
    for (Count i = 0; i < trial.count; i++) {
        trial.values[i] = formula_at(&trial, mesh, formula, i);
    }
    return trial;
}

static void carry(Trial *trial, const Index *region, bool conservative) {
    Transfer transfer = transfer_create(&trial->mesh, trial->moved.x, region, conservative);
    (trial->site == VERTICES ? transfer_vertex_data
     : trial->site == CELLS  ? transfer_cell_data
                             : transfer_corner_data)(&transfer, trial->values);
    transfer_free(&transfer);
}

static double integral(const Trial *trial, const Mesh *mesh) {
    const int corners = mesh->dim + 1;
    double sum = 0;
    for (Count i = 0; i < mesh->cell_count * corners; i++) {
        const Count item = trial->site == VERTICES ? mesh->cells[i]
                           : trial->site == CELLS  ? i / corners
                                                   : i;
        sum += mesh_cell_measure(mesh, mesh->x, i / corners) * trial->values[item] / corners;
    }
    return sum;
}

/* Releases the trial. */
static double rms_error(Trial *trial, Formula formula) {
    double sum = 0;
    for (Count i = 0; i < trial->count; i++) {
        sum += pow(trial->values[i] - formula_at(trial, &trial->moved, formula, i), 2);
    }
    mesh_free(&trial->mesh);
    mesh_free(&trial->moved);
    return sqrt(sum / (double)trial->count);
}

START_TEST(linear_data_comes_through_exactly) {
    const int shape = _i / SITE_COUNT;
    const Site site = (Site)(_i % SITE_COUNT);
    /* A cell's own corners say nothing of the direction off a curve or surface. */
    const double tolerance = site == CORNERS && shape >= BULK_SHAPES ? 1e-2 : 1e-12;
    for (int conservative = 0; conservative <= (shape < STRAIGHT_SHAPES); conservative++) {
        Trial trial = trial_create(shape, site, linear);
        carry(&trial, NULL, conservative);
        ck_assert_double_lt(rms_error(&trial, linear), tolerance);
    }
}

START_TEST(a_conservative_transfer_keeps_the_integral) {
    Trial trial = trial_create(_i / SITE_COUNT, (Site)(_i % SITE_COUNT), smooth);
    const double before = integral(&trial, &trial.mesh);
    carry(&trial, NULL, true);
    ck_assert_double_eq_tol(integral(&trial, &trial.moved) / before, 1, 1e-13);
    ck_assert_double_lt(rms_error(&trial, smooth), 0.15);
}

START_TEST(a_step_gets_no_new_extreme) {
    for (int conservative = 0; conservative <= (_i / 2 < STRAIGHT_SHAPES); conservative++) {
        Trial trial = trial_create(_i / 2, (Site)(_i % 2), step);
        carry(&trial, NULL, conservative);
        for (Count i = 0; i < trial.count; i++) {
            ck_assert(trial.values[i] >= -1e-14 && trial.values[i] <= 1 + 1e-14);
        }
        ck_assert_double_lt(rms_error(&trial, step), 0.3);
    }
}

START_TEST(the_update_without_interpolation_smears_less) {
    Trial advected = trial_create(1, VERTICES, smooth);
    Trial interpolated = trial_create(1, VERTICES, smooth);
    const double before = integral(&advected, &advected.mesh);
    ck_assert(advect_values(&advected.mesh, advected.moved.x, advected.values));
    ck_assert_double_eq_tol(integral(&advected, &advected.moved) / before, 1, 1e-5);
    carry(&interpolated, NULL, false);
    ck_assert_double_lt(rms_error(&advected, smooth), rms_error(&interpolated, smooth));
}

/* The border between the regions is an arc, whose facets change as its vertices slide. */
START_TEST(cell_data_keeps_to_its_region) {
    Trial trial = trial_create(3, CELLS, linear);
    Mesh square = test_square(SHAPES[3].n, 0);
    Index *region = POOL_NEW(&square.pool, Index, square.cell_count);
    for (Count c = 0; c < square.cell_count; c++) {
        double centroid[3];
        cell_centroid(&square, square.x, c, centroid);
        region[c] = centroid[1] > 0.5;
        trial.values[c] += 1000 * region[c];
    }
    carry(&trial, region, false);
    for (Count c = 0; c < square.cell_count; c++) {
        trial.values[c] -= 1000 * region[c];
    }
    ck_assert_double_lt(rms_error(&trial, linear), 1e-10);
    mesh_free(&square);
}

START_TEST(a_missing_value_spoils_no_other) {
    Trial trial = trial_create(1, (Site)(_i / 2), smooth);
    trial.values[70] = NAN;
    carry(&trial, NULL, _i % 2);
    ck_assert(isnan(trial.values[70]));
    trial.values[70] = formula_at(&trial, &trial.moved, smooth, 70);
    ck_assert_double_lt(rms_error(&trial, smooth), 0.1);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, linear_data_comes_through_exactly, 0, SITE_COUNT * COUNT_OF(SHAPES));
    tcase_add_loop_test(tests, a_conservative_transfer_keeps_the_integral, 0,
                        SITE_COUNT * COUNT_OF(SHAPES));
    tcase_add_loop_test(tests, a_step_gets_no_new_extreme, 0, 2 * COUNT_OF(SHAPES));
    tcase_add_test(tests, the_update_without_interpolation_smears_less);
    tcase_add_test(tests, cell_data_keeps_to_its_region);
    tcase_add_loop_test(tests, a_missing_value_spoils_no_other, 0, 2 * SITE_COUNT);
}
