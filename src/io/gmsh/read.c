/* Walks the sections of a file. */
#include "io/gmsh/sections.h"

#include <math.h>

enum { MAX_SECTION_NAME = 256 };

const char *gmsh_section_name(GmshSection kind) {
    static const char *const names[GMSH_UNKNOWN] = {
        "MeshFormat",     "PhysicalNames",    "Entities", "PartitionedEntities",
        "Nodes",          "ParametricNodes",  "Elements", "Periodic",
        "GhostElements",  "Parametrizations", "NodeData", "ElementData",
        "ElementNodeData"};
    return names[kind];
}

static GmshSection kind_of(Token name, int version) {
    GmshSection kind = GMSH_FORMAT;
    while (kind < GMSH_UNKNOWN && !text_spells(name.at, name.length, gmsh_section_name(kind))) {
        kind++;
    }
    const bool only_in_4 = kind == GMSH_ENTITIES || kind == GMSH_PARTITIONED ||
                           kind == GMSH_GHOSTS || kind == GMSH_PARAMETRIZATIONS;
    return (version == MSH_22 ? only_in_4 : kind == GMSH_PARAMETRIC_NODES) ? GMSH_UNKNOWN : kind;
}

static int read_version(Scanner *scanner) {
    const double tenths = round(10 * scan_real(scanner, REAL64));
    if (tenths >= 20 && tenths < 30) {
        return MSH_22;
    }
    if (tenths != MSH_40 && tenths != MSH_41) {
        scan_fail(scanner,
                  "MSH version %g is not one that we read; save the mesh as MSH 2.2 or 4.1",
                  tenths / 10);
    }
    return tenths == MSH_40 ? MSH_40 : MSH_41;
}

static void read_format(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    scanner->binary = false;
    Format format = {.family = FORMAT_GMSH, .version = read_version(scanner)};
    format.binary = scan_between(scanner, INT32, 0, 1, "the file type");
    const int64_t size = scan_integer(scanner, INT32);
    if (format.binary) {
        format.narrow = format.version == MSH_41 && size == INT32;
        if (size != INT64 && !format.narrow && format.version != MSH_40) {
            scan_fail(scanner, "the data size is %lld; it must be 8, or in MSH 4.1 also 4",
                      (long long)size);
        }
        scan_line(scanner);
        scanner->binary = true;
        scanner->swapped = false;
        const int64_t mark = scan_integer(scanner, INT32);
        scanner->swapped = format.swapped = mark == 1 << 24;
        if (mark != 1 && !format.swapped) {
            scan_fail(scanner, "the header says binary, but the binary 1 that should follow it is "
                               "missing; a text file has the file type 0");
        }
    }
    Document *document = reader->document;
    if (reader->version == 0) {
        document->format = document->source->format = format;
        reader->version = format.version;
        reader->widths = gmsh_widths(format);
        scanner->binary_file = format.binary;
    } else if (format.binary != document->format.binary ||
               format.swapped != document->format.swapped) {
        scan_fail(scanner, "a second header changes the encoding; keep such parts in two files");
    }
}

static bool at_end_marker(const Scanner *scanner, const char *name) {
    const char *at = scanner->at;
    const Count length = (Count)strlen(name);
    return scanner->end - at >= 4 + length && text_spells(at, 4, "$End") &&
           text_spells(at + 4, length, name) && (unsigned char)at[4 + length] <= ' ';
}

static void skip_body(Scanner *scanner, const char *name) {
    const char *begin = scanner->at;
    for (;; scanner->at++) {
        scanner->at = memchr(scanner->at, '$', (size_t)(scanner->end - scanner->at));
        if (!scanner->at) {
            scanner->at = begin - 1;
            scan_fail(scanner, "no $End%s follows; the file seems to be cut short", name);
            return;
        }
        if (at_end_marker(scanner, name)) {
            return;
        }
    }
}

