#include "io/medit/keywords.h"

#include <math.h>

typedef struct {
    const Document *document;
    MeditWidths widths;
    Shape shape;
} Rows;

static void start_record(MeditWriter *writer, int code, Count body_size) {
    Sink *sink = &writer->sink;
    sink_integer(sink, code, INT32);
    sink_integer(sink, sink_offset(sink) + writer->widths.position + body_size,
                 writer->widths.position);
}

void medit_start_section(MeditWriter *writer, const Keyword *keyword, Count body_size) {
    if (writer->sink.binary) {
        start_record(writer, keyword->code, body_size);
    } else {
        sink_string(&writer->sink, keyword->name);
        sink_string(&writer->sink, "\n");
    }
}

void medit_end_section(MeditWriter *writer) {
    sink_string(&writer->sink, writer->sink.binary ? "" : "\n");
}

/* A section of `count` rows, each of `row_size` bytes when binary. */
static void start_rows(MeditWriter *writer, Role role, Shape shape, Count count, Count row_size) {
    medit_start_section(writer, medit_keyword_of_role(role, shape),
                        writer->widths.integer + count * row_size);
    sink_count(&writer->sink, count, writer->widths.integer);
}

static void write_vertex_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    const Index *reference = rows->document->source->vertex_reference;
    for (Count v = begin; v < end; v++) {
        sink_reals(sink, rows->document->x + 3 * v, rows->document->space, rows->widths.real);
        sink_count(sink, reference ? reference[v] : 0, rows->widths.integer);
    }
}

static void write_vertices(MeditWriter *writer) {
    const Document *document = writer->document;
    start_rows(writer, ROLE_VERTICES, SHAPE_POINT, document->vertex_count,
               document->space * writer->widths.real + writer->widths.integer);
    sink_rows(&writer->sink, document->vertex_count, write_vertex_rows,
              &(Rows){document, writer->widths, SHAPE_POINT});
    medit_end_section(writer);
}

static void write_element_rows(Sink *sink, const void *context, Count begin, Count end) {
    const Rows *rows = context;
    const Elements *elements = &rows->document->elements[rows->shape];
    const int nodes = elements_node_count(elements, rows->shape);
    uint8_t ordering[MEDIT_MAX_NODES];
    medit_default_ordering(rows->shape, ordering);
    for (Count e = begin; e < end; e++) {
        for (int k = 0; k < nodes; k++) {
            sink_integer(sink, *elements_node(elements, rows->shape, e, ordering[k]) + 1,
                         rows->widths.integer);
        }
        sink_count(sink, rows->document->labels[elements->label[e]].entity, rows->widths.integer);
    }
}

static void write_elements(MeditWriter *writer, Shape shape) {
    const Count count = writer->document->elements[shape].count;
    if (count > 0) {
        const Kind kind = document_kind(writer->document, shape);
        start_rows(writer, kind.order > 1 ? ROLE_QUADRATIC : ROLE_ELEMENTS, shape, count,
                   (kind_nodes(kind) + 1) * writer->widths.integer);
        sink_rows(&writer->sink, count, write_element_rows,
                  &(Rows){writer->document, writer->widths, shape});
        medit_end_section(writer);
    }
}

static void write_list(MeditWriter *writer, Role role, Shape shape, IndexList list) {
    if (list.count > 0) {
        start_rows(writer, role, shape, list.count, writer->widths.integer);
        for (Count i = 0; i < list.count; i++) {
            sink_count(&writer->sink, list.at[i] + 1, writer->widths.integer);
        }
        medit_end_section(writer);
    }
}

static void write_box(MeditWriter *writer) {
    const Document *document = writer->document;
    medit_start_section(writer, medit_keyword_of_role(ROLE_BOX, SHAPE_POINT),
                        2 * document->space * writer->widths.real);
    for (int k = 0; k < document->space; k++) {
        double range[2] = {INFINITY, -INFINITY};
        for (Count v = 0; v < document->vertex_count; v++) {
            range[0] = real_min(range[0], document->x[3 * v + k]);
            range[1] = real_max(range[1], document->x[3 * v + k]);
        }
        sink_reals(&writer->sink, range, 2, writer->widths.real);
    }
    sink_end_row(&writer->sink);
    medit_end_section(writer);
}

static void copy_section(MeditWriter *writer, const Section *section) {
    const Count size = section->body.end - section->body.begin;
    if (writer->sink.binary) {
        start_record(writer, section->kind, size);
    } else {
        sink_string(&writer->sink, section->name);
    }
    sink_bytes(&writer->sink, section->body.begin, size);
}

static bool has_changed(const Document *document, const Section *section) {
    bool changed = false;
    for (Count f = 0; f < section->data_count; f++) {
        changed |= document->data[section->first_data + f].changed;
    }
    return changed;
}

/* Refreshes a stale section if we can, and otherwise drops it. */
static void renew(MeditWriter *writer, const Section *section, Role role) {
    if (role == ROLE_VERTICES) {
        write_vertices(writer);
    } else if (role == ROLE_BOX) {
        write_box(writer);
    } else {
        static const char *const what[ROLE_COUNT] = {[ROLE_NORMALS] = "normals",
                                                     [ROLE_TANGENTS] = "tangents",
                                                     [ROLE_PARAMETERS] = "CAD parameters",
                                                     [ROLE_SIZES] = "sizes",
                                                     [ROLE_OTHER_SOLUTION] = "values"};
        log_warn(writer->log, "%s: dropped %s, since the %s are stale now that vertices have moved",
                 writer->document->name, section->name ? section->name : "a solution of high order",
                 what[role]);
    }
}

