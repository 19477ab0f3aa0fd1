#include "io/data.h"
#include "io/names.h"
#include "io/splice.h"
#include "io/su2/layout.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const Document *fields, *mesh;
    const Index *vertex; /* [row]; NULL without a mesh. */
} Copy;

/* The new value of a cell of the table, or NULL if it has none. */
static const double *new_value(const Copy *copy, int role, Count row) {
    if (role >= 0) {
        const Data *data = &copy->fields->data[role];
        return data->changed && !isnan(data->values[row]) ? &data->values[row] : NULL;
    }
    const Count vertex = copy->vertex && role != COLUMN_ID ? copy->vertex[row] : -1;
    return vertex >= 0 && document_moved(copy->mesh, vertex, 1)
               ? &copy->mesh->x[3 * vertex + role - COLUMN_X]
               : NULL;
}

static bool write_changed_row(Sink *sink, const void *context, Count row) {
    const Copy *copy = context;
    const CsvLayout *layout = copy->fields->source->layout;
    Span rest = layout->rows[row];
    const char *at = rest.begin;
    for (Count c = 0; c < layout->column_count && at <= rest.end; c++) {
        const Span cell = csv_cell(at, rest.end, layout->separator);
        const double *value = new_value(copy, layout->role[c], row);
        if (value) {
            sink_span(sink, (Span){rest.begin, cell.begin});
            sink_list(sink, value, 1, ' ');
            rest.begin = cell.end;
        }
        at = cell.end + 1;
    }
    sink_span(sink, rest);
    return true;
}

static Status write_as_read(Sink *sink, const Document *fields, const Document *mesh, Log *log) {
    const CsvLayout *layout = fields->source->layout;
    Index *vertex = mesh ? NEW(Index, layout->row_count) : NULL;
    const Status status =
        mesh ? data_locate(&fields->data[0], fields->name, mesh, vertex, log) : STATUS_OK;
    if (status == STATUS_OK) {
        splice_spans(sink, source_whole(fields->source), layout->rows, layout->row_count,
                     write_changed_row, &(Copy){fields, mesh, vertex});
    }
    free(vertex);
    return status;
}

typedef struct {
    const Document *fields, *mesh;
    const Index *point; /* [vertex]: its PointID, or -1. NULL for its position. */
    Index **rows;       /* [field][vertex]; NULL for a field that is left out. */
    int space;
} Table;

static void write_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Table *table = context;
    for (Count v = begin; v < end; v++) {
        if (table->point && table->point[v] < 0) {
            continue;
        }
        sink_integer(sink, table->point ? table->point[v] : v, INT32);
        sink->bytes[sink->size - 1] = ',';
        sink_list(sink, table->mesh->x + 3 * v, table->space, ',');
        for (Count d = 0; d < table->fields->data_count; d++) {
            const Data *data = &table->fields->data[d];
            for (int k = 0; table->rows[d] && k < data->components; k++) {
                const Count row = table->rows[d][v];
                sink_character(sink, ',');
                sink_list(sink,
                          row < 0 ? &(double){NAN} : &data->values[row * data->components + k], 1,
                          ',');
            }
        }
        sink_character(sink, '\n');
    }
}

/* A vector's components end in _x, _y and _z, as SU2's do; those of other fields in _1, _2... */
static void write_names(Sink *sink, const Table *table) {
    static const char *const own[] = {"PointID", "x", "y", "z"};
    UniqueNames names = {0};
    for (int i = 0; i < COUNT_OF(own); i++) {
        unique_name(&names, 0, own[i], false);
        if (i <= table->space) {
            sink_format(sink, "%s\"%s\"", i > 0 ? "," : "", own[i]);
        }
    }
    for (Count d = 0; d < table->fields->data_count; d++) {
        const Data *data = &table->fields->data[d];
        const char *title = data_title(table->fields, d, &names.pool);
        for (int k = 0; table->rows[d] && k < data->components; k++) {
            char *name = data->components == 1 ? pool_format(&names.pool, "%s", title)
                         : data->kind == DATA_VECTOR
                             ? pool_format(&names.pool, "%s_%c", title, 'x' + k)
                             : pool_format(&names.pool, "%s_%d", title, k + 1);
            for (char *quote = strchr(name, '"'); quote; quote = strchr(quote, '"')) {
                *quote = '\'';
            }
            sink_format(sink, ",\"%s\"", unique_name(&names, 0, name, false));
        }
    }
    sink_character(sink, '\n');
    unique_names_free(&names);
}

static Status write_afresh(Sink *sink, Table table, Pool *pool, Log *log) {
    const Document *fields = table.fields;
    Count columns = 0, used = 0;
    table.rows = POOL_NEW(pool, Index *, fields->data_count);
    for (Count d = 0; d < fields->data_count; d++) {
        const Data *data = &fields->data[d];
        if (data->site != DATA_AT_VERTICES) {
            log_warn(log,
                     "%s: dropped field '%s', since a CSV solution has values at vertices only",
                     fields->name, data_title(fields, d, pool));
            continue;
        }
        Index *rows = data_rows_by_place(data, fields->name, table.mesh, log);
        if (!rows) {
            return STATUS_DATA;
        }
        table.rows[d] = pool_adopt(pool, rows);
        columns += data->components;
    }
    if (columns == 0 || columns > MAX_COMPONENTS - 4) {
        return FAIL(log, STATUS_USAGE,
                    "%s: it has %s at vertices to write as CSV; write another format", fields->name,
                    columns == 0 ? "no field" : "too many fields");
    }
    if (table.mesh->format.family != FORMAT_SU2) {
        const Index *point = pool_adopt(pool, su2_used_vertices(table.mesh, &used));
        table.point = used > 0 ? point : NULL;
    }
    table.space = document_least_space(table.mesh);
    write_names(sink, &table);
    sink_rows(sink, table.mesh->vertex_count, write_rows, &table);
    return STATUS_OK;
}

Status csv_write(const Document *fields, const Document *mesh, FILE *file, Log *log) {
    Sink sink = {.file = file};
    Pool pool = {0};
    const Status status = fields->format.family == FORMAT_CSV
                              ? write_as_read(&sink, fields, mesh, log)
                              : write_afresh(&sink, (Table){fields, .mesh = mesh}, &pool, log);
    pool_free(&pool);
    sink_close(&sink);
    return status;
}
