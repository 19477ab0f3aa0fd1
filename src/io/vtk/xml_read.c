/* Expat reads the markup of a VTU file. The text between tags is cut out first: it is nearly all of
 * the file, raw appended data is not XML, and we parse it where it lies. A document type is
 * refused, so no entity can be declared or expanded. */
#include "base/heap.h"
#include "io/cell_list.h"
#include "io/names.h"
#include "io/vtk/file.h"

#include <expat.h>
#include <stdlib.h>

enum { MAX_MARKUP = 256 << 20, KNOWN_DEPTH = 6 };

typedef enum {
    IN_NOTHING,
    IN_FILE,
    IN_GRID,
    IN_PIECE,
    IN_POINTS,
    IN_CELLS,
    IN_POINT_DATA,
    IN_CELL_DATA,
    IN_FIELD_DATA,
    IN_ARRAY,
    IN_RANGE,
    IN_APPENDED,
    IN_OTHER
} Context;

/* Markup from `offset` on was copied from `from`. */
typedef struct {
    Count offset;
    const char *from;
} Stretch;

typedef struct {
    Document *document;
    VtkFile *file;
    Scanner scanner;
    XML_Parser parser;
    Sink markup;
    Stretch *stretches;
    Count stretch_count, stretch;

    Context context[KNOWN_DEPTH + 1]; /* [depth] */
    Count depth;
    const char *last_end; /* Of the last tag. */
    const char *range_begin;
    const char *active[VTK_ATTRIBUTE_COUNT]; /* The names that PointData or CellData gives. */
    const char *appended;                    /* The end of that start tag. */
    VtkEncoding appended_encoding;
} Reader;

static bool starts_with(const char *at, const char *words) {
    return strncmp(at, words, strlen(words)) == 0;
}

static const char *find(const char *at, const char *end, const char *words) {
    const char *found = memmem(at, (size_t)(end - at), words, strlen(words));
    return found ? found : end;
}

bool vtk_is_xml(const Text *text) {
    enum { HEAD = 1 << 16 };
    const char *end = text->bytes + count_min(text->size, HEAD);
    return text->bytes[strspn(text->bytes, " \t\r\n")] == '<' &&
           find(text->bytes, end, "<VTKFile") < end;
}

static void gather_markup(Reader *reader) {
    const char *end = reader->scanner.end;
    for (const char *at = find(reader->scanner.at, end, "<"); at < end;) {
        const bool appended = starts_with(at, "<AppendedData");
        const char *next = appended                  ? find(at, end, ">")
                           : starts_with(at, "<!--") ? find(at, end, "-->")
                                                     : at + 1;
        next = appended ? next + (next < end) : find(next, end, "<");
        const char *last = memrchr(at, '>', (size_t)(next - at));
        DOCUMENT_APPEND(reader->document, reader->stretches, reader->stretch_count,
                        (Stretch){reader->markup.size, at});
        sink_span(&reader->markup, (Span){at, last ? last + 1 : next});
        if (appended && last) {
            sink_string(&reader->markup, last[-1] == '/' ? "" : "</AppendedData>");
            sink_string(&reader->markup, "</VTKFile>");
            return;
        }
        at = next;
    }
}

/* Where the present tag is in the text. */
static Span present_tag(Reader *reader) {
    const Count offset = count_max(XML_GetCurrentByteIndex(reader->parser), 0);
    while (reader->stretch + 1 < reader->stretch_count &&
           reader->stretches[reader->stretch + 1].offset <= offset) {
        reader->stretch++;
    }
    const Stretch stretch = reader->stretches[reader->stretch];
    const Count left = source_whole(reader->document->source).end - stretch.from;
    const Count begin = count_min(offset - stretch.offset, left);
    const Count end = count_min(begin + XML_GetCurrentByteCount(reader->parser), left);
    return (Span){stretch.from + begin, stretch.from + end};
}

/* Finds an attribute in a well-formed tag: its value, or all of it with the space before. */
static Span attribute_span(Span tag, const char *name, bool whole) {
    for (const char *at = tag.begin + strcspn(tag.begin, " \t\r\n>"); at < tag.end;) {
        const char *word = at + strspn(at, " \t\r\n");
        const char *open = word + strcspn(word, "\"'>");
        const char *close = open < tag.end && *open != '>'
                                ? memchr(open + 1, *open, (size_t)(tag.end - open - 1))
                                : NULL;
        if (!close) {
            break;
        }
        if (starts_with(word, name) && strchr("= \t\r\n", word[strlen(name)])) {
            return whole ? (Span){at, close + 1} : (Span){open + 1, close};
        }
        at = close + 1;
    }
    return (Span){0};
}

