/* Walks the sections of a file. */
#include "io/gmsh/sections.h"
#include "io/unread.h"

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

/* MSH 4.0 has counts of C's `unsigned long`, which on Windows takes four bytes, and does not say
 * so. $Nodes opens with two counts that are not zero; if they take eight bytes, half of the first
 * is. */
static bool has_narrow_counts(const Scanner *scanner) {
    static const char marker[] = "$Nodes\n";
    const char *at =
        memmem(scanner->at, (size_t)(scanner->end - scanner->at), marker, strlen(marker));
    uint32_t halves[2] = {0};
    if (at) {
        memcpy(halves, at + strlen(marker), sizeof halves);
    }
    return halves[0] != 0 && halves[1] != 0;
}

static void read_format(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    scanner->binary = false;
    Format format = {.family = FORMAT_GMSH, .version = read_version(scanner)};
    format.binary = scan_between(scanner, INT32, 0, 1, "the file type");
    const int64_t size = scan_integer(scanner, INT32);
    if (format.binary) {
        format.narrow = format.version == MSH_40
                            ? reader->version == 0 && has_narrow_counts(scanner)
                            : format.version == MSH_41 && size == INT32;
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

static Token token_of(const char *name) {
    return (Token){name, (Count)strlen(name)};
}

static bool is_end_marker(const Scanner *scanner, const char *at, Token name) {
    return scanner->end - at >= 4 + name.length && text_spells(at, 4, "$End") &&
           strncasecmp(at + 4, name.at, (size_t)name.length) == 0 &&
           (unsigned char)at[4 + name.length] <= ' ';
}

/* NULL when there is none. */
static const char *find_end_marker(const Scanner *scanner, Token name) {
    const char *at = scanner->at;
    while ((at = memchr(at, '$', (size_t)(scanner->end - at))) &&
           !is_end_marker(scanner, at, name)) {
        at++;
    }
    return at;
}

static void skip_body(Scanner *scanner, const char *name) {
    const char *end = find_end_marker(scanner, token_of(name));
    scanner->at = end ? end : scanner->at - 1;
    if (!end) {
        scan_fail(scanner, "no $End%s follows; the file seems to be cut short", name);
    }
}

/* Since Gmsh 4.11 a name is its whole line, and may be any words, "EndTime" too. Older writers may
 * start the body on that line. The end marker tells which it is. */
static Token read_name(Scanner *scanner) {
    const Token word = scan_token(scanner);
    Token name = {word.at + 1, word.length - 1};
    const bool closing = name.length > 3 && text_spells(name.at, 3, "End");
    const bool usable =
        name.length <= MAX_SECTION_NAME && !memchr(name.at, '\0', (size_t)name.length);
    const char *marker =
        usable && (closing || !scan_ends_line(scanner)) ? find_end_marker(scanner, name) : NULL;
    if (!usable || (closing && !marker)) {
        scanner->at = word.at;
        scan_expected(scanner, "the start of a section");
    } else if (marker) {
        Token line = {name.at, (Count)strcspn(name.at, "\n")};
        while (scan_is_space(line.at[line.length - 1])) {
            line.length--;
        }
        if (line.length <= MAX_SECTION_NAME && is_end_marker(scanner, marker, line)) {
            name = line;
            scanner->at = line.at + line.length;
        }
    }
    return name;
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

/* Leaves the scanner at the end marker. */
static void read_whole_body(GmshReader *reader, const Section *section) {
    Scanner *scanner = &reader->scanner;
    char marker[MAX_SECTION_NAME + sizeof "$End"];
    snprintf(marker, sizeof marker, "$%s", section->name);
    scanner->section = marker;
    scanner->binary = reader->document->format.binary;
    read_body(reader, section);
    scanner->section = NULL;
    scan_space(scanner);
    if (!is_end_marker(scanner, scanner->at, token_of(section->name))) {
        char expected[sizeof marker + 64];
        snprintf(expected, sizeof expected, "$End%s, after as many rows as were counted,",
                 section->name);
        scan_expected(scanner, expected);
    }
}

/* After a failure in a section of data, goes on from its end marker. That must be the next marker
 * of a text file, or else a section that was cut short would swallow those after it. */
static void step_over_bad_data(GmshReader *reader, Section *section) {
    Scanner again = reader->scanner;
    again.failed = false;
    again.at = section->body.begin;
    const char *end = find_end_marker(&again, token_of(section->name));
    if (!end || (!again.binary_file && memmem(again.at, (size_t)(end - again.at), "\n$End", 5)) ||
        !unread_add(reader->document, reader->data_name, again.log)) {
        return;
    }
    again.at = end;
    reader->scanner = again;
    reader->document->data_count = section->first_data;
    section->kind = GMSH_BAD_DATA;
}

static void add_section(GmshReader *reader, Section section) {
    Scanner *scanner = &reader->scanner;
    Source *source = reader->document->source;
    section.gap.begin = scanner->at;
    scan_space(scanner);
    const char *last = memrchr(section.gap.begin, '\n', (size_t)(scanner->at - section.gap.begin));
    section.gap.end = last ? last + 1 : section.gap.begin;
    DOCUMENT_APPEND(reader->document, source->sections, source->section_count, section);
}

static void read_section(GmshReader *reader) {
    Document *document = reader->document;
    Scanner *scanner = &reader->scanner;
    const Token name = read_name(scanner);
    if (scanner->failed) {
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
    if (scan_ends_line(scanner)) {
        scan_line(scanner);
    }
    section.body.begin = scanner->at;
    reader->data_name = NULL;
    read_whole_body(reader, &section);
    if (scanner->failed && section.kind >= GMSH_NODE_DATA && section.kind <= GMSH_CORNER_DATA) {
        step_over_bad_data(reader, &section);
    }
    if (scanner->failed) {
        return;
    }
    section.body.end = scanner->at;
    section.data_count = document->data_count - section.first_data;
    scanner->at += strlen("$End") + strlen(section.name);
    if (scan_ends_line(scanner)) {
        scan_line(scanner);
    }
    add_section(reader, section);
}

/* Gmsh ignores whatever lies between sections. */
static void read_loose_text(GmshReader *reader) {
    Scanner *scanner = &reader->scanner;
    Section section = {.kind = GMSH_LOOSE_TEXT, .name = "", .body.begin = scanner->at};
    do {
        scan_line(scanner);
        section.body.end = scanner->at;
        scan_space(scanner);
    } while (scanner->at < scanner->end && *scanner->at != '$');
    scanner->at = section.body.end;
    add_section(reader, section);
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
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        numbering_free(&reader.elements[shape]);
    }
    if (!scanner->failed) {
        gmsh_hold_shared_nodes(document);
    }
    return scan_status(scanner);
}