static void write_as_read(MeditWriter *writer, const bool *stale) {
    const Document *document = writer->document;
    for (Count s = 0; s < document->source->section_count; s++) {
        const Section *section = &document->source->sections[s];
        const Role role = medit_keyword_of_section(section)->role;
        if (stale[role]) {
            renew(writer, section, role);
        } else if (has_changed(document, section)) {
            medit_write_solution(writer, document->data + section->first_data, section->data_count);
        } else if (role != ROLE_END || !writer->sink.binary) {
            copy_section(writer, section);
        }
    }
}

static void write_mesh(MeditWriter *writer) {
    static const Shape order[] = {SHAPE_LINE,        SHAPE_TRIANGLE, SHAPE_QUADRILATERAL,
                                  SHAPE_TETRAHEDRON, SHAPE_PYRAMID,  SHAPE_PRISM,
                                  SHAPE_HEXAHEDRON};
    const Document *document = writer->document;
    write_vertices(writer);
    for (Count i = 0; i < COUNT_OF(order); i++) {
        write_elements(writer, order[i]);
    }
    write_list(writer, ROLE_CORNERS, SHAPE_POINT, document->corners);
    write_list(writer, ROLE_REQUIRED_VERTICES, SHAPE_POINT, document->required_vertices);
    write_list(writer, ROLE_RIDGES, SHAPE_LINE, document->ridges);
    for (Count i = 0; i < COUNT_OF(order); i++) {
        write_list(writer, ROLE_REQUIRED, order[i], document->elements[order[i]].required);
    }
}

static void write_solutions(MeditWriter *writer) {
    const Data *data = writer->document->data;
    for (Count first = 0, end = 0; first < writer->document->data_count; first = end) {
        while (end < writer->document->data_count && end - first < MAX_COMPONENTS &&
               data[end].shape == data[first].shape &&
               data[end].row_count == data[first].row_count) {
            end++;
        }
        medit_write_solution(writer, data + first, end - first);
    }
}

static void write_afresh(MeditWriter *writer, int version, const bool *stale) {
    const Document *document = writer->document;
    const Source *source = document->source;
    Sink *sink = &writer->sink;
    if (!sink->binary) {
        sink_string(sink, "MeshVersionFormatted ");
        sink_count(sink, version, INT32);
        medit_end_section(writer);
    }
    if (sink->binary) {
        medit_start_section(writer, medit_keyword_of_role(ROLE_DIMENSION, SHAPE_POINT), INT32);
    } else { /* Gmsh from 4.9 heeds the number only on this line; 4.8 skips the line after it. */
        sink_string(sink, "Dimension ");
    }
    sink_count(sink, document->space, INT32);
    medit_end_section(writer);
    if (document->vertex_count > 0) {
        write_mesh(writer);
    }
    write_solutions(writer);
    for (Count s = 0; s < source->section_count; s++) {
        const Section *section = &source->sections[s];
        const Role role = medit_keyword_of_section(section)->role;
        if (role != ROLE_CARRIED && role != ROLE_PERIODIC && role < ROLE_BOX) {
            continue;
        }
        if (stale[role]) {
            renew(writer, section, role);
        } else if (!sink->binary && !source->format.binary) {
            copy_section(writer, section);
            medit_end_section(writer);
        } else {
            medit_transcribe(writer, section);
        }
    }
    sink_string(sink, sink->binary ? "" : "End\n");
}

/* Positions of 32 bits reach 2 GiB. This errs on the large side. */
static bool needs_long_positions(const Document *document) {
    Count size = document->source->text.size + document->vertex_count * (3 * REAL64 + INT32);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        size += document->elements[shape].count * (kind_nodes(document_kind(document, shape)) + 1) *
                INT32;
    }
    for (Count d = 0; d < document->data_count; d++) {
        size += document->data[d].row_count * document->data[d].components * REAL64;
    }
    return size > INT32_MAX - (1 << 20);
}

void medit_write(const Document *document, Format format, FILE *file, Log *log) {
    const Source *source = document->source;
    const bool as_read = source->text.bytes && !document->cells_changed &&
                         format_equal(format, source->format) &&
                         medit_source_widths(document).real == medit_widths(format.version).real;
    if (!as_read && format.binary && format.version < 3 && needs_long_positions(document)) {
        format.version = 3;
    }
    MeditWriter writer = {document,
                          {file, format.binary, .swapped = format.swapped},
                          medit_widths(format.version),
                          log};
    bool stale[ROLE_COUNT];
    medit_find_stale(document, stale);
    if (format.binary) {
        sink_integer(&writer.sink, 1, INT32);
        sink_integer(&writer.sink, format.version, INT32);
    }
    if (as_read) {
        write_as_read(&writer, stale);
    } else {
        write_afresh(&writer, format.version, stale);
    }
    if (format.binary) {
        sink_integer(&writer.sink, medit_keyword_of_role(ROLE_END, SHAPE_POINT)->code, INT32);
        sink_integer(&writer.sink, 0, writer.widths.position);
    }
    sink_close(&writer.sink);
}
