/* $NodeData, $ElementData and $ElementNodeData. Their headers are always text. */
#include "io/gmsh/sections.h"

enum { STEP, COMPONENTS, ROWS, NEEDED_INTEGERS };

static const DataTags *read_tags(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Pool *pool = &reader->document->pool;
    const RowSize row = {1, 1};
    DataTags *tags = POOL_NEW(pool, DataTags, 1);
    tags->string_count = scan_count(scanner, INT32, row, "string tags");
    tags->strings = POOL_NEW(pool, const char *, tags->string_count);
    for (Count i = 0; i < tags->string_count && !scanner->failed; i++) {
        tags->strings[i] = gmsh_read_string(reader);
        reader->data_name = scanner->failed ? NULL : tags->strings[0];
    }
    tags->real_count = scan_count(scanner, INT32, row, "real tags");
    tags->reals = POOL_NEW(pool, double, tags->real_count);
    for (Count i = 0; i < tags->real_count; i++) {
        tags->reals[i] = scan_real(scanner, REAL64);
    }
    tags->integer_count = scan_count(scanner, INT32, row, "integer tags");
    if (tags->integer_count < NEEDED_INTEGERS) {
        scan_fail(scanner, "there are too few integer tags; give the step, components and rows");
    }
    tags->integers = POOL_NEW(pool, int64_t, tags->integer_count);
    for (Count i = 0; i < tags->integer_count; i++) {
        tags->integers[i] = i == COMPONENTS ? scan_between(scanner, INT32, 1, MAX_COMPONENTS,
                                                           "the count of components")
                                            : scan_integer(scanner, INT32);
    }
    return tags;
}

static void read_rows(Scanner *scanner, const void *context, Count begin, Count end) {
    const Data *data = context;
    for (Count row = begin; row < end; row++) {
        data->number[row] = scan_integer(scanner, INT32);
        for (int k = 0; k < data->components; k++) {
            data->values[row * data->components + k] = scan_real(scanner, REAL64);
        }
    }
}

static void read_corner_rows(GmshReader *reader, Data *data) {
    Scanner *scanner = &reader->scanner;
    const Count components = data->components;
    data->start = POOL_NEW(&reader->document->pool, Count, data->row_count + 1);
    data->values = document_grow(reader->document, NULL, 0, 0, sizeof(double));
    for (Count row = 0; row < data->row_count; row++) {
        data->number[row] = scan_integer(scanner, INT32);
        const Count tuples =
            scan_count(scanner, INT32, (RowSize){components, components * REAL64}, "nodes");
        const Count used = data->start[row] * components;
        data->start[row + 1] = data->start[row] + tuples;
        data->values = document_grow(reader->document, data->values, used, tuples * components,
                                     sizeof(double));
        for (Count k = 0; k < tuples * components; k++) {
            data->values[used + k] = scan_real(scanner, REAL64);
        }
    }
}

static DataKind kind_of(int components) {
    switch (components) {
    case 1:
        return DATA_SCALAR;
    case 3:
        return DATA_VECTOR;
    case 9:
        return DATA_MATRIX;
    default:
        return DATA_OTHER;
    }
}

void gmsh_read_data(GmshReader *reader, DataSite site) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    scanner->binary = false;
    const DataTags *tags = read_tags(reader);
    if (scanner->failed) {
        return;
    }
    scanner->binary = document->format.binary;
    if (scanner->binary) {
        scan_line(scanner);
    }
    const int components = (int)tags->integers[COMPONENTS];
    const RowSize row = {1 + components, INT32 + REAL64 * components};
    Data data = {.name = tags->string_count > 0 ? tags->strings[0] : "",
                 .time = tags->real_count > 0 ? tags->reals[0] : 0,
                 .step = tags->integers[STEP],
                 .site = site,
                 .kind = kind_of(components),
                 .components = components,
                 .row_count = scan_check_count(scanner, tags->integers[ROWS], row, "rows"),
                 .tags = tags};
    data.number = POOL_NEW(&document->pool, int64_t, data.row_count);
    if (site == DATA_AT_CORNERS) {
        read_corner_rows(reader, &data);
    } else {
        data.values = POOL_NEW(&document->pool, double, (data.row_count * components));
        scan_rows(scanner, data.row_count, row, read_rows, &data);
    }
    DOCUMENT_APPEND(document, document->data, document->data_count, data);
}

static void write_tags(Sink *sink, const Data *data) {
    const char *name = data->name;
    double time = data->time;
    int64_t integers[NEEDED_INTEGERS] = {data->step, data->components, data->row_count};
    const DataTags least = {&name, &time, integers, 1, 1, NEEDED_INTEGERS};
    const DataTags *tags = data->tags ? data->tags : &least;
    sink_count(sink, tags->string_count, INT32);
    for (Count i = 0; i < tags->string_count; i++) {
        gmsh_write_string(sink, tags->strings[i]);
    }
    sink_count(sink, tags->real_count, INT32);
    for (Count i = 0; i < tags->real_count; i++) {
        sink_reals(sink, &tags->reals[i], 1, REAL64);
        sink_end_row(sink);
    }
    sink_count(sink, tags->integer_count, INT32);
    for (Count i = 0; i < tags->integer_count; i++) {
        sink_count(sink, i < NEEDED_INTEGERS ? integers[i] : tags->integers[i], INT32);
    }
}

static void write_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Data *data = context;
    for (Count row = begin; row < end; row++) {
        const Count first = data_first_tuple(data, row);
        const Count tuples = data_first_tuple(data, row + 1) - first;
        sink_integer(sink, data->number[row], INT32);
        if (data->site == DATA_AT_CORNERS) {
            sink_integer(sink, tuples, INT32);
        }
        sink_reals(sink, data->values + first * data->components, tuples * data->components,
                   REAL64);
        sink_end_row(sink);
    }
}

void gmsh_write_data(GmshWriter *writer, const Data *data) {
    const bool binary = writer->sink.binary;
    writer->sink.binary = false;
    write_tags(&writer->sink, data);
    writer->sink.binary = binary;
    sink_rows(&writer->sink, data->row_count, write_rows, data);
}
