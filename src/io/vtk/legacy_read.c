/* The legacy format: lines of keywords, each followed by its values as text or as big-endian bytes.
 */
#include "io/cell_list.h"
#include "io/names.h"
#include "io/vtk/file.h"

#include <ctype.h>
#include <stdlib.h>

typedef struct {
    Document *document;
    VtkFile *file;
    VtkPiece *piece;
    Scanner scanner;
    Count budget;
    VtkRole site; /* Of the attributes that follow, */
    Count tuples; /* and how many rows each has. */
} Reader;

bool vtk_is_legacy(const Text *text) {
    Scanner scanner = scanner_of(text, "", NULL);
    return token_is(scan_token(&scanner), "#") && token_is(scan_token(&scanner), "vtk") &&
           token_is(scan_token(&scanner), "DataFile");
}

/* Steps past the next word if it is this one. */
static bool accept(Scanner *scanner, const char *word) {
    Scanner ahead = *scanner;
    const bool found = token_is(scan_token(&ahead), word);
    scanner->at = found ? ahead.at : scanner->at;
    return found;
}

static void expect(Scanner *scanner, const char *word) {
    if (!accept(scanner, word)) {
        scan_expected(scanner, word);
    }
}

/* A name is one word, in which %20 stands for a space and so on. */
static const char *read_name(Reader *reader) {
    const char *word =
        scan_keep_name(&reader->scanner, scan_token(&reader->scanner), &reader->document->pool);
    char *name = POOL_NEW(&reader->document->pool, char, (Count)strlen(word) + 1);
    for (char *to = name; *word; word++) {
        const bool coded =
            *word == '%' && isxdigit((unsigned char)word[1]) && isxdigit((unsigned char)word[2]);
        *to++ = (char)(coded ? strtol((char[]){word[1], word[2], '\0'}, NULL, 16) : *word);
        word += 2 * coded;
    }
    return name;
}

static Count read_count(Reader *reader, const char *what) {
    return scan_between(&reader->scanner, INT32, 0, MAX_ROWS, what);
}

static int read_components(Reader *reader) {
    return (int)scan_between(&reader->scanner, INT32, 1, MAX_COMPONENTS, "the count of components");
}

static void skip_bytes(Scanner *scanner, uint64_t size) {
    if (size > (uint64_t)(scanner->end - scanner->at)) {
        scan_fail(scanner, "the data end too soon; a count is wrong or the file is cut short");
    } else {
        scanner->at += size;
    }
}

/* A string of text takes a line. In binary it follows its length, of which the first two bits give
 * the width. */
static void skip_string(Scanner *scanner) {
    const unsigned char *at = (const unsigned char *)scanner->at;
    if (!scanner->binary_file) {
        skip_bytes(scanner, scanner->at >= scanner->end);
        scan_line(scanner);
        return;
    }
    const int width = 8 >> (at[0] >> 6);
    uint64_t length = at[0] & 0x3fU;
    for (int i = 1; i < width; i++) {
        length = length << 8 | at[i];
    }
    skip_bytes(scanner, (uint64_t)width + length);
}

/* Steps over values that are no numbers to us, of `bits` each in binary. */
static void skip_values(Scanner *scanner, Count count, int bits) {
    if (scanner->binary_file) {
        skip_bytes(scanner, (uint64_t)(count * bits + 7) / 8);
    }
    for (Count i = 0; !scanner->binary_file && i < count && !scanner->failed; i++) {
        scan_real(scanner, REAL64);
    }
}

