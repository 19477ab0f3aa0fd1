#include "run/fields_data.h"

#include <stdlib.h>

static Count tuple_count(const Data *data) {
    return data->site == DATA_AT_CORNERS ? data->start[data->row_count] : data->row_count;
}

/* Sections without a name or with the same numbers again are fields of their own. */
static bool continues(const View *view, const Data *data) {
    const Data *first = view->first;
    if (!first->number || !data->number || strcmp(first->name, data->name) != 0 ||
        first->step != data->step || first->time != data->time || first->site != data->site ||
        first->components != data->components) {
        return false;
    }
    return first->row_count == 0 || first->row_count != data->row_count ||
           memcmp(first->number, data->number, (size_t)data->row_count * sizeof *data->number) != 0;
}

View *views_of(const Document *file, Count *count, Pool *pool) {
    View *views = POOL_NEW(pool, View, file->data_count);
    Count *owner = NEW(Count, file->data_count);
    *count = 0;
    for (Count i = 0; i < file->data_count; i++) {
        Count v = *count - 1;
        while (v >= 0 && !continues(&views[v], &file->data[i])) {
            v--;
        }
        if (v < 0) {
            v = (*count)++;
            views[v] = (View){.file = file, .first = &file->data[i]};
        }
        views[v].count++;
        owner[i] = v;
    }
    for (Count v = 0; v < *count; v++) {
        views[v].section = POOL_NEW(pool, Data *, views[v].count);
        views[v].count = 0;
    }
    for (Count i = 0; i < file->data_count; i++) {
        views[owner[i]].section[views[owner[i]].count++] = &file->data[i];
    }
    free(owner);
    return views;
}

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
    for (Count tuple = 0; tuple < tuple_count(data); tuple++) {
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
            placement->item[s] = POOL_NEW(pool, Index, tuple_count(data));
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
        for (Count tuple = 0; tuple < tuple_count(data); tuple++) {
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
        for (Count tuple = 0; tuple < tuple_count(data); tuple++) {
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
