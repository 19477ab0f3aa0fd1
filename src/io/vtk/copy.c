/* Writes the file that was read. An array that has changed is encoded as it was, in its own type if
 * that holds the new values, and loses the range that VTK noted for it. */
#include "io/vtk/grid.h"

#include <stdlib.h>

typedef struct {
    const Document *document;
    const VtkFile *file;
    Format format;
    WriteOptions options;
    CellList cells; /* Made when it is first needed. */
    bool moved;
} Copy;

/* What replaces an array; without bytes for one that stays. */
typedef struct {
    Sink encoded;
    VtkType type;
    Count shift; /* Of its place in the appended data. */
} Renewal;

static double *new_points(const Copy *copy, const VtkArray *array) {
    const Count first = vtk_first_row(copy->file, array), count = array->count / 3;
    double *x = NEW(double, array->count);
    for (Count p = 0; p < count; p++) {
        const Count vertex = copy->file->vertex ? copy->file->vertex[first + p] : p;
        COPY(x + 3 * p, copy->document->x + 3 * vertex, 3);
    }
    return x;
}

/* NULL for an array that has not changed. */
static double *new_values(Copy *copy, const VtkArray *array) {
    if (array->count == 0 || (array->role == VTK_POINTS ? !copy->moved : array->data < 0)) {
        return NULL;
    }
    if (array->role == VTK_POINTS) {
        return new_points(copy, array);
    }
    const Document *document = copy->document;
    const Data *data = &document->data[array->data];
    const Count first = vtk_first_row(copy->file, array);
    const CellArray *measure = copy->moved ? vtk_measure_named(copy->options, data) : NULL;
    double *values = measure || data->changed ? NEW(double, array->count) : NULL;
    if (measure) {
        copy->cells = copy->cells.at ? copy->cells : cell_list(document, 0, 3, true);
        vtk_fill_measure(document, measure, (CellList){array->count, copy->cells.at + first},
                         values);
    } else if (values) {
        COPY(values, data->values + first * data->components, array->count);
    }
    return values;
}

static void renew(Copy *copy, VtkArray array, Renewal *renewal) {
    array.values = new_values(copy, &array);
    if (array.values) {
        const bool widened = array.role == VTK_POINTS && !copy->format.narrow;
        array.type = widened ? VTK_FLOAT64 : vtk_type_for(array.type, array.values, array.count);
        renewal->type = array.type;
        vtk_encode(&renewal->encoded, copy->file->packing, &array, NULL, 0);
        free(array.values);
    }
}

static void find_shifts(const VtkFile *file, Renewal *renewals) {
    Count shift = 0;
    for (Count m = 0; m < file->mark_count; m++) {
        const VtkMark *mark = &file->marks[m];
        Renewal *renewal = &renewals[mark->array];
        if (mark->kind == MARK_VALUES && file->arrays[mark->array].offset >= 0) {
            renewal->shift = shift;
            shift += renewal->encoded.bytes
                         ? renewal->encoded.size - (mark->span.end - mark->span.begin)
                         : 0;
        }
    }
}

static void write_mark(const Copy *copy, const VtkMark *mark, const Renewal *renewal, Sink *sink) {
    const VtkArray *array = &copy->file->arrays[mark->array];
    const bool renewed = renewal->encoded.bytes != NULL;
    if (mark->kind == MARK_OFFSET && renewal->shift != 0) {
        sink_format(sink, "%lld", (long long)array->offset + renewal->shift);
    } else if (mark->kind == MARK_TYPE && renewed && renewal->type != array->type) {
        sink_string(sink, vtk_type_word(renewal->type, copy->format.family));
    } else if (mark->kind == MARK_VALUES && renewed) {
        sink_bytes(sink, renewal->encoded.bytes, renewal->encoded.size);
    } else if (mark->kind != MARK_RANGE || !renewed) {
        sink_span(sink, mark->span);
    }
}

void vtk_write_as_read(const Document *document, Format format, WriteOptions options, Sink *sink,
                       Log *log) {
    const VtkFile *file = document->source->layout;
    Copy copy = {document, file, format, options,
                 .moved = document_moved(document, 0, document->vertex_count)};
    Renewal *renewals = NEW(Renewal, file->array_count);
    for (Count a = 0; a < file->array_count; a++) {
        const VtkArray *array = &file->arrays[a];
        renew(&copy, *array, &renewals[a]);
        const bool placed = array->role == VTK_AT_POINTS || array->role == VTK_AT_CELLS;
        if (copy.moved && placed && array->data < 0) {
            log_warn(log,
                     "%s: the array '%.200s' is copied, not transferred: it holds no plain "
                     "numbers, or some piece lacks it",
                     document->name, array->name);
        }
    }
    find_shifts(file, renewals);
    Span rest = source_whole(document->source);
    for (Count m = 0; m < file->mark_count; m++) {
        const VtkMark *mark = &file->marks[m];
        sink_span(sink, (Span){rest.begin, mark->span.begin});
        write_mark(&copy, mark, &renewals[mark->array], sink);
        rest.begin = mark->span.end;
    }
    sink_span(sink, rest);
    for (Count a = 0; a < file->array_count; a++) {
        sink_close(&renewals[a].encoded);
    }
    free(renewals);
    free(copy.cells.at);
}
