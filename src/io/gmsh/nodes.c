/* $Nodes and $ParametricNodes. */
#include "io/gmsh/sections.h"

enum { MAX_PARTS = 256 };

/* Rows have a number, coordinates, or both, and then perhaps parameters. */
typedef struct {
    const Document *document;
    Count first;
    int number_width; /* 0 for none. */
    bool coordinates;
    int parameters;
} NodeRows;

static void read_rows(Scanner *scanner, const void *context, Count begin, Count end) {
    const NodeRows *rows = context;
    for (Count v = rows->first + begin; v < rows->first + end; v++) {
        if (rows->number_width > 0) {
            rows->document->vertex_number[v] = scan_integer(scanner, rows->number_width);
        }
        if (rows->coordinates) {
            scan_point(scanner, REAL64, 3, rows->document->x + 3 * v);
        }
        for (int k = 0; k < rows->parameters; k++) {
            scan_real(scanner, REAL64);
        }
    }
}

static void read_node_rows(Scanner *scanner, Count count, NodeRows rows) {
    const int reals = (rows.coordinates ? 3 : 0) + rows.parameters;
    const RowSize size = {(rows.number_width > 0) + reals, rows.number_width + REAL64 * reals};
    scan_rows(scanner, count, size, read_rows, &rows);
}

/* Returns the first of the new vertices. */
static Count add_vertices(GmshReader *reader, Count count, bool classified) {
    Document *document = reader->document;
    const Count first = document->vertex_count;
    document->x = document_grow(document, document->x, first, count, sizeof(double[3]));
    document->vertex_number =
        document_grow(document, document->vertex_number, first, count, sizeof(int64_t));
    if (classified && (document->vertex_label || first == 0)) {
        document->vertex_label =
            document_grow(document, document->vertex_label, first, count, sizeof(Index));
    } else {
        document->vertex_label = NULL;
    }
    document->vertex_count += count;
    return first;
}

static void add_block(Document *document, NodeBlock block) {
    Source *source = document->source;
    DOCUMENT_APPEND(document, source->node_blocks, source->node_block_count, block);
}

/* Rows of $ParametricNodes differ in length, and so are read in turn. */
static void read_parametric_row(GmshReader *reader, Count vertex) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    read_rows(scanner, &(NodeRows){document, vertex, INT32, true, 0}, 0, 1);
    const int dim = (int)scan_between(scanner, INT32, 0, 3, "the entity's dimension");
    const int64_t tags[] = {0, scan_tag(scanner, INT32)};
    for (int k = 0; k < dim % 3; k++) {
        scan_real(scanner, REAL64);
    }
    if (document->vertex_label) {
        document->vertex_label[vertex] = document_label_of_tags(document, dim, tags, 2);
    }
}

/* Gmsh ignores whole rows beyond the count. No element can need them unnoticed. */
static void skip_uncounted(Scanner *scanner, Count count) {
    if (scanner->binary || !scan_ends_line(scanner)) {
        return;
    }
    Scanner ahead = *scanner;
    ahead.log = NULL;
    Count rows = 0;
    for (scan_space(&ahead); *ahead.at != '$' && !ahead.failed; scan_space(&ahead), rows++) {
        double x[3];
        scan_integer(&ahead, INT32);
        scan_point(&ahead, REAL64, 3, x);
    }
    if (rows > 0 && !ahead.failed) {
        scanner->at = ahead.at;
        log_warn(scanner->log, "%s: $Nodes counts %td nodes but has %td rows; the rest are ignored",
                 scanner->name, count, count + rows);
    }
}

static void read_version_2(GmshReader *reader, bool parametric) {
    Scanner *scanner = &reader->scanner;
    const char *begin = scanner->at;
    const Count count = gmsh_read_count_line(scanner, (RowSize){4, INT32 + 3 * REAL64}, "nodes");
    const Count first = add_vertices(reader, count, parametric);
    add_block(reader->document, (NodeBlock){-1, first, count, parametric, .bytes.begin = begin});
    if (!parametric) {
        read_node_rows(scanner, count, (NodeRows){reader->document, first, INT32, true, 0});
        skip_uncounted(scanner, count);
        return;
    }
    for (Count i = 0; i < count; i++) {
        read_parametric_row(reader, first + i);
    }
}

static Count read_block(GmshReader *reader, RowSize row) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    if (!scanner->binary) {
        scan_space(scanner);
    }
    NodeBlock block = {.bytes.begin = scanner->at};
    block.label = gmsh_read_block_entity(reader);
    block.parametric = scan_between(scanner, INT32, 0, 1, "the parametric flag");
    block.count = scan_count(scanner, reader->widths.size, row, "nodes");
    block.first = add_vertices(reader, block.count, true);
    for (Count i = 0; i < block.count; i++) {
        document->vertex_label[block.first + i] = block.label;
    }
    NodeRows rows = {document, block.first, reader->widths.number, false, 0};
    if (reader->version == MSH_41) {
        read_node_rows(scanner, block.count, rows);
        rows.number_width = 0;
    }
    rows.coordinates = true;
    rows.parameters = block.parametric ? document->labels[block.label].dim : 0;
    read_node_rows(scanner, block.count, rows);
    block.bytes.end = scanner->at;
    add_block(document, block);
    return block.count;
}

static void read_version_4(GmshReader *reader) {
    const RowSize row = {4, reader->widths.number + 3 * REAL64};
    Count stated = 0, found = 0;
    const Count blocks = gmsh_read_block_counts(reader, row, "nodes", &stated);
    for (Count b = 0; b < blocks && !reader->scanner.failed; b++) {
        found += read_block(reader, row);
    }
    gmsh_check_block_total(reader, stated, found, "nodes");
}

