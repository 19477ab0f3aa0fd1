/* Folds that no move of the vertices undoes, such as an edge that joins two wall vertices across
 * a bay, or a flat cell with all its corners on one wall. The energy is softened so that a folded
 * cell has a finite cost, and hardened stage by stage. A flip keeps the sum of the signed cells, so
 * once all are positive they fill the domain once. */
#include "base/eigen.h"
#include "mesh/soundness.h"
#include "reconnect/changes.h"
#include "reconnect/exchange.h"
#include "reconnect/tuning.h"

/* The metric in which the mean edge at each vertex has a length of one. */
static double *edge_metric(const Mesh *mesh, const double *x, Pool *pool) {
    const int space = mesh->space;
    double *target = POOL_NEW(pool, double, (mesh->vertex_count * sym_size(space)));
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double sum = 0;
        for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
            sum += small_distance(space, x + v * space, x + (Count)mesh->ring[r] * space);
        }
        const double edge = sum / (mesh->ring_start[v + 1] - mesh->ring_start[v] - 1);
        sym_set_scalar(space, 1 / real_max(edge * edge, 1e-24), target + v * sym_size(space));
    }
    return target;
}

static bool is_sound(const Complex *complex, Index cell, double precision) {
    double x[12] = {0};
    for (int i = 0; i <= complex->dim; i++) {
        vec_store(complex->dim, x, i, complex_point(complex, complex_corners(complex, cell)[i]));
    }
    const Index corner[4] = {0, 1, 2, 3};
    return complex->dim == 2 ? simplex_is_sound(2, 2, x, corner, precision)
                             : simplex_is_sound(3, 3, x, corner, precision);
}

/* Marks the corners of the unsound cells as due, and as `near` with their neighbours. Returns
 * whether there are any. */
static bool mark_folds(Editor *editor, double precision, bool *near) {
    const Complex *complex = &editor->complex;
    bool any = false;
    for (Index c = 0; c < complex->capacity; c++) {
        if (!complex_has(complex, c) || complex->cells[c].frozen ||
            is_sound(complex, c, precision)) {
            continue;
        }
        any = true;
        editor_account(editor, &editor->totals, &complex->cells[c].simplex, 1, true);
        for (int i = 0; i <= complex->dim; i++) {
            Index ring[MAX_CAVITY];
            for (int r = complex_ring(complex, complex_corners(complex, c)[i], ring); r-- > 0;) {
                near[ring[r]] = true;
            }
        }
    }
    return any;
}

Reconnected reconnect_folds(const Reconnection *problem, double precision, double *x, Index *feet) {
    Pool pool = {0};
    Reconnection soft = *problem;
    soft.target = edge_metric(problem->mesh, x, &pool);
    soft.u = (Function){0};
    soft.rms_shape = INFINITY;
    Editor editor;
    editor_start(&editor, &soft, x, feet);
    bool *near = POOL_NEW(&pool, bool, problem->mesh->vertex_count);
    Reconnected result = {0};
    for (; result.turns < SOFTENING_STAGES && mark_folds(&editor, precision, near);
         result.turns++) {
        editor.cost.softening = ldexp(FIRST_SOFTENING, (int)-result.turns);
        editor_rescore(&editor);
        for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
            for (Index v = 0; v < editor.complex.vertex_count; v++) {
                if (near[v] && editor.complex.vertices[v].due) {
                    relax_vertex(&editor, v);
                }
            }
        }
    }
    editor_finish(&editor, &soft, x, feet, &result);
    editor_free(&editor);
    pool_free(&pool);
    return result;
}
