/* Where a field's rows lie on a mesh, and what its components mean. */
#include "io/data.h"

#include <stdlib.h>

Shape document_shape_at(const Document *document, Count *element) {
    Shape shape = 0;
    for (; *element >= document->elements[shape].count; shape++) {
        *element -= document->elements[shape].count;
    }
    return shape;
}

int64_t *document_element_numbers(const Document *document) {
    int64_t *numbers = NEW(int64_t, document_first_element(document, SHAPE_COUNT));
    int64_t taken = 0;
    for (int dim = 0; dim < 4; dim++) {
        for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
            const Elements *elements = &document->elements[shape];
            const Count first = document_first_element(document, shape);
            for (Count e = 0; shape_dim(shape) == dim && e < elements->count; e++) {
                numbers[first + e] = elements->number ? elements->number[e] : ++taken;
            }
        }
    }
    return numbers;
}

static Status locate_by_order(const Data *data, const char *name, const Document *mesh,
                              Index *place, Log *log) {
    const bool at_vertices = data->site == DATA_AT_VERTICES;
    const Count count = at_vertices ? mesh->vertex_count : mesh->elements[data->shape].count;
    if (data->row_count != count) {
        return FAIL(
            log, STATUS_DATA,
            "%s: the field has %td rows but %s has %td %s; give the mesh that it was made on", name,
            data->row_count, mesh->name, count, at_vertices ? "vertices" : shape_name(data->shape));
    }
    const Count first = at_vertices ? 0 : document_first_element(mesh, data->shape);
    for (Count row = 0; row < count; row++) {
        place[row] = (Index)(first + row);
    }
    return STATUS_OK;
}

static Status check_corners(const Data *data, const char *name, const Document *mesh,
                            const Index *place, Log *log) {
    for (Count row = 0; row < data->row_count; row++) {
        Count element = place[row];
        const Count tuples = data->start[row + 1] - data->start[row];
        const Shape shape = element >= 0 ? document_shape_at(mesh, &element) : SHAPE_POINT;
        if (place[row] >= 0 && tuples != shape_corners(shape) &&
            tuples != elements_node_count(&mesh->elements[shape], shape)) {
            return FAIL(
                log, STATUS_DATA,
                "%s: field '%s' has values at %td nodes of element %lld, not at its corners; "
                "give a value at each corner, or at each of its own nodes",
                name, data->name, tuples, (long long)data->number[row]);
        }
    }
    return STATUS_OK;
}

static void find_numbers(const Data *data, const Document *mesh, Index *place) {
    const bool at_vertices = data->site == DATA_AT_VERTICES;
    int64_t *numbers = at_vertices ? NULL : document_element_numbers(mesh);
    Numbering numbering = at_vertices
                              ? numbering_of(mesh->vertex_number, mesh->vertex_count)
                              : numbering_of(numbers, document_first_element(mesh, SHAPE_COUNT));
    /* The number 0 of SU2 and VTK is the number 1 of the others. */
    const int shift = data->from_zero - format_counts_from_zero(mesh->format);
    for (Count row = 0; row < data->row_count; row++) {
        place[row] =
            numbering_find(&numbering, (int64_t)((uint64_t)data->number[row] + (uint64_t)shift));
    }
    numbering_free(&numbering);
    free(numbers);
}

Status data_locate(const Data *data, const char *name, const Document *mesh, Index *place,
                   Log *log) {
    if (!data->number) {
        return locate_by_order(data, name, mesh, place, log);
    }
    find_numbers(data, mesh, place);
    return data->site == DATA_AT_CORNERS ? check_corners(data, name, mesh, place, log) : STATUS_OK;
}

Index *data_rows_by_place(const Data *data, const char *name, const Document *mesh, Log *log) {
    Index *place = NEW(Index, data->row_count);
    if (data->number) {
        find_numbers(data, mesh, place);
    } else if (locate_by_order(data, name, mesh, place, log) != STATUS_OK) {
        free(place);
        return NULL;
    }
    const Count count = data->site == DATA_AT_VERTICES ? mesh->vertex_count
                                                       : document_first_element(mesh, SHAPE_COUNT);
    Index *rows = NEW(Index, count);
    memset(rows, -1, (size_t)count * sizeof *rows);
    for (Count row = 0; row < data->row_count; row++) {
        if (place[row] >= 0) {
            rows[place[row]] = (Index)row;
        }
    }
    free(place);
    return rows;
}

int data_spatial_components(const Data *data) {
    return data->kind == DATA_VECTOR                                   ? 3
           : data->kind == DATA_SYMMETRIC || data->kind == DATA_MATRIX ? 9
                                                                       : data->components;
}

double data_spatial_value(const Data *data, Count tuple, int component) {
    const int i = component / 3, j = component % 3;
    int from = component;
    if (data->kind == DATA_SYMMETRIC) { /* The lower triangle, row by row. */
        from = i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
    } else if (data->kind == DATA_MATRIX && data->components == 4) {
        from = j < 2 ? 2 * i + j : 4;
    }
    return from < data->components ? data->values[tuple * data->components + from] : 0;
}

const char *data_title(const Document *document, Count data, Pool *pool) {
    const char *name = document->data[data].name;
    return name[0] != '\0' ? name : pool_format(pool, "field_%td", data + 1);
}
