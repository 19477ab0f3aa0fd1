/* The counts and headers that several sections have in common. */
#include "io/gmsh/sections.h"

enum { MAX_NAME = 65536 };

Count gmsh_read_count_line(Scanner *scanner, RowSize row, const char *what) {
    const bool binary = scanner->binary;
    scanner->binary = false;
    const int64_t count = scan_integer(scanner, INT64);
    scanner->binary = binary;
    if (binary) {
        scan_line(scanner);
    }
    return scan_check_count(scanner, count, row, what);
}

void gmsh_write_count_line(Sink *sink, Count count) {
    const bool binary = sink->binary;
    sink->binary = false;
    sink_count(sink, count, INT64);
    sink->binary = binary;
}

const char *gmsh_read_string(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    scan_space(scanner);
    if (*scanner->at == '$' || scanner->at == scanner->end) {
        scan_expected(scanner, "a name in quotes");
    }
    const Token string = scan_string(scanner);
    if (string.length > MAX_NAME) {
        scanner->at = string.at;
        scan_fail(scanner, "a name is longer than the limit of %d bytes", MAX_NAME);
        return "";
    }
    return pool_format(&reader->document->pool, "%.*s", (int)string.length, string.at);
}

/* A name from a binary file or another format may hold a line end. */
void gmsh_write_string(Sink *sink, const char *string) {
    sink_string(sink, "\"");
    for (; *string; string++) {
        sink_bytes(sink, *string == '\r' || *string == '\n' ? " " : string, 1);
    }
    sink_string(sink, "\"\n");
}

Index gmsh_read_block_entity(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Index tag = reader->version == MSH_40 ? scan_tag(scanner, INT32) : 0;
    const int dim = (int)scan_between(scanner, INT32, 0, 3, "the entity's dimension");
    if (reader->version != MSH_40) {
        tag = scan_tag(scanner, INT32);
    }
    return document_label_of_entity(reader->document, dim, tag);
}

void gmsh_write_block_entity(GmshWriter *writer, Index label) {
    const int dim = writer->document->labels[label].dim;
    const Index tag = writer->document->source->entities[label].tag;
    sink_integer(&writer->sink, writer->version == MSH_40 ? tag : dim, INT32);
    sink_integer(&writer->sink, writer->version == MSH_40 ? dim : tag, INT32);
}

Count gmsh_read_block_counts(GmshReader *reader, RowSize row, const char *what, Count *total) {
    Scanner *scanner = &reader->scanner;
    const int size = reader->widths.size;
    const Count blocks = scan_count(scanner, size, (RowSize){4, 3 * INT32 + size}, "blocks");
    *total = scan_count(scanner, size, row, what);
    if (reader->version == MSH_41) { /* The least and greatest numbers, which we do not trust. */
        scan_integer(scanner, size);
        scan_integer(scanner, size);
    }
    return blocks;
}

void gmsh_check_block_total(GmshReader *reader, Count stated, Count found, const char *what) {
    if (found != stated) {
        scan_fail(&reader->scanner,
                  "the header counts %td %s but the blocks hold %td; mend the count", stated, what,
                  found);
    }
}

void gmsh_write_block_counts(GmshWriter *writer, Count blocks, NumberRange range) {
    sink_integer(&writer->sink, blocks, writer->widths.size);
    sink_integer(&writer->sink, range.count, writer->widths.size);
    if (writer->version == MSH_41) {
        sink_integer(&writer->sink, range.least, writer->widths.size);
        sink_integer(&writer->sink, range.most, writer->widths.size);
    }
    sink_end_row(&writer->sink);
}