/* For a message: to where the vertex's number stands, or as near as rows of one length lead. */
static void go_to_number(GmshReader *reader, Count vertex) {
    Scanner *scanner = &reader->scanner;
    const Source *source = reader->document->source;
    const NodeBlock *block = source->node_blocks;
    while (vertex >= block->first + block->count) {
        block++;
    }
    scanner->at = block->bytes.begin;
    const bool apart = reader->version == MSH_41;
    if (!scanner->binary && !block->thinned && (apart || !block->parametric)) {
        const Count header = reader->version == MSH_22 ? 1 : 4;
        for (Count i = 0; i <= header + (vertex - block->first) * (apart ? 1 : 4); i++) {
            scan_token(scanner);
        }
    }
}

/* Parameters are kept nowhere but in the text. */
static void note_coordinates(Source *source, Span body) {
    source->coordinates = body;
    for (Count b = 0; b < source->node_block_count; b++) {
        if (source->node_blocks[b].parametric) {
            source->coordinates = (Span){0};
        }
    }
}

void gmsh_count_part(GmshReader *reader) {
    if (++reader->parts > MAX_PARTS) {
        scan_fail(&reader->scanner, "the limit of %d such sections is passed; join them",
                  MAX_PARTS);
    }
}

/* Returns a vertex whose number another has, or 0. */
static Count number_nodes(GmshReader *reader, Count first, Count first_block) {
    const Document *document = reader->document;
    if (first > 0) {
        const Count displaced = gmsh_find_displaced(reader, first);
        if (displaced > 0) {
            return displaced;
        }
        gmsh_drop_repeated_nodes(reader, first, first_block);
    }
    if (document->vertex_count > first || first == 0) {
        gmsh_count_part(reader);
        numbering_free(&reader->nodes);
        reader->nodes = numbering_of(document->vertex_number, document->vertex_count);
    }
    return reader->nodes.repeated;
}

void gmsh_read_nodes(GmshReader *reader, bool parametric) {
    Scanner *scanner = &reader->scanner;
    const Document *document = reader->document;
    const char *begin = scanner->at;
    const Count first = document->vertex_count, first_block = document->source->node_block_count;
    reader->node_sections++;
    if (reader->version == MSH_22) {
        read_version_2(reader, parametric);
    } else {
        read_version_4(reader);
    }
    if (document->vertex_count > MAX_ROWS) {
        scan_fail(scanner, "the limit of %d nodes is passed", MAX_ROWS);
    }
    if (scanner->failed) {
        return;
    }
    const Count repeated = number_nodes(reader, first, first_block);
    if (repeated > 0 && !scanner->failed) {
        go_to_number(reader, repeated);
        scan_fail(scanner, "node %lld is listed twice; give each node its own number",
                  (long long)document->vertex_number[repeated]);
    }
    if (document->vertex_count > first) {
        note_coordinates(document->source, (Span){begin, scanner->at});
    }
}

static void write_rows(Sink *sink, const void *context, Count begin, Count end) {
    const NodeRows *rows = context;
    for (Count v = rows->first + begin; v < rows->first + end; v++) {
        if (rows->number_width > 0) {
            sink_integer(sink, document_vertex_number(rows->document, v), rows->number_width);
        }
        if (rows->coordinates) {
            sink_reals(sink, rows->document->x + 3 * v, 3, REAL64);
        }
        sink_end_row(sink);
    }
}

static void warn_of_parameters(const GmshWriter *writer, const NodeBlock *block) {
    if (block->parametric && block->count > 0) {
        log_warn(writer->log, "%s: dropped the parametric coordinates of %s",
                 writer->document->name,
                 writer->same_format ? "nodes that have moved" : "the nodes");
    }
}

static void write_block(GmshWriter *writer, const NodeBlock *block) {
    Sink *sink = &writer->sink;
    const bool intact = writer->same_format && !writer->original->discarded && !block->thinned;
    if (intact && !document_moved(writer->document, block->first, block->count)) {
        sink_bytes(sink, block->bytes.begin, block->bytes.end - block->bytes.begin);
        sink_string(sink, sink->binary ? "" : "\n");
        return;
    }
    warn_of_parameters(writer, block);
    gmsh_write_block_entity(writer, block->label);
    sink_integer(sink, 0, INT32);
    sink_count(sink, block->count, writer->widths.size);
    NodeRows rows = {writer->document, block->first, writer->widths.number, false, 0};
    if (writer->version == MSH_41) {
        sink_rows(sink, block->count, write_rows, &rows);
        rows.number_width = 0;
    }
    rows.coordinates = true;
    sink_rows(sink, block->count, write_rows, &rows);
}

void gmsh_write_nodes(GmshWriter *writer) {
    const Document *document = writer->document;
    const Source *source = document->source;
    if (writer->version == MSH_22) {
        for (Count b = 0; b < source->node_block_count; b++) {
            warn_of_parameters(writer, &source->node_blocks[b]);
        }
        gmsh_write_count_line(&writer->sink, document->vertex_count);
        sink_rows(&writer->sink, document->vertex_count, write_rows,
                  &(NodeRows){document, 0, INT32, true, 0});
        return;
    }
    gmsh_write_block_counts(writer, source->node_block_count, document_vertex_range(document));
    for (Count b = 0; b < source->node_block_count; b++) {
        write_block(writer, &source->node_blocks[b]);
    }
}
