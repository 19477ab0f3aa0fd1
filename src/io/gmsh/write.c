/* Writes the sections in the order in which they were read, copying those that still hold. */
#include "io/gmsh/sections.h"

static void add_section(Document *document, GmshSection kind, Count data) {
    const Section section = {(int)kind, gmsh_section_name(kind), .first_data = data,
                             .data_count = kind >= GMSH_NODE_DATA};
    DOCUMENT_APPEND(document, document->source->sections, document->source->section_count, section);
}

void gmsh_add_sections(Document *document) {
    add_section(document, GMSH_FORMAT, 0);
    for (Count g = 0; g < document->group_count; g++) {
        if (document->groups[g].name) {
            add_section(document, GMSH_NAMES, 0);
            break;
        }
    }
    if (document->vertex_count > 0) {
        if (document->format.version != MSH_22) {
            add_section(document, GMSH_ENTITIES, 0);
        }
        if (document->source->partition_count > 0) {
            add_section(document, GMSH_PARTITIONED, 0);
        }
        add_section(document, GMSH_NODES, 0);
        add_section(document, GMSH_ELEMENTS, 0);
    }
    if (document->link_count > 0) {
        add_section(document, GMSH_PERIODIC, 0);
    }
    for (Count d = 0; d < document->data_count; d++) {
        add_section(document, (GmshSection)(GMSH_NODE_DATA + document->data[d].site), d);
    }
}

static void write_marker(Sink *sink, const char *lead, const char *name) {
    sink_string(sink, lead);
    sink_string(sink, name);
    sink_string(sink, "\n");
}

static void copy_section(Sink *sink, const Section *section) {
    const Count size = section->body.end - section->body.begin;
    if (section->kind == GMSH_LOOSE_TEXT) {
        sink_bytes(sink, section->body.begin, size);
        sink_string(sink, section->body.end[-1] == '\n' ? "" : "\n");
        return;
    }
    write_marker(sink, "$", section->name);
    sink_bytes(sink, section->body.begin, size);
    write_marker(sink, "$End", section->name);
}

static void write_format(GmshWriter *writer) {
    const bool narrow = writer->version == MSH_41 && writer->widths.size == INT32;
    Sink *sink = &writer->sink;
    sink_string(sink, writer->version == MSH_22 ? "2.2" : writer->version == MSH_40 ? "4" : "4.1");
    sink_string(sink, !sink->binary ? " 0 8\n" : narrow ? " 1 4\n" : " 1 8\n");
    if (sink->binary) {
        sink_integer(sink, 1, INT32);
    }
}

static void write_body(GmshWriter *writer, GmshSection kind, const Section *section) {
    switch (kind) {
    case GMSH_FORMAT:
        write_format(writer);
        break;
    case GMSH_NAMES:
        gmsh_write_names(writer);
        break;
    case GMSH_ENTITIES:
        gmsh_write_entities(writer, LISTED_IN_MODEL);
        break;
    case GMSH_PARTITIONED:
        gmsh_write_entities(writer, LISTED_IN_PARTITIONS);
        break;
    case GMSH_NODES:
        gmsh_write_nodes(writer);
        break;
    case GMSH_ELEMENTS:
        gmsh_write_elements(writer);
        break;
    case GMSH_PERIODIC:
        gmsh_write_periodic(writer);
        break;
    default:
        gmsh_write_data(writer, &writer->document->data[section->first_data]);
        break;
    }
}

static void write_afresh(GmshWriter *writer, GmshSection kind, const Section *section) {
    Sink *sink = &writer->sink;
    const bool binary = sink->binary;
    write_marker(sink, "$", gmsh_section_name(kind));
    write_body(writer, kind, section);
    write_marker(sink, sink->binary ? "\n$End" : "$End", gmsh_section_name(kind));
    sink->binary = binary; /* Some sections are text in any file. */
}

static bool is_text(Span span) {
    for (const char *at = span.begin; at < span.end; at++) {
        if ((unsigned char)*at < '\t') {
            return false;
        }
    }
    return true;
}

/* A section that we do not hold in the document, on its way into another format. Text
 * between sections, which no reader heeds, stays behind. */
static void carry_over(GmshWriter *writer, const Section *section) {
    Sink *sink = &writer->sink;
    const Format from = writer->original->format;
    Sink body = {.binary = sink->binary};
    if (section->kind == GMSH_UNKNOWN &&
        (is_text(section->body) || (from.binary && sink->binary && !from.swapped))) {
        copy_section(sink, section);
    } else if (section->kind < GMSH_UNKNOWN && gmsh_transcribe(writer, section, &body)) {
        sink_string(&body, sink->binary ? "\n" : "");
        copy_section(sink, &(Section){GMSH_UNKNOWN, section->name,
                                      .body = {body.bytes, body.bytes + body.size}});
    } else if (section->kind != GMSH_LOOSE_TEXT) {
        log_warn(writer->log, "%s: dropped $%s, whose contents we cannot put into another encoding",
                 writer->document->name, section->name);
    }
    sink_close(&body);
}

/* The mesh's sections of a file that repeats them are written afresh together, and so once. */
static bool is_stale(const Document *document, const Section *section, bool moved) {
    const Source *source = document->source;
    switch (section->kind) {
    case GMSH_ENTITIES:
    case GMSH_PARTITIONED:
        return moved || (source->discarded && source->repeats);
    case GMSH_NODES:
    case GMSH_PARAMETRIC_NODES:
        return moved || source->discarded;
    case GMSH_FORMAT:
    case GMSH_NAMES:
        return (moved || source->discarded) && source->repeats;
    case GMSH_ELEMENTS:
        return document->cells_changed || ((moved || source->discarded) && source->repeats);
    default:
        return section->data_count > 0 && document->data[section->first_data].changed;
    }
}

void gmsh_write(const Document *document, Format format, FILE *file, Log *log) {
    const Source *source = document->source;
    GmshWriter writer = {.document = document,
                         .sink = {.file = file, .binary = format.binary, .swapped = format.swapped},
                         .version = format.version,
                         .widths = gmsh_widths(format),
                         .original = source->original ? source->original : source,
                         .same_format = source->text.bytes && format_equal(format, source->format),
                         .log = log};
    const bool moved =
        document->cells_changed || document_moved(document, 0, document->vertex_count);
    bool written[GMSH_UNKNOWN] = {false};
    for (Count s = 0; s < source->section_count; s++) {
        const Section *section = &source->sections[s];
        const GmshSection kind =
            section->kind == GMSH_PARAMETRIC_NODES ? GMSH_NODES : (GmshSection)section->kind;
        if (writer.same_format && !is_stale(document, section, moved)) {
            copy_section(&writer.sink, section);
        } else if (kind >= GMSH_UNKNOWN || kind == GMSH_GHOSTS || kind == GMSH_PARAMETRIZATIONS) {
            carry_over(&writer, section);
        } else if (section->data_count > 0 || !written[kind]) { /* One takes in its repeats. */
            write_afresh(&writer, kind, section);
            written[kind] = true;
        }
        if (writer.same_format && section->gap.begin) {
            sink_bytes(&writer.sink, section->gap.begin, section->gap.end - section->gap.begin);
        }
    }
    sink_close(&writer.sink);
}