static const char *attribute(const char **attributes, const char *name, const char *otherwise) {
    for (; *attributes; attributes += 2) {
        if (strcmp(attributes[0], name) == 0) {
            return attributes[1];
        }
    }
    return otherwise;
}

static bool attribute_is(const char **attributes, const char *name, const char *value) {
    return token_is(token_trimmed(token_of(attribute(attributes, name, ""))), value);
}

static int64_t integer_attribute(Reader *reader, const char **attributes, const char *name,
                                 const char *otherwise, int64_t least, int64_t most) {
    const Token word = token_trimmed(token_of(attribute(attributes, name, otherwise)));
    char digits[NUMBER_ROOM] = "";
    memcpy(digits, word.at, (size_t)count_min(word.length, NUMBER_ROOM / 2));
    int64_t value = 0;
    const char *end = number_parse_integer(digits, &value);
    if (!end || end - digits != word.length || value < least || value > most) {
        scan_fail(&reader->scanner, "%s is \"%s\"; it must be a whole number from %lld to %lld",
                  name, digits, (long long)least, (long long)most);
        return least;
    }
    return value;
}

static void start_file(Reader *reader, const char **attributes) {
    Scanner *scanner = &reader->scanner;
    if (!attribute_is(attributes, "type", "UnstructuredGrid")) {
        scan_fail(scanner, "the file is VTK's %.40s, not an UnstructuredGrid; %s",
                  attribute(attributes, "type", "XML with no type"),
                  attribute_is(attributes, "type", "PUnstructuredGrid")
                      ? "join its pieces in one .vtu file, for example by saving it from ParaView"
                      : "save it as .vtu, for example after ParaView's Append Datasets");
    }
    const char *compressor = attribute(attributes, "compressor", "");
    if (compressor[0] && strcmp(compressor, "vtkZLibDataCompressor") != 0) {
        scan_fail(scanner, "the file is compressed by %.40s; save it with zlib or no compression",
                  compressor);
    }
    const bool big_endian = attribute_is(attributes, "byte_order", "BigEndian");
    reader->file->packing =
        (VtkPacking){attribute_is(attributes, "header_type", "UInt64") ? INT64 : INT32,
                     big_endian != (BYTE_ORDER == BIG_ENDIAN), compressor[0] != '\0'};
    reader->file->old_edges = strcmp(attribute(attributes, "version", ""), "2.1") < 0;
}

static void start_piece(Reader *reader, const char **attributes) {
    VtkFile *file = reader->file;
    VtkPiece piece = {file->point_count, .first_cell = file->cell_count, .grid = {-1, -1, -1, -1},
                      .place = reader->scanner.at};
    piece.point_count = integer_attribute(reader, attributes, "NumberOfPoints", "", 0,
                                          MAX_ROWS - file->point_count);
    piece.cell_count =
        integer_attribute(reader, attributes, "NumberOfCells", "0", 0, MAX_ROWS - file->cell_count);
    file->point_count += piece.point_count;
    file->cell_count += piece.cell_count;
    DOCUMENT_APPEND(reader->document, file->pieces, file->piece_count, piece);
}

static VtkRole role_of(Context parent, const char *name) {
    static const char *const cell_arrays[] = {"", "offsets", "connectivity", "types"};
    for (VtkRole role = VTK_OFFSETS; parent == IN_CELLS && role <= VTK_TYPES; role++) {
        if (token_is(token_of(name), cell_arrays[role])) {
            return role;
        }
    }
    return parent == IN_POINTS       ? VTK_POINTS
           : parent == IN_POINT_DATA ? VTK_AT_POINTS
           : parent == IN_CELL_DATA  ? VTK_AT_CELLS
           : parent == IN_FIELD_DATA ? VTK_GLOBAL
                                     : VTK_UNUSED;
}

static void mark_attribute(Reader *reader, Span tag, const char *name, VtkMarkKind kind) {
    const Span span = attribute_span(tag, name, kind == MARK_RANGE);
    if (span.begin) {
        vtk_mark(reader->document, reader->file, kind, span, reader->file->array_count);
    }
}

