/* $Periodic. */
#include "io/gmsh/sections.h"

enum { AFFINE_VALUES = 16 };

/* Each version marks the matrix in its own way. Returns the count of pairs, which follows it. */
static int64_t read_affine(GmshReader *reader, PeriodicLink *link) {
    Scanner *scanner = &reader->scanner;
    const char *before = scanner->at;
    if (reader->version == MSH_41) {
        const int64_t count = scan_integer(scanner, reader->widths.size);
        link->has_affine = count == AFFINE_VALUES;
        if (count != 0 && !link->has_affine) {
            scan_fail(scanner, "a transform has %lld values; it takes 16 or none",
                      (long long)count);
        }
    } else {
        if (scanner->binary) {
            link->has_affine = scan_integer(scanner, reader->widths.size) == -1;
        } else {
            const Token word = scan_token(scanner);
            link->has_affine = text_spells(word.at, word.length, "Affine");
        }
        if (!link->has_affine && !scanner->failed) {
            scanner->at = before;
        }
    }
    for (int row = 0; link->has_affine && row < 4; row++) {
        scan_point(scanner, REAL64, 4, link->affine[row]);
    }
    return scan_integer(scanner, reader->widths.size);
}

static void read_link(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    const int width = reader->widths.number;
    PeriodicLink link = {.dim = (int)scan_between(scanner, INT32, 0, 3, "the entity's dimension")};
    link.entity = scan_tag(scanner, INT32);
    link.master_entity = scan_tag(scanner, INT32);
    const int64_t stated = read_affine(reader, &link);
    const Count count = scan_check_count(scanner, stated, (RowSize){2, 2 * width}, "pairs");
    link.pairs = POOL_NEW(&document->pool, Index, 2 * count);
    for (Count i = 0; i < count; i++) {
        Index *pair = link.pairs + 2 * link.count;
        pair[0] = numbering_find(&reader->nodes, scan_integer(scanner, width));
        pair[1] = numbering_find(&reader->nodes, scan_integer(scanner, width));
        link.count += pair[0] >= 0 && pair[1] >= 0;
    }
    DOCUMENT_APPEND(document, document->links, document->link_count, link);
}

void gmsh_read_periodic(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    scanner->binary &= reader->version != MSH_22;
    const Count count =
        scan_count(scanner, reader->widths.number, (RowSize){4, 4 * INT32}, "links");
    if (count > 0 && reader->node_sections == 0) {
        scan_fail(scanner, "no $Nodes has come yet; move this section after it");
    }
    for (Count i = 0; i < count && !scanner->failed; i++) {
        read_link(reader);
    }
}

static void write_link(GmshWriter *writer, const PeriodicLink *link) {
    Sink *sink = &writer->sink;
    sink_integer(sink, link->dim, INT32);
    sink_integer(sink, link->entity, INT32);
    sink_count(sink, link->master_entity, INT32);
    if (writer->version == MSH_41) {
        sink_integer(sink, link->has_affine ? AFFINE_VALUES : 0, writer->widths.size);
    } else if (link->has_affine) {
        sink_string(sink, "Affine ");
    }
    for (int row = 0; link->has_affine && row < 4; row++) {
        sink_reals(sink, link->affine[row], 4, REAL64);
    }
    sink_end_row(sink);
    sink_count(sink, link->count, writer->widths.size);
    for (Count i = 0; i < link->count; i++) {
        const Index *pair = link->pairs + 2 * i;
        sink_integer(sink, document_vertex_number(writer->document, pair[0]),
                     writer->widths.number);
        sink_count(sink, document_vertex_number(writer->document, pair[1]), writer->widths.number);
    }
}

void gmsh_write_periodic(GmshWriter *writer) {
    writer->sink.binary &= writer->version != MSH_22;
    sink_count(&writer->sink, writer->document->link_count, writer->widths.size);
    for (Count i = 0; i < writer->document->link_count; i++) {
        write_link(writer, &writer->document->links[i]);
    }
}
