#include "run/fields_data.h"

#include <stdlib.h>

/* The items of a row at the corners of a document cell, whose order may not be the working one. */
static void place_corners(const Model *model, Shape shape, const Index *vertices, Count cell,
                          Index *item) {
    const Mesh *mesh = &model->mesh;
    for (int i = 0; i < shape_corners(shape); i++) {
        for (int j = 0; j < shape_corners(whole_shape(mesh, cell)); j++) {
            if (whole_corners(mesh, cell)[j] == model->working_vertex[vertices[i]]) {
                item[i] = (Index)(cell * whole_width(mesh) + j);
            }
        }
    }
}

/* The same for a row at the first `count` nodes of a curved element. */
static void place_nodes(const Model *model, const Elements *elements, Shape shape, Count element,
                        Count count, Count cell, Index *item) {
    const CurvedMesh *curved = model->curved;
    for (int n = 0; n < count; n++) {
        const Index node = model->working_node[*elements_node(elements, shape, element, n)];
        for (Count i = curved->start[cell]; i < curved->start[cell + 1]; i++) {
            item[n] = curved->nodes[i] == node ? (Index)i : item[n];
        }
    }
}

static void place_rows(const Data *data, const Index *place, const Document *mesh,
                       const Model *model, Index *item) {
    for (Count tuple = 0; tuple < data_tuple_count(data); tuple++) {
        item[tuple] = -1;
    }
    for (Count row = 0; row < data->row_count; row++) {
        if (place[row] < 0) {
            continue;
        }
        if (data->site == DATA_AT_VERTICES) {
            item[row] = model->working_node[place[row]];
            continue;
        }
        Shape shape = SHAPE_POINT;
        Count element = place[row];
        while (element >= mesh->elements[shape].count) {
            element -= mesh->elements[shape++].count;
        }
        const Count cell = model_input_cell(model, shape, element);
        const int corners = shape_corners(shape);
        if (cell < 0) {
            continue;
        }
        if (data->site == DATA_AT_ELEMENTS) {
            item[row] = model->working_cell[cell];
            continue;
        }
        const Count count = data->start[row + 1] - data->start[row];
        if (model->curved &&
            (count == corners || count == elements_node_count(&mesh->elements[shape], shape))) {
            place_nodes(model, &mesh->elements[shape], shape, element, count,
                        model->working_cell[cell], item + data->start[row]);
        } else if (count == corners) {
            place_corners(model, shape, mesh->elements[shape].vertices + element * corners,
                          model->working_cell[cell], item + data->start[row]);
        }
    }
}

Status placement_create(View view, const Document *mesh, const Model *model, Pool *pool,
                        Placement *placement, Log *log) {
    const DataSite site = view.first->site;
    const Count cells = whole_count(&model->mesh);
    const Count items = site == DATA_AT_CORNERS ? first_corner_item(model, cells) : cells;
    *placement = (Placement){view, site == DATA_AT_VERTICES ? model_node_count(model) : items,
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
    if (file->vertex_count != mesh->vertex_count || document_dim(file) != dim) {
        return false;
    }
    for (Shape shape = SHAPE_POINT; shape < SHAPE_COUNT; shape++) {
        const Elements *ours = &mesh->elements[shape], *theirs = &file->elements[shape];
        const size_t bytes = (size_t)(ours->count * shape_corners(shape)) * sizeof(Index);
        if (shape_dim(shape) == dim &&
            (theirs->count != ours->count ||
             (bytes > 0 && memcmp(theirs->vertices, ours->vertices, bytes) != 0))) {
            return false;
        }
    }
    double size = 0;
    double gap = 0;
    for (Count i = 0; i < 3 * mesh->vertex_count; i++) {
        size = real_max(size, fabs(mesh->x_read[i]));
        gap = real_max(gap, fabs(file->x_read[i] - mesh->x_read[i]));
    }
    return gap <= (1e-13 + 2 * real_max(file->round_off, mesh->round_off)) * size;
}
