#include "field/field.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "field/recover.h"
#include "field/sharpen.h"
#include "mesh/curved_split.h"
#include "mesh/locate.h"
#include "mesh/locate_cell.h"
#include "mesh/whole_map.h"

#include <stdlib.h>

struct Field {
    const Mesh *mesh; /* The given one, or else `split`. */
    const Index *given_cells;
    Mesh split; /* Of a curved mesh. */
    Locator *locator;
    int width;
    double *values;      /* [vertex][width] */
    double *cell_values; /* As given, when they were on cells. */

    /* A point x of the viewer's is shift + map x on the field's mesh. */
    int viewer_space;
    double shift[3];
    Matrix map, back; /* `back` is the transpose, which takes derivatives to the viewer. */
    double stretch;   /* The factor by which `map` changes lengths. */

    double *gradient;             /* [vertex][space], in the mesh's coordinates. */
    double *viewer_derivative[2]; /* As field_sample_derivative gives them. */
    Pool pool;
};

static void relate_frames(Field *field, const Frame *own, const Frame *viewer) {
    field->viewer_space = viewer->space;
    field->stretch = viewer->scale / own->scale;
    frame_from_world(own, viewer->origin, field->shift);
    for (int i = 0; i < own->space; i++) {
        for (int j = 0; j < viewer->space; j++) {
            field->map.at[i][j] =
                own == viewer ? i == j
                              : field->stretch * small_dot(3, own->axis[i], viewer->axis[j]);
        }
    }
    field->back = matrix_transpose(&field->map);
}

/* A mean over each vertex's cells, which keeps sizes positive and tensors definite. */
static void cells_to_vertices(Field *field) {
    const Mesh *mesh = field->mesh;
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        int count = 0;
        for (Count s = mesh->star_start[v], last = -1; s < mesh->star_start[v + 1]; s++) {
            const Count cell = sample_owner(mesh, mesh->star[s]);
            for (int k = 0; cell != last && k < field->width; k++) {
                field->values[v * field->width + k] += field->cell_values[cell * field->width + k];
            }
            count += cell != last;
            last = cell;
        }
        for (int k = 0; k < field->width; k++) {
            field->values[v * field->width + k] /= count;
        }
    }
}

Field *field_create(const FieldData *data) {
    Field *field = NEW(Field, 1);
    const double *values =
        data->curved ? curved_split(data->curved, data->mesh->x, data->values, &field->split)
                     : data->values;
    const Mesh *mesh = field->mesh = data->curved ? &field->split : data->mesh;
    field->given_cells = data->mesh->cells;
    field->locator = locator_create(mesh, mesh->x);
    field->width = data->width;
    relate_frames(field, data->frame, data->viewer);
    field->values = POOL_NEW(&field->pool, double, mesh->vertex_count * data->width);
    if (data->on_cells) {
        field->cell_values =
            POOL_COPY(&field->pool, double, data->values, whole_count(mesh) * data->width);
        cells_to_vertices(field);
    } else {
        COPY(field->values, values, mesh->vertex_count * data->width);
    }
    return field;
}

void field_free(Field *field) {
    if (field) {
        locator_free(field->locator);
        mesh_free(&field->split);
        pool_free(&field->pool);
        free(field);
    }
}

static void derivatives_to_viewer(Field *field, const double *hessian) {
    const Count count = field->mesh->vertex_count;
    const int space = field->mesh->space;
    const int seen = field->viewer_space;
    double *slope = field->viewer_derivative[0] = POOL_NEW(&field->pool, double, (count * seen));
    double *bend = field->viewer_derivative[1] =
        POOL_NEW(&field->pool, double, (count * sym_size(seen)));
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        for (int k = 0; k < seen; k++) {
            slope[v * seen + k] = small_dot(space, field->back.at[k], field->gradient + v * space);
        }
        sym_congruence(seen, space, &field->back, hessian + v * sym_size(space),
                       bend + v * sym_size(seen));
        sym_abs(seen, bend + v * sym_size(seen));
    }
}

void field_recover(Field *field) {
    const Mesh *mesh = field->mesh;
    const int space = mesh->space;
    RecoverInput input = {.mesh = mesh, .x = mesh->x, .on_cells = field->cell_values != NULL};
    input.values = input.on_cells ? field->cell_values : field->values;
    input.precision =
        values_precision(input.values, input.on_cells ? whole_count(mesh) : mesh->vertex_count);
    field->gradient = POOL_NEW(&field->pool, double, (mesh->vertex_count * space));
    double *hessian = NEW(double, (mesh->vertex_count * sym_size(space)));
    double gradient[3];
    const bool linear = recover_linear(&input, gradient);
    if (input.on_cells || !linear) {
        recover_derivatives(&input, (Recovered){input.on_cells ? field->values : NULL,
                                                field->gradient, linear ? NULL : hessian});
    }
    if (!linear) {
        hessians_sharpen(mesh, field->gradient, hessian);
    }
    for (Count v = 0; linear && v < mesh->vertex_count; v++) {
        COPY(field->gradient + v * space, gradient, space);
    }
    derivatives_to_viewer(field, hessian);
    free(hessian);
}

Index field_hint(const Field *field, const Mesh *mesh, Count vertex) {
    return field->given_cells == mesh->cells ? locate_hint(field->mesh, vertex) : -1;
}

Index *field_hints(const Field *field, const Mesh *mesh, Pool *pool) {
    Index *hints = POOL_NEW(pool, Index, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        hints[v] = field_hint(field, mesh, v);
    }
    return hints;
}

