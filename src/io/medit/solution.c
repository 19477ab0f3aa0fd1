/* SolAtVertices and its kin: rows of several fields, each of which becomes one Data. */
#include "io/medit/keywords.h"

typedef struct {
    const Data *fields;
    Count count;
    int width;
} Rows;

static int components_of(DataKind kind, int space) {
    switch (kind) {
    case DATA_SCALAR:
        return 1;
    case DATA_VECTOR:
        return space;
    case DATA_SYMMETRIC:
        return space * (space + 1) / 2;
    default:
        return space * space;
    }
}

static void read_rows(Scanner *scanner, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    for (Count row = begin; row < end; row++) {
        for (const Data *field = rows->fields; field < rows->fields + rows->count; field++) {
            for (int k = 0; k < field->components; k++) {
                field->values[row * field->components + k] = scan_real(scanner, rows->width);
            }
        }
    }
}

void medit_read_solution(Document *document, Scanner *scanner, Shape shape) {
    const MeditWidths widths = medit_source_widths(document);
    if (document->space == 0) {
        scan_fail(scanner, "the file gives no Dimension; add `Dimension 2` or `Dimension 3`");
    }
    const int64_t stated = scan_integer(scanner, widths.integer);
    const Count count = scan_between(scanner, INT32, 1, MAX_COMPONENTS, "the count of fields");
    Count components = 0;
    for (Count f = 0; f < count && !scanner->failed; f++) {
        Data field = {.name = "",
                      .site = shape == SHAPE_POINT ? DATA_AT_VERTICES : DATA_AT_ELEMENTS,
                      .shape = shape};
        field.kind = (DataKind)(scan_between(scanner, INT32, 1, 4, "the field's type") - 1);
        field.components = components_of(field.kind, document->space);
        components += field.components;
        DOCUMENT_APPEND(document, document->data, document->data_count, field);
    }
    const RowSize row = {components, components * widths.real};
    const Count row_count = scan_check_count(scanner, stated, row, "rows");
    if (scanner->failed) {
        return;
    }
    Data *fields = document->data + document->data_count - count;
    for (Count f = 0; f < count; f++) {
        fields[f].row_count = row_count;
        fields[f].values = POOL_NEW(&document->pool, double, (row_count * fields[f].components));
    }
    scan_rows(scanner, row_count, row, read_rows, &(Rows){fields, count, widths.real});
}

static void write_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    for (Count row = begin; row < end; row++) {
        for (const Data *field = rows->fields; field < rows->fields + rows->count; field++) {
            sink_reals(sink, field->values + row * field->components, field->components,
                       rows->width);
        }
        sink_end_row(sink);
    }
}

void medit_write_solution(MeditWriter *writer, const Data *fields, Count count) {
    Sink *sink = &writer->sink;
    Count size = writer->widths.integer + INT32;
    for (Count f = 0; f < count; f++) {
        size += INT32 + fields->row_count * fields[f].components * writer->widths.real;
    }
    medit_start_section(writer, medit_keyword_of_role(ROLE_SOLUTION, fields->shape), size);
    sink_count(sink, fields->row_count, writer->widths.integer);
    sink_integer(sink, count, INT32);
    for (Count f = 0; f < count; f++) {
        sink_integer(sink, fields[f].kind + 1, INT32);
    }
    sink_end_row(sink);
    sink_rows(sink, fields->row_count, write_rows, &(Rows){fields, count, writer->widths.real});
    medit_end_section(writer);
}
