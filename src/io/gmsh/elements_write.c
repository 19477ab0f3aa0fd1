/* Writes $Elements. */
#include "io/gmsh/sections.h"

typedef struct {
    const Document *document;
    const Run *run;
    int width;
    const Sink *tags; /* What stands between each element's number and its nodes, ready encoded. */
} ElementRows;

static void write_rows(Sink *sink, const void *context, Count begin, Count end) {
    const ElementRows *rows = context;
    const Elements *elements = &rows->document->elements[rows->run->shape];
    const int nodes = elements_node_count(elements, rows->run->shape);
    for (Count e = rows->run->first + begin; e < rows->run->first + end; e++) {
        sink_integer(sink, elements_number(elements, e), rows->width);
        sink_bytes(sink, rows->tags->bytes, rows->tags->size);
        for (int k = 0; k < nodes; k++) {
            const Index vertex = *elements_node(elements, rows->run->shape, e, k);
            sink_integer(sink, document_vertex_number(rows->document, vertex), rows->width);
        }
        sink_end_row(sink);
    }
}

/* Text repeats the type and the count of tags in each row; binary has them in a header. */
static void start_run_2(GmshWriter *writer, const Run *run, Sink *tags) {
    IndexList list = writer->document->source->entities[run->label].tags;
    Index counted[4];
    if (list.count == 3 && list.at[2] != 0) { /* Before 2.2, a partition came with no count. */
        COPY(counted, ((Index[]){list.at[0], list.at[1], 1, list.at[2]}), COUNT_OF(counted));
        list = (IndexList){COUNT_OF(counted), counted};
    }
    Sink *header = writer->sink.binary ? &writer->sink : tags;
    tags->size = 0;
    sink_integer(header, gmsh_type(document_kind(writer->document, run->shape)), INT32);
    if (header->binary) {
        sink_integer(header, run->count, INT32);
    }
    sink_integer(header, list.count, INT32);
    for (Count i = 0; i < list.count; i++) {
        sink_integer(tags, list.at[i], INT32);
    }
}

static void start_run_4(GmshWriter *writer, const Run *run) {
    gmsh_write_block_entity(writer, run->label);
    sink_integer(&writer->sink, gmsh_type(document_kind(writer->document, run->shape)), INT32);
    sink_count(&writer->sink, run->count, writer->widths.size);
}

void gmsh_write_elements(GmshWriter *writer) {
    const Document *document = writer->document;
    const Source *source = document->source;
    if (writer->version == MSH_22) {
        gmsh_write_count_line(&writer->sink, document_first_element(document, SHAPE_COUNT));
    } else {
        gmsh_write_block_counts(writer, source->run_count, document_element_range(document));
    }
    Sink tags = {.binary = writer->sink.binary, .swapped = writer->sink.swapped};
    for (Count r = 0; r < source->run_count; r++) {
        const Run *run = &source->runs[r];
        if (writer->version == MSH_22) {
            start_run_2(writer, run, &tags);
        } else {
            start_run_4(writer, run);
        }
        sink_rows(&writer->sink, run->count, write_rows,
                  &(ElementRows){document, run, writer->widths.number, &tags});
    }
    sink_close(&tags);
}
