#include "run/fields_data.h"

#include <stdlib.h>

/* The items of a row at the corners of a document cell, whose order may not be the working one. */
static void place_corners(const Document *mesh, const Model *model, Count element, Index *item) {
    const int corners = model->mesh.dim + 1;
    const Index *vertices = mesh->elements[model->mesh.dim].vertices + element * corners;
    const Index first = model->working_cell[element] * corners;
    for (int i = 0; i < corners; i++) {
        for (int j = 0; j < corners; j++) {
            if (model->mesh.cells[first + j] == model->working_vertex[vertices[i]]) {
                item[i] = first + j;
            }
        }
    }
}

static void place_rows(const Data *data, const Index *place, const Document *mesh,
                       const Model *model, Index *item) {
    const Shape shape = (Shape)model->mesh.dim;
    const Count first = document_first_element(mesh, shape);
    for (Count tuple = 0; tuple < data_tuple_count(data); tuple++) {
        item[tuple] = -1;
    }
    for (Count row = 0; row < data->row_count; row++) {
        const Count element = place[row] - first;
        if (data->site == DATA_AT_VERTICES) {
            item[row] = place[row] < 0 ? -1 : model->working_vertex[place[row]];
        } else if (element < 0 || element >= mesh->elements[shape].count) {
            continue;
        } else if (data->site == DATA_AT_ELEMENTS) {
            item[row] = model->working_cell[element];
        } else if (data->start[row + 1] - data->start[row] == model->mesh.dim + 1) {
            place_corners(mesh, model, element, item + data->start[row]);
        }
    }
}

Status placement_create(View view, const Document *mesh, const Model *model, Pool *pool,
                        Placement *placement, Log *log) {
    const DataSite site = view.first->site;
    const Count cells =
        model->mesh.cell_count * (site == DATA_AT_CORNERS ? model->mesh.dim + 1 : 1);
    *placement = (Placement){view, site == DATA_AT_VERTICES ? model->mesh.vertex_count : cells,
                             POOL_NEW(pool, Index *, view.count)};
    for (Count s = 0; s < view.count; s++) {
        const Data *data = view.section[s];
        Index *place = NEW(Index, data->row_count);
        const Status status = data_locate(data, view.file->name, mesh, place, log);
        if (status == STATUS_OK) {
            placement->item[s] = POOL_NEW(pool, Index, data_tuple_count(data));
            place_rows(data, place, mesh, model, placement->item[s]);
        }
        free(place);
        TRY(status);
    }
    return STATUS_OK;
}

void placement_get(const Placement *placement, int component, double *values) {
    for (Count i = 0; i < placement->item_count; i++) {
        values[i] = NAN;
    }
    for (Count s = 0; s < placement->view.count; s++) {
        const Data *data = placement->view.section[s];
        for (Count tuple = 0; tuple < data_tuple_count(data); tuple++) {
            if (placement->item[s][tuple] >= 0) {
                values[placement->item[s][tuple]] =
                    data->values[tuple * data->components + component];
            }
        }
    }
}

void placement_put(const Placement *placement, int component, const double *values) {
    for (Count s = 0; s < placement->view.count; s++) {
        Data *data = placement->view.section[s];
        for (Count tuple = 0; tuple < data_tuple_count(data); tuple++) {
            const Index item = placement->item[s][tuple];
            double *value = &data->values[tuple * data->components + component];
            if (item >= 0 && isfinite(values[item]) && values[item] != *value) {
                *value = values[item];
                data->changed = true;
            }
        }
    }
}

bool same_mesh(const Document *file, const Document *mesh) {
    const int dim = document_dim(mesh);
    if (file->vertex_count != mesh->vertex_count || document_dim(file) != dim ||
        file->elements[dim].count != mesh->elements[dim].count) {
        return false;
    }
    double size = 0;
    double gap = 0;
    for (Count i = 0; i < 3 * mesh->vertex_count; i++) {
        size = real_max(size, fabs(mesh->x_read[i]));
        gap = real_max(gap, fabs(file->x_read[i] - mesh->x_read[i]));
    }
    const size_t bytes = (size_t)(mesh->elements[dim].count * (dim + 1)) * sizeof(Index);
    return gap <= (1e-13 + 2 * real_max(file->round_off, mesh->round_off)) * size &&
           memcmp(file->elements[dim].vertices, mesh->elements[dim].vertices, bytes) == 0;
}