static void start_array(Reader *reader, Context parent, Span tag, const char **attributes) {
    VtkFile *file = reader->file;
    Scanner *scanner = &reader->scanner;
    const char *name = attribute(attributes, "Name", "");
    VtkArray array = {role_of(parent, name),
                      scan_keep_name(scanner, token_of(name), &reader->document->pool),
                      .type = vtk_type_of_word(token_of(attribute(attributes, "type", ""))),
                      .place = tag.begin,
                      .piece = file->piece_count - 1,
                      .data = -1,
                      .offset = -1};
    const bool counted = attribute(attributes, "NumberOfComponents", "")[0] != '\0';
    array.components = !counted ? 1
                                : (int)integer_attribute(reader, attributes, "NumberOfComponents",
                                                         "", 1, MAX_COMPONENTS);
    for (VtkAttribute a = VTK_SCALARS; a < VTK_ATTRIBUTE_COUNT; a++) {
        const bool named = reader->active[a] && strcmp(reader->active[a], name) == 0;
        array.attribute = named ? a : array.attribute;
    }
    if (attribute(attributes, "ComponentName0", NULL)) {
        document_note_extra(reader->document, "the names of components");
    }
    if (array.role == VTK_GLOBAL && attribute(attributes, "NumberOfTuples", NULL)) {
        array.count = array.components *
                      integer_attribute(reader, attributes, "NumberOfTuples", "", 0, MAX_ROWS);
    } else if (array.role == VTK_GLOBAL) {
        array.type = VTK_NO_NUMBER;
    }
    if (attribute_is(attributes, "format", "appended")) {
        array.offset = integer_attribute(reader, attributes, "offset", "", 0, NUMBER_MAX_INTEGER);
        mark_attribute(reader, tag, "offset", MARK_OFFSET);
    } else if (attribute_is(attributes, "format", "binary")) {
        array.encoding = VTK_BASE64;
    } else if (!token_is(token_of(attribute(attributes, "format", "ascii")), "ascii")) {
        scan_fail(scanner, "the format is \"%.40s\"; it must be ascii, binary or appended",
                  attribute(attributes, "format", ""));
    }
    mark_attribute(reader, tag, "type", MARK_TYPE);
    mark_attribute(reader, tag, "RangeMin", MARK_RANGE);
    mark_attribute(reader, tag, "RangeMax", MARK_RANGE);
    if ((int)array.role < VTK_GRID_ARRAYS) {
        Index *own = &file->pieces[array.piece].grid[array.role];
        if (*own >= 0) {
            scan_fail(scanner,
                      "the piece has a second array of points or cells; save one time step "
                      "in each file");
        }
        *own = (Index)file->array_count;
    }
    DOCUMENT_APPEND(reader->document, file->arrays, file->array_count, array);
}

static Context context_of(Context parent, const char *name) {
    static const struct {
        const char *name;
        Context parent, own;
    } known[] = {{"VTKFile", IN_NOTHING, IN_FILE},       {"UnstructuredGrid", IN_FILE, IN_GRID},
                 {"AppendedData", IN_FILE, IN_APPENDED}, {"Piece", IN_GRID, IN_PIECE},
                 {"FieldData", IN_GRID, IN_FIELD_DATA},  {"FieldData", IN_PIECE, IN_FIELD_DATA},
                 {"Points", IN_PIECE, IN_POINTS},        {"Cells", IN_PIECE, IN_CELLS},
                 {"PointData", IN_PIECE, IN_POINT_DATA}, {"CellData", IN_PIECE, IN_CELL_DATA},
                 {"InformationKey", IN_ARRAY, IN_RANGE}};
    for (Count i = 0; i < COUNT_OF(known); i++) {
        if (known[i].parent == parent && token_is(token_of(name), known[i].name)) {
            return known[i].own;
        }
    }
    const bool array = token_is(token_of(name), "DataArray") || token_is(token_of(name), "Array");
    return array && parent >= IN_POINTS && parent <= IN_FIELD_DATA ? IN_ARRAY : IN_OTHER;
}

/* An array's values are its first text that is not blank, before or after its other children. */
static Span pass_tag(Reader *reader, Context *within) {
    const Span tag = present_tag(reader);
    *within = reader->depth <= KNOWN_DEPTH ? reader->context[reader->depth] : IN_OTHER;
    if (*within == IN_ARRAY && tag.end > tag.begin) {
        VtkArray *array = &reader->file->arrays[reader->file->array_count - 1];
        const char *first = reader->last_end + strspn(reader->last_end, " \t\r\n");
        if (!array->payload.begin && first < tag.begin) {
            array->payload = (Span){first, tag.begin};
        }
    }
    reader->last_end = tag.end > tag.begin ? tag.end : reader->last_end;
    reader->scanner.at = tag.begin;
    return tag;
}

