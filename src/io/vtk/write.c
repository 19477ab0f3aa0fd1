/* The markup of both formats, round the arrays of a grid. */
#include "io/vtk/grid.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const VtkGrid *grid;
    Sink *sink;
    VtkPacking packing;
    VtkArray ends;
} Writer;

/* Releases the values. */
static void write_values(const Writer *writer, VtkArray array) {
    const bool by_cell = array.role == VTK_CONNECTIVITY;
    vtk_encode(writer->sink, writer->packing, &array, by_cell ? writer->ends.values : NULL,
               writer->ends.count);
    sink_string(writer->sink, array.count > 0 || array.encoding != VTK_TEXT ? "\n" : "");
    free(array.values);
}

static void write_xml_name(Sink *sink, const char *name) {
    FILE *file = sink->file;
    sink_close(sink);
    text_put_xml(file, name);
    sink->file = file;
}

static void write_xml_array(const Writer *writer, Count column) {
    Sink *sink = writer->sink;
    const VtkArray array = vtk_grid_array(writer->grid, column);
    sink_format(sink, "<DataArray type=\"%s\" Name=\"", vtk_type_word(array.type, FORMAT_VTU));
    write_xml_name(sink, array.name);
    if (array.components > 1) {
        sink_format(sink, "\" NumberOfComponents=\"%d", array.components);
    }
    if (array.role == VTK_GLOBAL) {
        sink_format(sink, "\" NumberOfTuples=\"%td", array.count / array.components);
    }
    sink_format(sink, "\" format=\"%s\">\n", array.encoding == VTK_TEXT ? "ascii" : "binary");
    write_values(writer, array);
    sink_string(sink, "</DataArray>\n");
}

static Count count_columns(const VtkGrid *grid, VtkRole role) {
    Count count = 0;
    for (Count c = 0; c < grid->column_count; c++) {
        count += grid->columns[c].array.role == role;
    }
    return count;
}

static void write_xml_data(const Writer *writer, VtkRole role, const char *element) {
    const VtkGrid *grid = writer->grid;
    Sink *sink = writer->sink;
    bool active[VTK_ATTRIBUTE_COUNT] = {[VTK_PLAIN] = true};
    sink_format(sink, "<%s", element);
    for (Count c = 0; c < grid->column_count; c++) {
        const VtkArray *array = &grid->columns[c].array;
        if (array->role == role && !active[array->attribute]) {
            active[array->attribute] = true;
            sink_format(sink, " %s=\"", vtk_attribute_word(array->attribute, FORMAT_VTU));
            write_xml_name(sink, array->name);
            sink_string(sink, "\"");
        }
    }
    sink_string(sink, ">\n");
    for (Count c = 0; c < grid->column_count; c++) {
        if (grid->columns[c].array.role == role) {
            write_xml_array(writer, c);
        }
    }
    sink_format(sink, "</%s>\n", element);
}

/* Binary values are in base 64, so that the file is XML. Version 1.0 is the last that meshio reads.
 */