/* METADATA ends at a blank line, but a component's name may be blank too. */
static void read_metadata(Reader *reader, int components) {
    Scanner *scanner = &reader->scanner;
    if (!accept(scanner, "METADATA")) {
        return;
    }
    scan_line(scanner);
    if (accept(scanner, "COMPONENT_NAMES")) {
        document_note_extra(reader->document, "the names of components");
        for (int line = 0; line <= components; line++) {
            scan_line(scanner);
        }
    }
    Span keys = {scanner->at, scanner->at};
    for (; !scan_ends_line(scanner); keys.end = scanner->at) {
        scan_line(scanner);
    }
    if (memmem(keys.begin, (size_t)(keys.end - keys.begin), "RANGE", strlen("RANGE"))) {
        vtk_mark(reader->document, reader->file, MARK_RANGE, keys, reader->file->array_count - 1);
    }
}

/* Reads the values that follow the present line. `type` is the word for theirs. */
static void read_array(Reader *reader, VtkArray array, Count tuples, Token type) {
    Scanner *scanner = &reader->scanner;
    VtkFile *file = reader->file;
    array.type = vtk_type_of_word(type);
    array.count = tuples * array.components;
    array.encoding = scanner->binary_file ? VTK_RAW : VTK_TEXT;
    array.place = scanner->at;
    array.data = -1;
    array.offset = -1;
    const bool string = token_is(type, "string") || token_is(type, "utf8_string");
    if (array.type == VTK_NO_NUMBER && !string && !token_is(type, "bit")) {
        scanner->at = scanner->failed ? scanner->at : type.at;
        scan_expected(scanner, "a type such as double, float or int");
    }
    if (scanner->binary_file || array.type == VTK_NO_NUMBER) {
        scan_line(scanner);
    }
    if (array.type != VTK_NO_NUMBER) {
        vtk_decode(scanner, file->packing, &array, &reader->budget);
    } else if (!string) {
        skip_values(scanner, array.count, 1);
    }
    for (Count i = 0; string && i < array.count && !scanner->failed; i++) {
        skip_string(scanner);
    }
    if ((int)array.role < VTK_GRID_ARRAYS) {
        if (reader->piece->grid[array.role] >= 0) {
            scan_fail(scanner, "the file has this section twice");
        }
        reader->piece->grid[array.role] = (Index)file->array_count;
    } else if (array.role != VTK_GLOBAL && tuples != reader->tuples) {
        array.role = VTK_UNUSED;
    }
    if (array.role == VTK_POINTS || (int)array.role >= VTK_GRID_ARRAYS) {
        vtk_mark(reader->document, file, MARK_TYPE, (Span){type.at, type.at + type.length},
                 file->array_count);
    }
    DOCUMENT_APPEND(reader->document, file->arrays, file->array_count, array);
    read_metadata(reader, array.components);
}

static void read_indices(Reader *reader, VtkRole role, Count count, Token type) {
    read_array(reader, (VtkArray){role, "", .components = 1}, count, type);
}

static void read_points(Reader *reader) {
    reader->piece->point_count = read_count(reader, "the count of points");
    read_array(reader, (VtkArray){VTK_POINTS, "", .components = 3}, reader->piece->point_count,
               scan_token(&reader->scanner));
}

/* Before version 5 each cell is its count of nodes, then the nodes. */
static void split_cells(Reader *reader, Count count) {
    VtkFile *file = reader->file;
    VtkArray *nodes = &file->arrays[file->array_count - 1];
    VtkArray ends = {VTK_OFFSETS,           "",         .type = VTK_INT64, .components = 1,
                     .place = nodes->place, .data = -1, .offset = -1};
    ends.values = NEW(double, count_min(count, nodes->count));
    Count from = 0, to = 0;
    for (; ends.count < count && from < nodes->count; ends.count++) {
        const double length = nodes->values[from++];
        if (length < 0 || length > (double)(nodes->count - from)) {
            break;
        }
        for (const Count end = from + (Count)length; from < end; from++) {
            nodes->values[to++] = nodes->values[from];
        }
        ends.values[ends.count] = (double)to;
    }
    if (ends.count < count || from < nodes->count) {
        reader->scanner.at = nodes->place;
        scan_fail(&reader->scanner, "the %td numbers do not make %td cells; a count is wrong",
                  nodes->count, count);
    }
    nodes->count = to;
    reader->piece->cell_count = count;
    reader->piece->grid[VTK_OFFSETS] = (Index)file->array_count;
    DOCUMENT_APPEND(reader->document, file->arrays, file->array_count, ends);
}