static void on_comment(void *context, const char *text) {
    (void)text;
    Context within = IN_OTHER;
    if (!((Reader *)context)->scanner.failed) {
        pass_tag(context, &within);
    }
}

static void on_start(void *context, const char *name, const char **attributes) {
    Reader *reader = context;
    if (reader->scanner.failed) {
        return;
    }
    Context parent = IN_OTHER;
    const Span tag = pass_tag(reader, &parent);
    Context own = context_of(parent, name);
    if (own == IN_FILE) {
        start_file(reader, attributes);
    } else if (own == IN_PIECE) {
        start_piece(reader, attributes);
    } else if (own >= IN_POINTS && own <= IN_FIELD_DATA) {
        for (VtkAttribute a = VTK_SCALARS; a < VTK_ATTRIBUTE_COUNT; a++) {
            const char *active = attribute(attributes, vtk_attribute_word(a, FORMAT_VTU), NULL);
            reader->active[a] = active ? pool_format(&reader->document->pool, "%s", active) : NULL;
        }
    } else if (own == IN_ARRAY) {
        start_array(reader, parent, tag, attributes);
    } else if (own == IN_RANGE) {
        reader->range_begin = tag.begin;
        own = strstr(attribute(attributes, "name", ""), "RANGE") ? own : IN_OTHER;
    } else if (own == IN_APPENDED) {
        reader->appended = tag.end;
        reader->appended_encoding =
            attribute_is(attributes, "encoding", "raw") ? VTK_RAW : VTK_BASE64;
    }
    if (++reader->depth <= KNOWN_DEPTH) {
        reader->context[reader->depth] = own;
    }
}

static void on_end(void *context, const char *name) {
    (void)name;
    Reader *reader = context;
    if (reader->scanner.failed) {
        return;
    }
    Context own = IN_OTHER;
    pass_tag(reader, &own);
    if (own == IN_RANGE) {
        vtk_mark(reader->document, reader->file, MARK_RANGE,
                 (Span){reader->range_begin, reader->last_end}, reader->file->array_count - 1);
    }
    reader->depth--;
}

static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int internal) {
    (void)name, (void)system, (void)public, (void)internal;
    Reader *reader = context;
    reader->scanner.at = present_tag(reader).begin;
    scan_fail(&reader->scanner, "the file has a DOCTYPE, which VTK does not use; remove it");
    XML_StopParser(reader->parser, XML_FALSE);
}

/* The text is no longer in UTF-16 or UTF-32, so a copy of it must not say so. */
static void correct_declaration(Text *text) {
    const char *first = text->bytes + strspn(text->bytes, " \t\r\n");
    const Span tag = {first, find(first, text->bytes + text->size, ">")};
    const Span name =
        starts_with(first, "<?xml") ? attribute_span(tag, "encoding", false) : (Span){0};
    if (name.begin &&
        (text_spells(name.begin, 6, "UTF-16") || text_spells(name.begin, 6, "UTF-32"))) {
        static const char utf8[5] = "UTF-8";
        char *at = text->bytes + (name.begin - text->bytes);
        at[sizeof utf8] = *name.end;
        memcpy(at, utf8, sizeof utf8);
        memset(at + sizeof utf8 + 1, ' ', (size_t)(name.end - at) - sizeof utf8);
    }
}

static bool is_utf8(const char *at, const char *end) {
    for (int length = 1; at < end && length > 0; at += length) {
        length = text_character_length(at);
    }
    return at >= end;
}

