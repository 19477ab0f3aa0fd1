#include "model/model.h"

#include "base/parallel.h"
#include "mesh/soundness.h"

#include <stdlib.h>

void model_write_back(const Model *model, const double *x, const double *start, double *world) {
    const Mesh *mesh = &model->mesh;
    Frame linear = model->frame;
    ZERO(linear.origin, 3);
    PARALLEL_FOR(model_node_count(model) > PARALLEL_GRAIN)
    for (Count v = 0; v < model_node_count(model); v++) {
        double move[3];
        double shift[3];
        for (int k = 0; k < mesh->space; k++) {
            move[k] = x[v * mesh->space + k] - mesh->x[v * mesh->space + k];
        }
        frame_to_world(&linear, move, shift);
        const Count at = 3 * (Count)model->input_vertex[v];
        FOR_SMALL (k, 3) {
            const double old = start[at + k];
            world[at + k] = shift[k] == 0 ? old : old + shift[k];
        }
    }
}

/* Whether a cell has a size at `rounded`, and faces there as it does at x. */
INLINE bool survives(int dim, int space, const double *x, const double *rounded,
                     const Index *corner) {
    if (dim == space) {
        return simplex_measure(dim, space, rounded, corner) > 0;
    }
    double before[3];
    double after[3];
    simplex_facing(dim, space, x, corner, before);
    simplex_facing(dim, space, rounded, corner, after);
    return small_dot(3, before, after) > 0;
}

INLINE Count first_spoilt(int dim, int space, const Mesh *mesh, const double *x,
                          const double *rounded, Count begin, Count end) {
    for (Count c = begin; c < end; c++) {
        const bool leads = mesh->whole && c == whole_first(mesh, sample_owner(mesh, c));
        if (!survives(dim, space, x, rounded, mesh->cells + c * (dim + 1)) ||
            (leads && !whole_is_valid(mesh, rounded, sample_owner(mesh, c)))) {
            return c;
        }
    }
    return mesh->cell_count;
}

Count model_spoilt_cell(const Model *model, const double *x, const double *world, bool single) {
    const Mesh *mesh = &model->mesh;
    double *rounded = NEW(double, model_coordinate_count(model));
    PARALLEL_FOR(model_node_count(model) > PARALLEL_GRAIN)
    for (Count v = 0; v < model_node_count(model); v++) {
        double point[3];
        FOR_SMALL (k, 3) {
            const double value = world[3 * (Count)model->input_vertex[v] + k];
            point[k] = single ? (double)(float)value : value;
        }
        frame_from_world(&model->frame, point, rounded + v * mesh->space);
    }
    const Chunks chunks = chunks_of(mesh->cell_count);
    Count first = mesh->cell_count;
#pragma omp parallel for reduction(min : first) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
#define FIND(dim, space)                                                                           \
    first = count_min(first, first_spoilt(dim, space, mesh, x, rounded, chunk_begin(chunks, c),    \
                                          chunk_begin(chunks, c + 1)))
        MESH_SPECIALISE(mesh, FIND);
    }
    if (model->curved && first == mesh->cell_count) {
        first = whole_first(mesh, curved_first_folded(model->curved, rounded));
    }
    free(rounded);
    return first < mesh->cell_count ? first : -1;
}