static void write_xml(Writer *writer) {
    const VtkGrid *grid = writer->grid;
    Sink *sink = writer->sink;
    writer->packing =
        (VtkPacking){INT64, BYTE_ORDER != LITTLE_ENDIAN,
                     grid->format.binary && grid->file && grid->file->packing.compressed};
    sink_format(sink,
                "<?xml version=\"1.0\"?>\n"
                "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
                "header_type=\"UInt64\"%s>\n<UnstructuredGrid>\n",
                writer->packing.compressed ? " compressor=\"vtkZLibDataCompressor\"" : "");
    if (count_columns(grid, VTK_GLOBAL) > 0) {
        write_xml_data(writer, VTK_GLOBAL, "FieldData");
    }
    sink_format(sink, "<Piece NumberOfPoints=\"%td\" NumberOfCells=\"%td\">\n",
                grid->mesh->vertex_count, grid->cells.count);
    write_xml_data(writer, VTK_POINTS, "Points");
    sink_string(sink, "<Cells>\n");
    write_xml_array(writer, VTK_CONNECTIVITY);
    write_xml_array(writer, VTK_OFFSETS);
    write_xml_array(writer, VTK_TYPES);
    sink_string(sink, "</Cells>\n");
    write_xml_data(writer, VTK_AT_POINTS, "PointData");
    write_xml_data(writer, VTK_AT_CELLS, "CellData");
    sink_string(sink, "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

/* Whether the attribute's own section can hold the array. */
static bool has_section(const VtkArray *array) {
    static const int least[VTK_ATTRIBUTE_COUNT] = {0, 1, 3, 3, 9, 1};
    static const int most[VTK_ATTRIBUTE_COUNT] = {0, 4, 3, 3, 9, 3};
    return array->components >= least[array->attribute] &&
           array->components <= most[array->attribute];
}

static void write_legacy_name(Sink *sink, const char *name) {
    const bool keyword =
        token_is(token_of(name), "METADATA") || token_is(token_of(name), "NULL_ARRAY");
    for (const unsigned char *c = (const unsigned char *)name; *c; c++) {
        const bool plain = *c > ' ' && *c <= '~' && *c != '%' && *c != '"' && !keyword;
        sink_format(sink, plain ? "%c" : "%%%02X", *c);
    }
}

static void warn_of_gaps(const VtkGrid *grid, const VtkArray *array) {
    for (Count i = 0; array->encoding == VTK_TEXT && i < array->count; i++) {
        if (!isfinite(array->values[i])) {
            log_warn(grid->log,
                     "%s: field '%s' is missing or not finite in places, which VTK reads from a "
                     "legacy file only if it is binary; use --binary, or write .vtu",
                     grid->fields->name, array->name);
            return;
        }
    }
}

static void write_legacy_array(const Writer *writer, Count column) {
    Sink *sink = writer->sink;
    const VtkArray array = vtk_grid_array(writer->grid, column);
    const char *type = vtk_type_word(array.type, FORMAT_VTK);
    warn_of_gaps(writer->grid, &array);
    if (has_section(&array)) {
        sink_format(sink, "%s ", vtk_attribute_word(array.attribute, FORMAT_VTK));
    }
    write_legacy_name(sink, array.name);
    if (!has_section(&array)) {
        sink_format(sink, " %d %td %s\n", array.components, array.count / array.components, type);
    } else if (array.attribute == VTK_SCALARS) {
        sink_format(sink, " %s %d\nLOOKUP_TABLE default\n", type, array.components);
    } else if (array.attribute == VTK_TEXTURE) {
        sink_format(sink, " %d %s\n", array.components, type);
    } else {
        sink_format(sink, " %s\n", type);
    }
    write_values(writer, array);
}

/* The attributes, then one FIELD with the other arrays. */
static void write_legacy_data(const Writer *writer, VtkRole role) {
    const VtkGrid *grid = writer->grid;
    Count others = count_columns(grid, role);
    if (others > 0 && role != VTK_GLOBAL) {
        sink_format(writer->sink, "%s_DATA %td\n", role == VTK_AT_POINTS ? "POINT" : "CELL",
                    role == VTK_AT_POINTS ? grid->mesh->vertex_count : grid->cells.count);
    }
    for (int sections = 1; sections >= 0; sections--) {
        if (!sections && others > 0) {
            sink_format(writer->sink, "FIELD FieldData %td\n", others);
        }
        for (Count c = 0; c < grid->column_count; c++) {
            const VtkArray *array = &grid->columns[c].array;
            if (array->role == role && has_section(array) == sections) {
                write_legacy_array(writer, c);
                others--;
            }
        }
    }
}

/* Each cell is its count of nodes, then the nodes. */
static void write_legacy_cells(Writer *writer) {
    VtkArray nodes = vtk_grid_array(writer->grid, VTK_CONNECTIVITY);
    double *ends = writer->ends.values;
    const Count count = writer->ends.count;
    nodes.count += count;
    nodes.values = memory_resize(nodes.values, nodes.count, sizeof(double));
    for (Count c = count - 1; c >= 0; c--) {
        const Count first = c > 0 ? (Count)ends[c - 1] : 0;
        for (Count i = (Count)ends[c] - 1; i >= first; i--) {
            nodes.values[i + c + 1] = nodes.values[i];
        }
        nodes.values[first + c] = ends[c] - (double)first;
        ends[c] += (double)(c + 1);
    }
    sink_format(writer->sink, "CELLS %td %td\n", count, nodes.count);
    write_values(writer, nodes);
}

/* Version 4.2, which solvers' own readers take, and VTK before 9. */
static void write_legacy(Writer *writer) {
    const VtkGrid *grid = writer->grid;
    Sink *sink = writer->sink;
    writer->packing = (VtkPacking){.swapped = BYTE_ORDER != BIG_ENDIAN};
    sink_format(sink,
                "# vtk DataFile Version 4.2\nWritten by mmadapt\n%s\nDATASET UNSTRUCTURED_GRID\n",
                grid->format.binary ? "BINARY" : "ASCII");
    write_legacy_data(writer, VTK_GLOBAL);
    const VtkArray points = vtk_grid_array(grid, VTK_POINTS);
    sink_format(sink, "POINTS %td %s\n", points.count / 3, vtk_type_word(points.type, FORMAT_VTK));
    write_values(writer, points);
    write_legacy_cells(writer);
    sink_format(sink, "CELL_TYPES %td\n", grid->cells.count);
    write_values(writer, vtk_grid_array(grid, VTK_TYPES));
    write_legacy_data(writer, VTK_AT_CELLS);
    write_legacy_data(writer, VTK_AT_POINTS);
}

bool vtk_keeps_layout(const Document *document, Format format) {
    const VtkFile *file = document->source->layout;
    return document_keeps_layout(document, format) &&
           !(file->has_boxes && document_moved(document, 0, document->vertex_count));
}

Status vtk_write(const Document *mesh, const Document *fields, Format format, WriteOptions options,
                 FILE *file, Log *log) {
    Sink sink = {.file = file};
    Status status = STATUS_OK;
    if (mesh == fields && vtk_keeps_layout(mesh, format)) {
        vtk_write_as_read(mesh, format, options, &sink, log);
    } else {
        VtkGrid grid;
        status = vtk_grid_create(&grid, mesh, fields, format, options, log);
        if (status == STATUS_OK) {
            Writer writer = {&grid, &sink, .ends = vtk_grid_array(&grid, VTK_OFFSETS)};
            (format.family == FORMAT_VTU ? write_xml : write_legacy)(&writer);
            free(writer.ends.values);
        }
        vtk_grid_free(&grid);
    }
    sink_close(&sink);
    return status;
}