static void parse_markup(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    gather_markup(reader);
    const Count size = reader->markup.size;
    sink_character(&reader->markup, '\0');
    if (size > MAX_MARKUP) {
        scan_fail(scanner, "the tags take more than the limit of %d MiB", MAX_MARKUP >> 20);
        return;
    }
    const char *markup = reader->markup.bytes;
    reader->parser = XML_ParserCreate(is_utf8(markup, markup + size) ? "UTF-8" : "ISO-8859-1");
    if (!reader->parser) {
        heap_exhausted();
    }
    XML_SetUserData(reader->parser, reader);
    XML_SetElementHandler(reader->parser, on_start, on_end);
    XML_SetCommentHandler(reader->parser, on_comment);
    XML_SetStartDoctypeDeclHandler(reader->parser, on_doctype);
    if (XML_Parse(reader->parser, markup, (int)size, XML_TRUE) != XML_STATUS_OK &&
        !scanner->failed) {
        const enum XML_Error error = XML_GetErrorCode(reader->parser);
        const bool short_file = error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN;
        scanner->at = short_file ? scanner->end : present_tag(reader).begin;
        scan_fail(scanner, "the XML is malformed: %s",
                  short_file ? "the file seems to be cut short" : XML_ErrorString(error));
    }
    XML_ParserFree(reader->parser);
}

/* Points the scanner at the array's bytes. */
static void find_payload(Reader *reader, VtkArray *array) {
    Scanner *scanner = &reader->scanner;
    const Span whole = source_whole(reader->document->source);
    scanner->at = array->place;
    if (array->offset < 0) {
        scanner->at = array->payload.begin ? array->payload.begin : array->place;
        scanner->end = array->payload.begin ? array->payload.end : array->place;
        return;
    }
    const char *start = reader->appended ? find(reader->appended, whole.end, "_") : whole.end;
    if (array->offset >= whole.end - start) {
        scan_fail(scanner,
                  "the offset %lld lies past the appended data; the file seems to be cut short",
                  (long long)array->offset);
        return;
    }
    array->encoding = reader->appended_encoding;
    scanner->binary_file = true;
    scanner->at = start + 1 + array->offset;
    scanner->end = whole.end;
}

static void read_array(Reader *reader, VtkArray *array, Count *budget) {
    Scanner *scanner = &reader->scanner;
    char section[128];
    snprintf(section, sizeof section, "the array '%.100s'",
             array->role == VTK_POINTS ? "Points" : array->name);
    scanner->section = section;
    find_payload(reader, array);
    if (array->role == VTK_UNUSED || array->type == VTK_NO_NUMBER) {
        array->payload = (Span){scanner->at, scanner->at};
    } else {
        vtk_decode(scanner, reader->file->packing, array, budget);
        scan_space(scanner);
        if (array->encoding == VTK_TEXT && scanner->at < scanner->end) {
            scan_fail(scanner, "there are more values than the %td that the counts call for",
                      array->count);
        }
    }
    scanner->section = NULL;
    scanner->binary_file = false;
}

/* The count of the connectivity is the last offset. vtk_build checks the others. */
static Count node_count(const VtkFile *file, const VtkPiece *piece) {
    const VtkArray *ends =
        piece->grid[VTK_OFFSETS] < 0 ? NULL : &file->arrays[piece->grid[VTK_OFFSETS]];
    const double last = ends && ends->values && ends->count > 0 ? ends->values[ends->count - 1] : 0;
    return last > 0 ? (Count)real_min(last, 0x1p48) : 0;
}

static void read_arrays(Reader *reader) {
    VtkFile *file = reader->file;
    Count budget = vtk_budget(&reader->document->source->text);
    for (int last = 0; last < 2; last++) {
        for (Count a = 0; a < file->array_count && !reader->scanner.failed; a++) {
            VtkArray *array = &file->arrays[a];
            if ((array->role == VTK_CONNECTIVITY) != last) {
                continue;
            }
            if (array->role > VTK_POINTS && array->role <= VTK_TYPES) {
                array->components = 1;
            }
            if (array->role < VTK_GLOBAL) {
                const VtkPiece *piece = &file->pieces[array->piece];
                const bool at_points = array->role == VTK_POINTS || array->role == VTK_AT_POINTS;
                array->count = array->components * (last        ? node_count(file, piece)
                                                    : at_points ? piece->point_count
                                                                : piece->cell_count);
            }
            read_array(reader, array, &budget);
            reader->document->format.binary |= array->encoding != VTK_TEXT;
        }
    }
}

Status vtk_read_xml(Document *document, Log *log) {
    correct_declaration(&document->source->text);
    Reader reader = {document, POOL_NEW(&document->pool, VtkFile, 1),
                     .scanner = scanner_of(&document->source->text, document->name, log)};
    parse_markup(&reader);
    sink_close(&reader.markup);
    read_arrays(&reader);
    return vtk_build(document, reader.file, &reader.scanner);
}
