/* From a document to the working mesh and back. */
#include "base/random.h"
#include "io/document.h"
#include "mesh/soundness.h"
#include "model/twin.h"
#include "support/meshes.h"
#include "support/suite.h"

/* A document of a lattice placed by a frame, with room for each cell twice and a spare vertex. */
static Document document_of(LatticeKind kind, Frame frame) {
    Mesh mesh = test_mesh(kind, 4, 0.3, 1);
    Document document = {.name = "test", .vertex_count = mesh.vertex_count + 1};
    document.x = POOL_NEW(&document.pool, double, 3 * document.vertex_count);
    frame.space = mesh.space;
    for (Count v = 0; v < mesh.vertex_count; v++) {
        frame_to_world(&frame, mesh.x + v * mesh.space, document.x + 3 * v);
    }
    document.x[3 * mesh.vertex_count + 2] = 99;
    Elements *cells = &document.elements[mesh.dim];
    cells->count = mesh.cell_count;
    cells->vertices = POOL_NEW(&document.pool, Index, 2 * mesh.cell_count * (mesh.dim + 1));
    COPY(cells->vertices, mesh.cells, mesh.cell_count * (mesh.dim + 1));
    mesh_free(&mesh);
    return document;
}

static void shuffle_corners(Document *document, uint64_t seed) {
    const int dim = document_dim(document);
    const Elements *cells = &document->elements[dim];
    for (Count c = 0; c < cells->count; c++) {
        Index *corner = cells->vertices + c * (dim + 1);
        const uint64_t other = random_bits(&seed) % (uint64_t)(dim + 1);
        SWAP(Index, corner[0], corner[other]);
    }
}

/* The tests change x after they have made a document. */
static MeshArrays arrays_of(Document *document) {
    document->x_read = POOL_COPY(&document->pool, double, document->x, 3 * document->vertex_count);
    return document_arrays(document);
}

static Model model_of(Document *document) {
    Model model;
    Log log = {0};
    const MeshArrays arrays = arrays_of(document);
    ck_assert_msg(model_create(&model, &arrays, &log) == STATUS_OK, "%s", log.error);
    log_free(&log);
    return model;
}

static void release(Model *model, Document *document) {
    model_free(model);
    pool_free(&document->pool);
}

