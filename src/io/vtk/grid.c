#include "io/vtk/grid.h"

#include "base/parallel.h"
#include "io/data.h"

#include <math.h>
#include <stdlib.h>

static void fill_copied(const VtkGrid *grid, const VtkColumn *column, double *values) {
    (void)grid;
    COPY(values, column->copied, column->array.count);
}

static void fill_offsets(const VtkGrid *grid, const VtkColumn *column, double *values) {
    for (Count c = 0, end = 0; c < column->array.count; c++) {
        end += grid->cell[grid->cells.at[c].shape].node_count;
        values[c] = (double)end;
    }
}

static void fill_connectivity(const VtkGrid *grid, const VtkColumn *column, double *values) {
    (void)column;
    for (Count c = 0; c < grid->cells.count; c++) {
        const ListedCell listed = grid->cells.at[c];
        const VtkCell *cell = &grid->cell[listed.shape];
        for (int k = 0; k < cell->node_count; k++) {
            *values++ = *elements_node(&grid->mesh->elements[listed.shape], listed.shape,
                                       listed.element, cell->node[k]);
        }
    }
}

static void fill_types(const VtkGrid *grid, const VtkColumn *column, double *values) {
    for (Count c = 0; c < column->array.count; c++) {
        values[c] = grid->cell[grid->cells.at[c].shape].type;
    }
}

static void fill_vertex_numbers(const VtkGrid *grid, const VtkColumn *column, double *values) {
    for (Count v = 0; v < column->array.count; v++) {
        values[v] = (double)document_vertex_number(grid->mesh, v);
    }
}

static void fill_cell_numbers(const VtkGrid *grid, const VtkColumn *column, double *values) {
    for (Count c = 0; c < column->array.count; c++) {
        const ListedCell cell = grid->cells.at[c];
        values[c] = (double)elements_number(&grid->mesh->elements[cell.shape], cell.element);
    }
}

static void fill_groups(const VtkGrid *grid, const VtkColumn *column, double *values) {
    for (Count c = 0; c < column->array.count; c++) {
        const IndexList groups = listed_label(grid->mesh, grid->cells.at[c])->groups;
        values[c] = groups.count > 0 ? (double)grid->mesh->groups[groups.at[0]].tag : 0;
    }
}

static void fill_entities(const VtkGrid *grid, const VtkColumn *column, double *values) {
    for (Count c = 0; c < column->array.count; c++) {
        values[c] = (double)listed_label(grid->mesh, grid->cells.at[c])->entity;
    }
}

void vtk_fill_measure(const Document *mesh, const CellArray *measure, CellList cells,
                      double *values) {
    const int dim = document_dim(mesh);
    Count first[SHAPE_COUNT + 1] = {0};
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        first[shape + 1] =
            first[shape] + (shape_dim(shape) == dim ? mesh->elements[shape].count : 0);
    }
    for (Count c = 0; c < cells.count; c++) {
        const ListedCell cell = cells.at[c];
        values[c] =
            shape_dim(cell.shape) == dim ? measure->values[first[cell.shape] + cell.element] : NAN;
    }
}

static void fill_measure(const VtkGrid *grid, const VtkColumn *column, double *values) {
    vtk_fill_measure(grid->mesh, column->measure, grid->cells, values);
}

const CellArray *vtk_measure_named(WriteOptions options, const Data *data) {
    const bool scalar = data->site == DATA_AT_ELEMENTS && data->components == 1;
    for (Count i = 0; scalar && i < options.cell_array_count; i++) {
        if (strcmp(options.cell_arrays[i].name, data->name) == 0) {
            return &options.cell_arrays[i];
        }
    }
    return NULL;
}

/* The mean of a row's tuples, which are several only at corners. NaN where there is no row. */
static void fill_field(const VtkGrid *grid, const VtkColumn *column, double *values) {
    const Data *data = column->data;
    const int components = column->array.components;
    const Count items = column->array.count / components;
    Index *rows = data_rows_by_place(data, grid->fields->name, grid->mesh, grid->log);
    PARALLEL_FOR(items > PARALLEL_GRAIN)
    for (Count i = 0; i < items; i++) {
        const Index row = rows[data->site == DATA_AT_VERTICES
                                   ? i
                                   : document_first_element(grid->mesh, grid->cells.at[i].shape) +
                                         grid->cells.at[i].element];
        const Count first = row < 0 ? 0 : data_first_tuple(data, row);
        const Count count = row < 0 ? 0 : data_first_tuple(data, row + 1) - first;
        for (int k = 0; k < components; k++) {
            double sum = -0.0;
            for (Count t = first; t < first + count; t++) {
                sum += data_spatial_value(data, t, k);
            }
            values[i * components + k] = count > 0 ? sum / (double)count : NAN;
        }
    }
    free(rows);
}

/* ParaView tells arrays apart by name alone. */
static VtkColumn *add_column(VtkGrid *grid, VtkRole role, const char *name, VtkType type,
                             int components,
                             void (*fill)(const VtkGrid *, const VtkColumn *, double *)) {
    const bool at_points = role == VTK_POINTS || role == VTK_AT_POINTS;
    VtkColumn *column = &grid->columns[grid->column_count++];
    *column = (VtkColumn){
        {role, unique_name(&grid->names, role, name, false), .type = type, .components = components,
         .count = components * (at_points ? grid->mesh->vertex_count : grid->cells.count)},
        .fill = fill};
    return column;
}

