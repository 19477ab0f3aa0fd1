#include "io/vtu.h"

#include "io/data.h"
#include "io/scanner.h"
#include "io/sink.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const Document *mesh;
    FILE *file;
    bool binary;
    int dim;
    Count cell_count;
} Grid;

typedef struct Array Array;

/* A DataArray, whose rows are the vertices or the cells. */
struct Array {
    const char *name, *type;
    int components;
    void (*write)(Sink *sink, const Array *array, Count row);
    const Data *data;
    const Index *rows;    /* Of `data`, by place. */
    const double *values; /* [simplex] */

    /* Set while it is written, for the vertices or for one shape after another. */
    const Document *mesh;
    Shape shape;
    Count first, earlier_corners;
};

static void write_point(Sink *sink, const Array *array, Count vertex) {
    sink_reals(sink, array->mesh->x + 3 * vertex, 3, REAL64);
}

static void write_vertex_number(Sink *sink, const Array *array, Count vertex) {
    sink_integer(sink, document_vertex_number(array->mesh, vertex), INT64);
}

/* VTK runs the other way round a prism's triangles. */
static void write_corners(Sink *sink, const Array *array, Count cell) {
    static const int prism[] = {0, 2, 1, 3, 5, 4};
    const int corners = shape_corners(array->shape);
    const Index *vertices = array->mesh->elements[array->shape].vertices + cell * corners;
    for (int k = 0; k < corners; k++) {
        sink_integer(sink, vertices[array->shape == SHAPE_PRISM ? prism[k] : k], INT32);
    }
}

static void write_offset(Sink *sink, const Array *array, Count cell) {
    sink_integer(sink, array->earlier_corners + (cell + 1) * shape_corners(array->shape), INT64);
}

static void write_type(Sink *sink, const Array *array, Count cell) {
    static const char types[SHAPE_COUNT] = {1, 3, 5, 10, 9, 14, 13, 12};
    (void)cell;
    if (sink->binary) {
        sink_bytes(sink, &types[array->shape], 1);
    } else {
        sink_integer(sink, types[array->shape], INT32);
    }
}

static const Label *label_of(const Array *array, Count cell) {
    return &array->mesh->labels[array->mesh->elements[array->shape].label[cell]];
}

static void write_group(Sink *sink, const Array *array, Count cell) {
    const IndexList groups = label_of(array, cell)->groups;
    sink_integer(sink, groups.count > 0 ? array->mesh->groups[groups.at[0]].tag : 0, INT32);
}

static void write_entity(Sink *sink, const Array *array, Count cell) {
    sink_integer(sink, label_of(array, cell)->entity, INT32);
}

static void write_cell_number(Sink *sink, const Array *array, Count cell) {
    sink_integer(sink, elements_number(&array->mesh->elements[array->shape], cell), INT64);
}

static void write_measure(Sink *sink, const Array *array, Count cell) {
    const double value = array->shape <= SHAPE_TETRAHEDRON ? array->values[cell] : NAN;
    sink_reals(sink, &value, 1, REAL64);
}

/* The mean of a row's tuples, which are several only at corners. NaN where there is no row. */
static void write_field(Sink *sink, const Array *array, Count item) {
    const Index row = array->rows[array->first + item];
    const Count first = row < 0 ? 0 : data_first_tuple(array->data, row);
    const Count count = row < 0 ? 0 : data_first_tuple(array->data, row + 1) - first;
    for (int k = 0; k < array->components; k++) {
        double sum = -0.0;
        for (Count t = first; t < first + count; t++) {
            sum += data_spatial_value(array->data, t, k);
        }
        const double mean = count > 0 ? sum / (double)count : NAN;
        sink_reals(sink, &mean, 1, REAL64);
    }
}

static void write_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Array *array = context;
    for (Count row = begin; row < end; row++) {
        array->write(sink, array, row);
        sink_end_row(sink);
    }
}

static void write_base64(Sink *sink, const void *context, Count begin, Count end) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const Sink *raw = context;
    char *text = sink_room(sink, 4 * (end - begin));
    for (Count group = begin; group < end; group++) {
        const Count given = count_min(3, raw->size - 3 * group);
        uint32_t bits = 0;
        for (Count i = 0; i < 3; i++) {
            bits = bits << 8 | (i < given ? (unsigned char)raw->bytes[3 * group + i] : 0U);
        }
        for (int i = 0; i < 4; i++) {
            *text++ = (char)(i <= given ? digits[bits >> (18 - 6 * i) & 63] : '=');
        }
    }
    sink->size += 4 * (end - begin);
}

static void write_values(const Grid *grid, Array array, bool at_cells, Sink *sink) {
    array.mesh = grid->mesh;
    if (!at_cells) {
        sink_rows(sink, grid->mesh->vertex_count, write_rows, &array);
    }
    for (array.shape = 0; at_cells && array.shape < SHAPE_COUNT; array.shape++) {
        const Count count =
            shape_dim(array.shape) == grid->dim ? grid->mesh->elements[array.shape].count : 0;
        array.first = document_first_element(grid->mesh, array.shape);
        sink_rows(sink, count, write_rows, &array);
        array.earlier_corners += count * shape_corners(array.shape);
    }
}