static const Frame FRAMES[] = {
    {3, {0, 0, 0}, 1e-7, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
    {3, {5e6, -3e5, 40}, 1e4, {{0, 0, 1}, {-1, 0, 0}, {0, 1, 0}}},
    {3,
     {1, 2, 3},
     3,
     {{1 / 3., 2 / 3., 2 / 3.}, {2 / 3., 1 / 3., -2 / 3.}, {2 / 3., -2 / 3., 1 / 3.}}},
    {3, {0, 0, 0}, 1e200, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
};

START_TEST(units_and_position_change_nothing) {
    const LatticeKind kind = (LatticeKind)(_i / COUNT_OF(FRAMES));
    Document plain = document_of(kind, frame_identity(3));
    Document placed = document_of(kind, FRAMES[_i % COUNT_OF(FRAMES)]);
    Model a = model_of(&plain);
    Model b = model_of(&placed);
    ck_assert_int_eq(b.mesh.space, kind == LATTICE_ICOSPHERE ? 3 : b.mesh.dim);
    ck_assert_int_eq(b.mesh.vertex_count, placed.vertex_count - 1);
    ck_assert_double_eq_tol(mesh_measure(&b.mesh, b.mesh.x), 1, 1e-12);
    for (Count c = 0; c < a.mesh.cell_count; c++) {
        ck_assert_int_eq(a.input_cell[c], b.input_cell[c]);
        ck_assert_double_eq_tol(mesh_cell_measure(&a.mesh, a.mesh.x, c),
                                mesh_cell_measure(&b.mesh, b.mesh.x, c), 1e-12);
    }
    for (Count v = 0; v < b.mesh.vertex_count; v++) {
        double world[3];
        frame_to_world(&b.frame, b.mesh.x + v * b.mesh.space, world);
        for (int k = 0; k < 3; k++) {
            ck_assert_double_eq_tol(world[k], placed.x[3 * b.input_vertex[v] + k],
                                    1e-12 * b.frame.scale);
        }
    }
    release(&a, &plain);
    release(&b, &placed);
}

START_TEST(copies_merge_and_mixed_orientation_is_no_fold) {
    Document document = document_of((LatticeKind)_i, frame_identity(3));
    const int dim = document_dim(&document);
    Elements *cells = &document.elements[dim];
    const Count count = cells->count;
    cells->count += count / 2;
    COPY(cells->vertices + count * (dim + 1), cells->vertices, count / 2 * (dim + 1));
    shuffle_corners(&document, 3);
    Model model = model_of(&document);
    ck_assert_int_eq(model.mesh.cell_count, count);
    ck_assert_int_eq(mesh_unsound_cells(&model.mesh, model.mesh.x, model.precision, NULL), 0);
    for (Count c = 0; c < cells->count; c++) {
        ck_assert_int_eq(model.input_cell[model.working_cell[c]], c % count);
    }
    release(&model, &document);
}

START_TEST(a_surface_gets_one_winding) {
    Document document = document_of(LATTICE_ICOSPHERE, frame_identity(3));
    shuffle_corners(&document, 4);
    Model model = model_of(&document);
    Count outward = 0;
    for (Count c = 0; c < model.mesh.cell_count; c++) {
        Matrix cone;
        for (int j = 0; j < 3; j++) {
            COPY(cone.at[j], model.mesh.x + 3 * (Count)model.mesh.cells[3 * c + j], 3);
        }
        outward += matrix_det(3, &cone) > 0;
    }
    ck_assert_int_eq(outward % model.mesh.cell_count, 0);
    release(&model, &document);
}

START_TEST(real_folds_show_through_any_orientation) {
    const LatticeKind kind = (LatticeKind)_i;
    Document document = document_of(kind, frame_identity(3));
    Mesh mesh = test_mesh(kind, 4, 0.3, 1);
    const Count thrown = mesh.dim == 1 ? 1 : mesh.dim == 2 ? 6 : 31;
    mesh.x[thrown * mesh.dim] = document.x[3 * thrown] = 0.9;
    const Count folds = test_folds(&mesh, mesh.x);
    ck_assert_int_gt(folds, 0);
    shuffle_corners(&document, 5);
    Model model = model_of(&document);
    ck_assert_int_eq(test_folds(&model.mesh, model.mesh.x), folds);
    mesh_free(&mesh);
    release(&model, &document);
}

START_TEST(only_what_moved_is_written_back) {
    Document document = document_of(LATTICE_SQUARE, FRAMES[1]);
    Model model = model_of(&document);
    double *x = POOL_COPY(&model.pool, double, model.mesh.x, 2 * model.mesh.vertex_count);
    x[2 * model.working_vertex[6]] += 0.01;
    model_write_back(&model, x, document.x_read, document.x);
    for (Count i = 0; i < 3 * document.vertex_count; i++) {
        ck_assert_double_eq(document.x[i], document.x_read[i] + (i == 3 * 6 ? 100 : 0));
    }
    release(&model, &document);
}

START_TEST(rounding_that_flattens_a_cell_is_seen) {
    Frame frame = frame_identity(3);
    frame.origin[0] = frame.origin[1] = 1e8;
    Document document = document_of((LatticeKind)_i, frame);
    Model model = model_of(&document);
    ck_assert_int_eq(model_spoilt_cell(&model, model.mesh.x, document.x, false), -1);
    ck_assert_int_ge(model_spoilt_cell(&model, model.mesh.x, document.x, true), 0);
    release(&model, &document);
}

START_TEST(a_twin_may_be_mirrored_and_in_another_order) {
    Document document = document_of(LATTICE_SQUARE, frame_identity(3));
    Document twin = document_of(LATTICE_SQUARE, FRAMES[1]);
    Index *corners = twin.elements[2].vertices;
    for (int j = 0; _i == 0 && j < 3; j++) {
        SWAP(Index, corners[j], corners[30 + j]);
    }
    for (Count i = 0; _i == 1 && i < 3 * twin.elements[2].count; i++) {
        corners[i] = corners[i] < 2 ? 1 - corners[i] : corners[i];
    }
    for (int k = 0; _i == 1 && k < 3; k++) {
        SWAP(double, twin.x[k], twin.x[3 + k]);
    }
    Model model = model_of(&document);
    double *xi = POOL_NEW(&model.pool, double, 2 * model.mesh.vertex_count);
    Log log = {0};
    MeshArrays arrays = arrays_of(&twin);
    ck_assert_int_eq(twin_positions(&model, &arrays, xi, &log), STATUS_OK);
    for (Count c = 0; c < model.mesh.cell_count; c++) {
        ck_assert_double_eq_tol(mesh_cell_measure(&model.mesh, xi, c),
                                mesh_cell_measure(&model.mesh, model.mesh.x, c), 1e-12);
    }
    corners[0] = 12;
    arrays = arrays_of(&twin);
    ck_assert_int_eq(twin_positions(&model, &arrays, xi, &log), STATUS_DATA);
    release(&model, &document);
    pool_free(&twin.pool);
}

START_TEST(what_cannot_move_is_refused) {
    static const char *const words[] = {"cell 1 names a vertex twice",
                                        "cell 1 names a vertex twice", "enclose no area",
                                        "enclose no area", "no lines"};
    Document document = document_of(LATTICE_SQUARE, frame_identity(3));
    Elements *cells = &document.elements[SHAPE_TRIANGLE];
    document.elements[SHAPE_QUADRILATERAL] = (Elements){_i == 0, .vertices = (Index[]){0, 1, 0, 5}};
    cells->count = _i == 0 || _i == 4 ? 0 : cells->count;
    cells->vertices[1] = cells->vertices[_i == 1 ? 0 : 1];
    for (Count v = 0; (_i == 2 || _i == 3) && v < document.vertex_count; v++) {
        document.x[3 * v + 1] = document.x[3 * v] *= _i == 2;
    }
    Model model;
    Log log = {0};
    const MeshArrays arrays = arrays_of(&document);
    ck_assert_int_eq(model_create(&model, &arrays, &log), STATUS_DATA);
    ck_assert_msg(strstr(log.error, words[_i]), "%s", log.error);
    release(&model, &document);
}

void add_tests(TCase *tests) {
    const int kinds = LATTICE_ICOSPHERE + 1;
    tcase_add_loop_test(tests, units_and_position_change_nothing, 0, kinds * COUNT_OF(FRAMES));
    tcase_add_loop_test(tests, copies_merge_and_mixed_orientation_is_no_fold, 0, kinds);
    tcase_add_test(tests, a_surface_gets_one_winding);
    tcase_add_loop_test(tests, real_folds_show_through_any_orientation, 0, LATTICE_CUBE + 1);
    tcase_add_test(tests, only_what_moved_is_written_back);
    tcase_add_loop_test(tests, rounding_that_flattens_a_cell_is_seen, 0, kinds);
    tcase_add_loop_test(tests, a_twin_may_be_mirrored_and_in_another_order, 0, 2);
    tcase_add_loop_test(tests, what_cannot_move_is_refused, 0, 5);
}