static void add_cells(VtkGrid *grid) {
    const Document *mesh = grid->mesh;
    const bool xml = grid->format.family == FORMAT_VTU;
    /* A VTU file made from another format is for viewing the cells. */
    grid->cells =
        cell_list(mesh, xml && !grid->file ? (int)count_max(document_dim(mesh), 0) : 0, 3, false);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Kind kind = document_kind(mesh, shape);
        grid->cell[shape] = vtk_cell_of_kind(kind, grid->file && grid->file->lagrange[shape]);
        if (mesh->elements[shape].count > 0 && !kind_equal(kind, grid->cell[shape].kind)) {
            log_warn(grid->log, "%s: VTK has no %s of %d nodes, so they have %d", mesh->name,
                     shape_name(shape), kind_nodes(kind), grid->cell[shape].node_count);
        }
    }
    Count nodes = 0;
    for (Count c = 0; c < grid->cells.count; c++) {
        nodes += grid->cell[grid->cells.at[c].shape].node_count;
    }
    add_column(grid, VTK_POINTS, "Points", grid->format.narrow ? VTK_FLOAT32 : VTK_FLOAT64, 3,
               fill_copied)
        ->copied = mesh->x;
    add_column(grid, VTK_OFFSETS, "offsets", VTK_INT64, 1, fill_offsets);
    add_column(grid, VTK_CONNECTIVITY, "connectivity", VTK_INT32, 1, fill_connectivity)
        ->array.count = nodes;
    add_column(grid, VTK_TYPES, "types", xml ? VTK_UINT8 : VTK_INT32, 1, fill_types);
}

/* What other formats say of their nodes and elements. */
static void add_tags(VtkGrid *grid, WriteOptions options) {
    const bool gmsh = grid->mesh->format.family == FORMAT_GMSH;
    if (gmsh && grid->mesh->vertex_number) {
        add_column(grid, VTK_AT_POINTS, "vertex_number", VTK_INT64, 1, fill_vertex_numbers);
    }
    for (Count i = 0; grid->format.family == FORMAT_VTU && i < options.cell_array_count; i++) {
        add_column(grid, VTK_AT_CELLS, options.cell_arrays[i].name, VTK_FLOAT64, 1, fill_measure)
            ->measure = &options.cell_arrays[i];
    }
    add_column(grid, VTK_AT_CELLS, "cell_number", VTK_INT64, 1, fill_cell_numbers);
    add_column(grid, VTK_AT_CELLS, "group", VTK_INT32, 1, fill_groups);
    if (gmsh) {
        add_column(grid, VTK_AT_CELLS, "entity", VTK_INT32, 1, fill_entities);
    }
}

static Status add_field(VtkGrid *grid, Count d, WriteOptions options) {
    const Document *fields = grid->fields;
    const Data *data = &fields->data[d];
    if (!data->number) {
        Index *rows = data_rows_by_place(data, fields->name, grid->mesh, grid->log);
        if (!rows) {
            return STATUS_DATA;
        }
        free(rows);
    }
    if (data->site == DATA_AT_CORNERS) {
        log_warn(grid->log,
                 "%s: %s has no values at the corners of cells, so field '%s' has each cell's mean",
                 fields->name, format_title(grid->format), data->name);
    }
    const CellArray *measure = vtk_measure_named(options, data);
    VtkColumn *column = add_column(
        grid, data->site == DATA_AT_VERTICES ? VTK_AT_POINTS : VTK_AT_CELLS,
        data_title(fields, d, &grid->names.pool), VTK_FLOAT64, data_spatial_components(data),
        measure && grid->file ? fill_measure : fill_field);
    column->data = data;
    column->measure = measure;
    if (format_is_vtk(fields->format)) {
        const VtkFile *file = fields->source->layout;
        column->array.type = file->arrays[file->array_of_data[d]].type;
        column->array.attribute = file->arrays[file->array_of_data[d]].attribute;
    }
    return STATUS_OK;
}

Status vtk_grid_create(VtkGrid *grid, const Document *mesh, const Document *fields, Format format,
                       WriteOptions options, Log *log) {
    enum { OWN_COLUMNS = VTK_GRID_ARRAYS + 4 };
    const VtkFile *file = format_is_vtk(mesh->format) ? mesh->source->layout : NULL;
    *grid = (VtkGrid){mesh, fields, file, format, .log = log};
    grid->columns = NEW(VtkColumn, OWN_COLUMNS + options.cell_array_count + fields->data_count +
                                       (file ? file->array_count : 0));
    add_cells(grid);
    if (!file) {
        add_tags(grid, options);
    }
    for (Count d = 0; d < fields->data_count; d++) {
        TRY(add_field(grid, d, options));
    }
    for (Count a = 0; file && a < file->array_count; a++) {
        const VtkArray *old = &file->arrays[a];
        if (old->values) {
            VtkColumn *column = add_column(grid, VTK_GLOBAL, old->name[0] ? old->name : "field",
                                           old->type, old->components, fill_copied);
            column->array.count = old->count;
            column->copied = old->values;
        }
    }
    return STATUS_OK;
}

void vtk_grid_free(VtkGrid *grid) {
    free(grid->columns);
    free(grid->cells.at);
    unique_names_free(&grid->names);
}

VtkArray vtk_grid_array(const VtkGrid *grid, Count column) {
    VtkArray array = grid->columns[column].array;
    array.values = memory_resize(NULL, array.count, sizeof(double));
    grid->columns[column].fill(grid, &grid->columns[column], array.values);
    if (array.role == VTK_POINTS || (int)array.role >= VTK_GRID_ARRAYS) {
        array.type = vtk_type_for(array.type, array.values, array.count);
    }
    array.encoding = !grid->format.binary                ? VTK_TEXT
                     : grid->format.family == FORMAT_VTU ? VTK_BASE64
                                                         : VTK_RAW;
    return array;
}