/* Binary values follow their length in bytes, and both are in base 64, so that the file is XML. */
static void write_array(const Grid *grid, Array array, bool at_cells) {
    fprintf(grid->file, "<DataArray type=\"%s\" Name=\"", array.type);
    text_put_xml(grid->file, array.name);
    if (array.components > 1) {
        fprintf(grid->file, "\" NumberOfComponents=\"%d", array.components);
    }
    fprintf(grid->file, "\" format=\"%s\">\n", grid->binary ? "binary" : "ascii");
    Sink sink = {.file = grid->file};
    if (grid->binary) {
        Sink raw = {.binary = true, .swapped = BYTE_ORDER != LITTLE_ENDIAN};
        sink_integer(&raw, 0, INT64);
        write_values(grid, array, at_cells, &raw);
        const uint64_t size = htole64((uint64_t)raw.size - INT64);
        memcpy(raw.bytes, &size, sizeof size);
        sink_rows(&sink, (raw.size + 2) / 3, write_base64, &raw);
        sink_string(&sink, "\n");
        sink_close(&raw);
    } else {
        write_values(grid, array, at_cells, &sink);
    }
    sink_close(&sink);
    fputs("</DataArray>\n", grid->file);
}

/* ParaView tells arrays apart by name alone. */
static const char *unique_name(const Document *fields, Count d, Pool *pool) {
    const char *name = data_title(fields, d, pool);
    Count earlier = 0;
    for (Count other = 0; other < d; other++) {
        earlier += strcmp(fields->data[other].name, name) == 0 &&
                   (fields->data[other].site == DATA_AT_VERTICES) ==
                       (fields->data[d].site == DATA_AT_VERTICES);
    }
    return earlier > 0 ? pool_format(pool, "%s (%td)", name, earlier + 1) : name;
}

static Status write_fields(const Grid *grid, const Document *fields, bool at_cells, Log *log) {
    for (Count d = 0; d < fields->data_count; d++) {
        const Data *data = &fields->data[d];
        if ((data->site != DATA_AT_VERTICES) != at_cells) {
            continue;
        }
        Index *rows = data_rows_by_place(data, fields->name, grid->mesh, log);
        if (!rows) {
            return STATUS_DATA;
        }
        if (data->site == DATA_AT_CORNERS) {
            log_warn(
                log,
                "%s: VTU has no values at the corners of cells, so field '%s' has each cell's mean",
                fields->name, data->name);
        }
        Pool pool = {0};
        write_array(grid,
                    (Array){unique_name(fields, d, &pool), "Float64", data_spatial_components(data),
                            write_field, data, .rows = rows},
                    at_cells);
        pool_free(&pool);
        free(rows);
    }
    return STATUS_OK;
}

static Status write_attributes(const Grid *grid, const Document *fields, WriteOptions options,
                               Log *log) {
    fputs("<PointData>\n", grid->file);
    if (grid->mesh->vertex_number) {
        write_array(grid, (Array){"vertex_number", "Int64", 1, .write = write_vertex_number},
                    false);
    }
    TRY(write_fields(grid, fields, false, log));
    fputs("</PointData>\n<CellData>\n", grid->file);
    for (Count i = 0; i < options.cell_array_count; i++) {
        const CellArray *array = &options.cell_arrays[i];
        write_array(
            grid, (Array){array->name, "Float64", 1, write_measure, .values = array->values}, true);
    }
    write_array(grid, (Array){"cell_number", "Int64", 1, .write = write_cell_number}, true);
    write_array(grid, (Array){"group", "Int32", 1, .write = write_group}, true);
    if (grid->mesh->format.family == FORMAT_GMSH) {
        write_array(grid, (Array){"entity", "Int32", 1, .write = write_entity}, true);
    }
    TRY(write_fields(grid, fields, true, log));
    fputs("</CellData>\n", grid->file);
    return STATUS_OK;
}

Status vtu_write(const Document *mesh, const Document *fields, bool binary, WriteOptions options,
                 FILE *file, Log *log) {
    Grid grid = {mesh, file, binary, document_dim(mesh), 0};
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        grid.cell_count += shape_dim(shape) == grid.dim ? mesh->elements[shape].count : 0;
    }
    if (grid.dim < 0 || mesh->elements[grid.dim].count == 0) {
        options.cell_array_count = 0;
    }
    fprintf(file,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
            "header_type=\"UInt64\">\n"
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%td\" NumberOfCells=\"%td\">\n<Points>\n",
            mesh->vertex_count, grid.cell_count);
    write_array(&grid, (Array){"Points", "Float64", 3, .write = write_point}, false);
    fputs("</Points>\n<Cells>\n", file);
    write_array(&grid, (Array){"connectivity", "Int32", 1, .write = write_corners}, true);
    write_array(&grid, (Array){"offsets", "Int64", 1, .write = write_offset}, true);
    write_array(&grid, (Array){"types", "UInt8", 1, .write = write_type}, true);
    fputs("</Cells>\n", file);
    TRY(write_attributes(&grid, fields, options, log));
    fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", file);
    return STATUS_OK;
}