static void read_body(GmshReader *reader, const Section *section) {
    switch (section->kind) {
    case GMSH_FORMAT:
        read_format(reader);
        break;
    case GMSH_NAMES:
        gmsh_read_names(reader);
        break;
    case GMSH_ENTITIES:
        gmsh_read_entities(reader, LISTED_IN_MODEL);
        break;
    case GMSH_PARTITIONED:
        gmsh_read_entities(reader, LISTED_IN_PARTITIONS);
        break;
    case GMSH_NODES:
    case GMSH_PARAMETRIC_NODES:
        gmsh_read_nodes(reader, section->kind == GMSH_PARAMETRIC_NODES);
        break;
    case GMSH_ELEMENTS:
        gmsh_read_elements(reader);
        break;
    case GMSH_PERIODIC:
        gmsh_read_periodic(reader);
        break;
    case GMSH_NODE_DATA:
    case GMSH_ELEMENT_DATA:
    case GMSH_CORNER_DATA:
        gmsh_read_data(reader, (DataSite)(section->kind - GMSH_NODE_DATA));
        break;
    default:
        skip_body(&reader->scanner, section->name);
        break;
    }
}

static void read_section(GmshReader *reader) {
    Document *document = reader->document;
    Scanner *scanner = &reader->scanner;
    const Token token = scan_token(scanner);
    const Token name = {token.at + 1, token.length - 1};
    if (name.length > MAX_SECTION_NAME || memchr(name.at, '\0', (size_t)name.length) ||
        (name.length > 3 && text_spells(name.at, 3, "End"))) {
        scanner->at = token.at;
        scan_expected(scanner, "the start of a section");
        return;
    }
    Section section = {.kind = (int)kind_of(name, reader->version),
                       .first_data = document->data_count};
    section.name = section.kind == GMSH_UNKNOWN
                       ? pool_format(&document->pool, "%.*s", (int)name.length, name.at)
                       : gmsh_section_name((GmshSection)section.kind);
    if (reader->version == 0 && section.kind != GMSH_FORMAT && section.kind != GMSH_UNKNOWN) {
        scan_fail(scanner, "$%s comes before $MeshFormat, which must open the file", section.name);
        return;
    }
    char marker[MAX_SECTION_NAME + sizeof "$End"];
    snprintf(marker, sizeof marker, "$%s", section.name);
    scanner->section = marker;
    if (scan_ends_line(scanner)) {
        scan_line(scanner);
    }
    section.body.begin = scanner->at;
    scanner->binary = document->format.binary;
    read_body(reader, &section);

    scanner->section = NULL;
    scan_space(scanner);
    section.body.end = scanner->at;
    section.data_count = document->data_count - section.first_data;
    if (!at_end_marker(scanner, section.name)) {
        char expected[sizeof marker + 64];
        snprintf(expected, sizeof expected, "$End%s, after as many rows as were counted,",
                 section.name);
        scan_expected(scanner, expected);
    }
    scan_token(scanner);
    DOCUMENT_APPEND(document, document->source->sections, document->source->section_count, section);
}

/* Gmsh ignores whatever lies between sections. */
static void read_loose_text(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Source *source = reader->document->source;
    Section section = {.kind = GMSH_LOOSE_TEXT, .name = "", .body.begin = scanner->at};
    do {
        scan_line(scanner);
        section.body.end = scanner->at;
        scan_space(scanner);
    } while (scanner->at < scanner->end && *scanner->at != '$');
    DOCUMENT_APPEND(reader->document, source->sections, source->section_count, section);
}

Status gmsh_read(Document *document, Log *log) {
    GmshReader reader = {.document = document,
                         .scanner = scanner_of(&document->source->text, document->name, log)};
    Scanner *scanner = &reader.scanner;
    for (scan_space(scanner); scanner->at < scanner->end && !scanner->failed; scan_space(scanner)) {
        if (*scanner->at == '$' && (unsigned char)scanner->at[1] > ' ') {
            read_section(&reader);
        } else if (*scanner->at == '$') {
            scan_expected(scanner, "a section's name right after the '$'");
        } else {
            read_loose_text(&reader);
        }
    }
    if (reader.version == 0) {
        scan_fail(scanner, "there is no $MeshFormat section; save the mesh as MSH 2.2 or 4.1");
    }
    if (numbering_is_plain(&reader.nodes)) {
        document->vertex_number = NULL;
    }
    gmsh_give_bare_names(&reader);
    numbering_free(&reader.nodes);
    return scan_status(scanner);
}
