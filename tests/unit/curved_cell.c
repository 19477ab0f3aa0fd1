/* One bent cell of each kind: its energies' gradients, and its parts of first order. */
#include "base/random.h"
#include "curved/strain.h"
#include "geometry/build.h"
#include "linear/vector.h"
#include "mesh/curved_split.h"
#include "model/model.h"
#include "optimise/objective.h"
#include "support/suite.h"

/* Each shape at each order, and then the serendipity kinds of order 2. */
enum { SHAPES = SHAPE_COUNT - 1, CASES = 4 * SHAPES };

typedef struct {
    Model model;
    const CurvedMesh *curved;
    Count length; /* Of the nodes' coordinates. */
    uint64_t seed;
    Log log;
    Pool pool;
} Case;

static void start(Case *c, int number, double bend) {
    *c = (Case){.seed = (uint64_t)number + 1};
    const Shape shape = (Shape)(1 + number % SHAPES);
    const Kind kind = kind_make(shape, 2 + number / SHAPES % 3, number >= 3 * SHAPES);
    const CurvedKind own = curved_kind_create(kind, &c->pool);
    const int count = kind_nodes(kind), corners = shape_corners(shape);
    double *x = POOL_NEW(&c->pool, double, 3 * count);
    Index *nodes = POOL_NEW(&c->pool, Index, count);
    for (int n = 0; n < count; n++) {
        nodes[n] = n;
        for (int k = 0; k < shape_dim(shape); k++) {
            x[3 * n + k] = bend * random_signed(&c->seed) / (kind.order * kind.order);
            for (int i = 0; i < corners; i++) {
                x[3 * n + k] += own.blend[n * corners + i] * shape_table(shape)->perfect[i][k];
            }
        }
    }
    Label *label = POOL_NEW(&c->pool, Label, 1);
    *label = (Label){.dim = shape_dim(shape), .entity_dim = shape_dim(shape)};
    MeshArrays arrays = {"cell", .vertex_count = count, .x = x, .labels = label, .label_count = 1};
    arrays.elements[shape] = (Elements){1,
                                        nodes,
                                        .label = POOL_NEW(&c->pool, Index, 1),
                                        .order = kind.order,
                                        .serendipity = kind.serendipity,
                                        .inner = nodes + corners};
    ck_assert_int_eq(model_create(&c->model, &arrays, &c->log), STATUS_OK);
    c->curved = c->model.curved;
    c->length = model_coordinate_count(&c->model);
}

static void finish(Case *c) {
    model_free(&c->model);
    log_free(&c->log);
    pool_free(&c->pool);
}

static const double *random_move(Case *c) {
    double *move = POOL_NEW(&c->pool, double, c->length);
    for (Count i = 0; i < c->length; i++) {
        move[i] = random_signed(&c->seed);
    }
    return move;
}

static const double STEP = 1e-7;

START_TEST(the_strain_has_its_gradient) {
    Case c;
    start(&c, _i, 0.03);
    const int space = c.curved->space;
    const Samples samples = samples_create(curved_kind(c.curved, 0), &c.pool);
    StrainTarget *targets = POOL_NEW(&c.pool, StrainTarget, samples.target_count);
    double x[3 * MAX_NODES], moved[3 * MAX_NODES], gradient[3 * MAX_NODES], spare[3 * MAX_NODES];
    curved_gather(c.curved, c.curved->x, 0, x);
    strain_targets(&samples, space, x, targets, spare);
    const StrainLaw laws[] = {{.linear = true}, {.eps = 0.3}, {.spread = 1}};
    for (const StrainLaw *law = laws; law < laws + COUNT_OF(laws); law++) {
        const double *move = random_move(&c);
        double slope = 0;
        for (int side = -1; side <= 1; side += 2) {
            vector_add(c.length, x, side * STEP, move, moved);
            slope += side * strain_of_cell(&samples, space, targets, law, moved, spare).value /
                     (2 * STEP);
        }
        strain_of_cell(&samples, space, targets, law, x, gradient);
        ck_assert_double_eq_tol(vector_dot(c.length, gradient, move), slope,
                                1e-6 * (fabs(slope) + 1));
    }
    finish(&c);
}

START_TEST(the_error_objective_has_its_gradient) {
    Case c;
    start(&c, _i / 2, 0.03);
    const Mesh *mesh = &c.model.mesh;
    const Count length = mesh->vertex_count * mesh->space;
    Reference reference = reference_create(mesh, REFERENCE_INPUT, mesh->x);
    const BoundaryOptions boundary = boundary_default();
    Geometry *geometry = NULL;
    ck_assert_int_eq(
        geometry_build(mesh, &c.model.frame, &(Marks){0}, &boundary, &geometry, &c.log), STATUS_OK);
    OptimiseOptions options = {&c.model.frame, .h1 = _i % 2, .curved = c.curved};
    ck_assert_int_eq(
        expr_parse("sin(5*(x - y*z) + 3*y)", (Constants){0}, &c.pool, &options.u.expr, &c.log),
        STATUS_OK);
    Coordinates coords = {POOL_COPY(&c.pool, double, mesh->x, c.length),
                          POOL_NEW(&c.pool, Index, mesh->vertex_count), NULL};
    geometry_home(geometry, coords.feet);
    Objective objective = {0};
    objective_start(&objective,
                    &(Problem){.energy = {mesh, .reference = &reference}, .geometry = geometry},
                    &options, &coords);
    objective_anchor(&objective, &coords);
    const double *move = random_move(&c);
    double slope = 0;
    for (int side = -1; side <= 1; side += 2) {
        vector_add(length, mesh->x, side * STEP, move, coords.x);
        slope += side * objective_value(&objective, coords.x) / (2 * STEP);
    }
    double gradient[3 * MAX_CORNERS];
    objective_value(&objective, mesh->x);
    objective_gradient(&objective, mesh->x, gradient);
    ck_assert_double_eq_tol(vector_dot(length, gradient, move), slope, 1e-5 * fabs(slope));
    objective_free(&objective);
    geometry_free(geometry);
    reference_free(&reference);
    finish(&c);
}

START_TEST(the_parts_fill_the_cell_and_keep_a_linear_function) {
    Case c;
    start(&c, _i, 0);
    const int space = c.curved->space;
    double values[MAX_NODES];
    for (Count n = 0; n < c.curved->node_count; n++) {
        values[n] = 3 * c.curved->x[n * space];
    }
    Mesh parts;
    const double *spread = curved_split(c.curved, c.curved->x, values, &parts);
    double measure = 0;
    for (Count s = 0; s < parts.cell_count; s++) {
        const double own = simplex_measure(space, space, parts.x, parts.cells + s * (space + 1));
        ck_assert_double_gt(own, 0);
        measure += sample_share(&parts, s) * own;
    }
    ck_assert_double_eq_tol(measure, 1, 1e-10);
    for (Count v = 0; v < parts.vertex_count; v++) {
        ck_assert_double_eq_tol(spread[v], 3 * parts.x[v * space], 1e-10);
    }
    mesh_free(&parts);
    finish(&c);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_strain_has_its_gradient, 0, CASES);
    tcase_add_loop_test(tests, the_error_objective_has_its_gradient, 0, 4 * SHAPES);
    tcase_add_loop_test(tests, the_parts_fill_the_cell_and_keep_a_linear_function, 0, CASES);
}