static void read_cells(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    VtkFile *file = reader->file;
    const Count count = read_count(reader, "the count of cells");
    const Count size = scan_between(scanner, INT32, 0, (int64_t)1 << 40, "the size");
    file->has_offsets = accept(scanner, "OFFSETS");
    if (!file->has_offsets) {
        read_indices(reader, VTK_CONNECTIVITY, size, token_of("int"));
        if (!scanner->failed) {
            split_cells(reader, count);
        }
        return;
    }
    read_indices(reader, VTK_OFFSETS, count, scan_token(scanner));
    VtkArray *ends = &file->arrays[file->array_count - 1];
    if (!scanner->failed && ends->values &&
        count > 0) { /* The first is where the first cell starts. */
        if (ends->values[0] != 0) {
            scan_fail(scanner, "the first offset is %g; it must be 0", ends->values[0]);
        }
        memmove(ends->values, ends->values + 1, (size_t)--ends->count * sizeof(double));
    }
    reader->piece->cell_count = ends->count;
    expect(scanner, "CONNECTIVITY");
    read_indices(reader, VTK_CONNECTIVITY, size, scan_token(scanner));
}

static void read_types(Reader *reader) {
    read_indices(reader, VTK_TYPES, read_count(reader, "the count of cells"), token_of("int"));
}

static void start_site(Reader *reader, VtkRole site, Count known) {
    reader->site = site;
    reader->tuples = read_count(reader, "the count");
    if (reader->tuples != known) {
        scan_fail(&reader->scanner, "the count is %td, but %td %s come before", reader->tuples,
                  known, site == VTK_AT_POINTS ? "points" : "cells");
    }
}

static void start_point_data(Reader *reader) {
    start_site(reader, VTK_AT_POINTS, reader->piece->point_count);
}

static void start_cell_data(Reader *reader) {
    start_site(reader, VTK_AT_CELLS, reader->piece->cell_count);
}

static void read_field(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    scan_token(scanner);
    const Count count = scan_count(scanner, INT32, (RowSize){1, 0}, "arrays");
    for (Count i = 0; i < count && !scanner->failed; i++) {
        if (!accept(scanner, "NULL_ARRAY")) {
            VtkArray array = {reader->site, .name = read_name(reader)};
            array.components = read_components(reader);
            const Count tuples = read_count(reader, "the count of tuples");
            read_array(reader, array, tuples, scan_token(scanner));
        }
    }
}

static void read_attribute(Reader *reader, VtkAttribute attribute, int components) {
    Scanner *scanner = &reader->scanner;
    VtkArray array = {reader->site, read_name(reader), attribute, .components = components};
    if (attribute == VTK_TEXTURE) {
        array.components = read_components(reader);
    }
    const Token type = scan_token(scanner);
    if (attribute == VTK_SCALARS && !scan_ends_line(scanner)) {
        array.components = read_components(reader);
    }
    if (attribute == VTK_SCALARS && accept(scanner, "LOOKUP_TABLE")) {
        scan_token(scanner);
    }
    if (reader->site == VTK_GLOBAL) {
        scan_fail(scanner, "POINT_DATA or CELL_DATA must come first");
    }
    read_array(reader, array, reader->tuples, type);
}

/* Colours are bytes in binary, and reals in text. */
static void skip_colours(Reader *reader, bool table) {
    Scanner *scanner = &reader->scanner;
    const VtkArray array = {table ? VTK_UNUSED : reader->site, read_name(reader),
                            .type = VTK_NO_NUMBER, .data = -1, .offset = -1};
    const Count count = table ? 4 * read_count(reader, "the count of colours")
                              : reader->tuples * read_components(reader);
    scan_line(scanner);
    skip_values(scanner, count, 8);
    DOCUMENT_APPEND(reader->document, reader->file->arrays, reader->file->array_count, array);
}