static void from_viewer(const Field *field, const double *x, double *point) {
    for (int k = 0; k < field->mesh->space; k++) {
        point[k] = field->shift[k] + small_dot(field->viewer_space, field->map.at[k], x);
    }
}

static void gradient_to_viewer(const Field *field, const double *own, double *gradient) {
    for (int k = 0; k < field->viewer_space; k++) {
        const double slope = small_dot(field->mesh->space, field->back.at[k], own);
        gradient[k] = isfinite(slope) ? slope : 0; /* A flat cell has none. */
    }
}

/* u = sum of w_i u_i + sum over edges of w_i w_j (g_i - g_j).(x_j - x_i) / 2, which is exact for a
 * quadratic with its exact gradients. */
INLINE double bent_value(int dim, int space, const Field *field, const Location *at,
                         double *gradient) {
    const double *x = field->mesh->x;
    const Index *corner = field->mesh->cells + (Count)at->cell * (dim + 1);
    double value = 0;
    double by_weight[4]; /* du/dw_i */
    FOR_SMALL (i, dim + 1) {
        const Count a = corner[i];
        by_weight[i] = field->values[a];
        value += at->weight[i] * field->values[a];
        FOR_SMALL (j, i) {
            const Count b = corner[j];
            double bend = 0;
            FOR_SMALL (k, space) {
                bend += (field->gradient[a * space + k] - field->gradient[b * space + k]) *
                        (x[b * space + k] - x[a * space + k]) / 2;
            }
            value += at->weight[i] * at->weight[j] * bend;
            by_weight[i] += at->weight[j] * bend;
            by_weight[j] += at->weight[i] * bend;
        }
    }
    if (gradient) {
        const Matrix gradients = simplex_gradients(dim, space, x, corner);
        double own[3] = {0};
        FOR_SMALL (j, dim) {
            FOR_SMALL (k, space) {
                own[k] += (by_weight[j + 1] - by_weight[0]) * gradients.at[j][k];
            }
        }
        gradient_to_viewer(field, own, gradient);
    }
    return value;
}

/* The same for any shape: u = sum of w_i (u_i + g_i.(x - x_i) / 2). */
static double bent_whole_value(const Field *field, const Location *at, double *gradient) {
    const Mesh *mesh = field->mesh;
    const int space = mesh->space;
    int count;
    const Index *corner = location_corners(mesh, at, &count);
    double point[3] = {0};
    double own[MAX_CORNERS] = {0};
    double value = 0;
    location_interpolate(mesh, at, space, mesh->x, point);
    for (int i = 0; i < count; i++) {
        const Count first = (Count)corner[i] * space;
        own[i] = field->values[corner[i]];
        for (int k = 0; k < space; k++) {
            own[i] += field->gradient[first + k] * (point[k] - mesh->x[first + k]) / 2;
        }
        value += at->weight[i] * own[i];
    }
    if (gradient) {
        const Shape shape = whole_shape(mesh, sample_owner(mesh, at->cell));
        double r[3];
        double slope[3] = {0};
        CornerBasis basis;
        reference_of_weights(shape, at->weight, r);
        corner_basis(shape, r, &basis);
        const Matrix inverse = cell_inverse_jacobian(shape, space, mesh->x, corner, &basis);
        location_interpolate(mesh, at, space, field->gradient, slope);
        for (int k = 0; k < space; k++) {
            slope[k] /= 2;
            for (int i = 1; i < count; i++) {
                for (int j = 0; j < mesh->dim; j++) {
                    slope[k] += (own[i] - own[0]) * basis.slope[i][j] * inverse.at[j][k];
                }
            }
        }
        gradient_to_viewer(field, slope, gradient);
    }
    return value;
}

void field_evaluate(const Field *field, Count count, const double *x, Index *hint, double *value,
                    double *gradient) {
    for (Count i = 0; i < count; i++) {
        double point[3];
        from_viewer(field, x + i * field->viewer_space, point);
        const Location at = locate(field->locator, point, *hint);
        *hint = at.cell;
        double *slope = gradient ? gradient + i * field->viewer_space : NULL;
        if (sample_is_corner(field->mesh, at.cell)) {
            value[i] = bent_whole_value(field, &at, slope);
            continue;
        }
#define CALL(dim, space) value[i] = bent_value(dim, space, field, &at, slope)
        MESH_SPECIALISE(field->mesh, CALL);
#undef CALL
    }
}

static double sample(const Field *field, int width, const double *values, Count count,
                     const double *x, Index *hints, double *out) {
    const Chunks chunks = chunks_of(count);
    double farthest[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        Location at = {.cell = -1};
        double most = 0;
        for (Count i = chunk_begin(chunks, c); i < chunk_begin(chunks, c + 1); i++) {
            double point[3];
            from_viewer(field, x + i * field->viewer_space, point);
            at = locate(field->locator, point,
                        locate_better_hint(field->locator, point, hints[i], at.cell));
            hints[i] = at.cell;
            most = real_max(most, at.distance);
            location_interpolate(field->mesh, &at, width, values, out + i * width);
        }
        farthest[c] = most;
    }
    double most = 0;
    for (Count c = 0; c < chunks.count; c++) {
        most = real_max(most, farthest[c]);
    }
    return most / field->stretch;
}

double field_sample(const Field *field, Count count, const double *x, Index *hints, double *out) {
    return sample(field, field->width, field->values, count, x, hints, out);
}

void field_sample_derivative(const Field *field, int order, Count count, const double *x,
                             Index *hints, double *out) {
    const int width = order == 1 ? field->viewer_space : sym_size(field->viewer_space);
    sample(field, width, field->viewer_derivative[order - 1], count, x, hints, out);
}