static void read_section(Reader *reader, Token word) {
    static const struct {
        const char *word;
        void (*read)(Reader *reader);
    } sections[] = {{"POINTS", read_points},        {"CELLS", read_cells},
                    {"CELL_TYPES", read_types},     {"POINT_DATA", start_point_data},
                    {"CELL_DATA", start_cell_data}, {"FIELD", read_field}};
    static const int components[VTK_ATTRIBUTE_COUNT] = {0, 1, 3, 3, 9, 0, 1, 1};
    Scanner *scanner = &reader->scanner;
    for (Count i = 0; i < COUNT_OF(sections); i++) {
        if (token_is(word, sections[i].word)) {
            scanner->section = sections[i].word;
            sections[i].read(reader);
            return;
        }
    }
    for (VtkAttribute a = VTK_SCALARS; a < VTK_ATTRIBUTE_COUNT; a++) {
        if (token_is(word, vtk_attribute_word(a, FORMAT_VTK))) {
            scanner->section = vtk_attribute_word(a, FORMAT_VTK);
            read_attribute(reader, a, components[a]);
            return;
        }
    }
    if (token_is(word, "TENSORS6") || token_is(word, "EDGE_FLAGS")) {
        read_attribute(reader, VTK_PLAIN, token_is(word, "TENSORS6") ? 6 : 1);
    } else if (token_is(word, "LOOKUP_TABLE") || token_is(word, "COLOR_SCALARS")) {
        skip_colours(reader, token_is(word, "LOOKUP_TABLE"));
    } else {
        scanner->at = word.at;
        scan_expected(scanner, "the next keyword, after as many values as the counts call for,");
    }
}

static void read_header(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    scan_space(scanner);
    const Token first = scan_rest_of_line(scanner);
    const char *version = first.at + strcspn(first.at, "0123456789\n");
    reader->file->old_edges = *version < '5';
    scan_line(scanner);
    scan_line(scanner); /* The title. */
    const bool binary = accept(scanner, "BINARY");
    if (!binary && !accept(scanner, "ASCII")) {
        scan_expected(scanner, "ASCII or BINARY, on the line after the title,");
    }
    expect(scanner, "DATASET");
    const Token kind = scan_token(scanner);
    if (!token_is(kind, "UNSTRUCTURED_GRID")) {
        scan_fail(scanner,
                  "the file is VTK's %.*s, not an UNSTRUCTURED_GRID; save it as one, for example "
                  "after ParaView's Append Datasets",
                  (int)count_min(kind.length, 40), kind.at);
    }
    reader->document->format.binary = scanner->binary_file = binary;
}

Status vtk_read_legacy(Document *document, Log *log) {
    const Text *text = &document->source->text;
    Reader reader = {document,
                     POOL_NEW(&document->pool, VtkFile, 1),
                     POOL_NEW(&document->pool, VtkPiece, 1),
                     scanner_of(text, document->name, log),
                     vtk_budget(text),
                     .site = VTK_GLOBAL};
    Scanner *scanner = &reader.scanner;
    *reader.piece = (VtkPiece){.grid = {-1, -1, -1, -1}, .place = scanner->end};
    *reader.file = (VtkFile){
        .packing.swapped = BYTE_ORDER != BIG_ENDIAN, .pieces = reader.piece, .piece_count = 1};
    read_header(&reader);
    for (Token word = scan_token(scanner); word.length > 0; word = scan_token(scanner)) {
        read_section(&reader, word);
    }
    scanner->section = NULL;
    reader.file->point_count = reader.piece->point_count;
    reader.file->cell_count = reader.piece->cell_count;
    return vtk_build(document, reader.file, scanner);
}
