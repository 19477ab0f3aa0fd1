/* An SU2 mesh is lines of KEYWORD= value, some followed by rows. Each zone numbers its own points
 * from 0, and may list them before or after its elements. Element types are VTK's. */
#include "io/cell_list.h"
#include "io/names.h"
#include "io/su2/layout.h"
#include "io/vtk/cells.h"

typedef struct {
    Document *document;
    Su2Layout *layout;
    Scanner scanner;
    KeyTable markers;
    const char *marker; /* The name for the next MARKER_ELEMS. */
    Count element_count;
    Count zone_count, stated_zones;

    /* Of the present zone. */
    int space;
    Count first_vertex, marker_count, stated_markers;
    bool has_points, has_cells;
    int64_t greatest; /* The greatest point that is named, and where. */
    const char *greatest_at;
} Reader;

static void skip_comments(Scanner *scanner) {
    for (scan_space(scanner); scanner->at < scanner->end && *scanner->at == '%';
         scan_space(scanner)) {
        scan_line(scanner);
    }
}

/* Steps past "KEYWORD =". Empty, and with the scanner unmoved, if the line has none. */
static Token scan_keyword(Scanner *scanner) {
    const char *first = scanner->at;
    const size_t length = strcspn(first, "= \t\n");
    const char *sign = first + length + strspn(first + length, " \t");
    if (*sign != '=') {
        return (Token){first, 0};
    }
    scanner->at = sign + 1;
    return (Token){first, (Count)length};
}

bool su2_is_mesh(const Text *text) {
    enum { MOST_LINES = 16 };
    Scanner scanner = scanner_of(text, "", NULL);
    for (int line = 0; line < MOST_LINES; line++) {
        skip_comments(&scanner);
        const Token keyword = scan_keyword(&scanner);
        if (token_is(keyword, "NDIME") || token_is(keyword, "NZONE")) {
            return true;
        }
        scan_line(&scanner);
    }
    return false;
}

/* Finds the next of `count` rows, and returns its end. */
static const char *start_row(Scanner *scanner, Count row, Count count) {
    skip_comments(scanner);
    const char *first = scanner->at;
    if (first >= scanner->end || (*first > '9' && scan_keyword(scanner).length > 0)) {
        scan_fail(scanner, "the count is %td, but the rows end after %td; %s", count, row,
                  first >= scanner->end ? "the file seems to be cut short" : "correct the count");
    }
    const char *end = memchr(scanner->at, '\n', (size_t)(scanner->end - scanner->at));
    return end ? end : scanner->end;
}

static void finish_row(Scanner *scanner, const char *end, int needed, const char *what) {
    if (scanner->failed) {
        return;
    }
    const bool overran = scanner->at > end;
    scanner->at = end;
    if (overran) {
        scan_fail(scanner, "a row is too short; it needs %d %s", needed, what);
    }
}

static void add_part(Reader *reader, Su2Part part) {
    Scanner *scanner = &reader->scanner;
    part.bytes.end = scanner->at;
    part.first_vertex = reader->first_vertex;
    DOCUMENT_APPEND(reader->document, reader->layout->parts, reader->layout->part_count, part);
    skip_comments(scanner);
    if (scanner->at < scanner->end && *scanner->at && strchr("0123456789+-.", *scanner->at)) {
        scan_fail(scanner, "there are more rows than the count of %td; correct the count",
                  part.count);
    }
}

static void read_points(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    if (reader->space == 0 || reader->has_points) {
        scan_fail(scanner, reader->has_points ? "the zone has its points already; start the next "
                                                "zone with IZONE="
                                              : "NDIME= must come first");
    }
    reader->has_points = true;
    Su2Part part = {SU2_POINTS, .bytes.begin = scanner->at};
    part.count = scan_count(scanner, INT32, (RowSize){reader->space, 0}, "points");
    scan_rest_of_line(scanner);
    const Count first = document->vertex_count;
    document->x = document_grow(document, document->x, first, part.count, 3 * sizeof(double));
    Span *spans = reader->layout->coordinates =
        document_grow(document, reader->layout->coordinates, first, part.count, sizeof(Span));
    for (Count row = 0; row < part.count && !scanner->failed; row++) {
        const char *end = start_row(scanner, row, part.count);
        double *x = document->x + 3 * (first + row);
        x[2] = 0;
        spans[first + row].begin = scanner->at;
        scan_point(scanner, REAL64, reader->space, x);
        spans[first + row].end = scanner->at;
        finish_row(scanner, end, reader->space, "coordinates");
    }
    document->vertex_count += part.count;
    add_part(reader, part);
}

/* The document's vertex for a point of the zone. close_zone sees that there is one. */
static Index scan_vertex(Reader *reader) {
    const int64_t point = scan_between(&reader->scanner, INT32, 0, MAX_ROWS, "the point");
    if (point > reader->greatest) {
        reader->greatest = point;
        reader->greatest_at = reader->scanner.at;
    }
    return (Index)(reader->first_vertex + point);
}

static void hold(Reader *reader, Index vertex) {
    IndexList *held = &reader->document->required_vertices;
    DOCUMENT_APPEND(reader->document, held->at, held->count, vertex);
}

static Index make_label(Reader *reader, int dim, int64_t tag, const char *name) {
    Document *document = reader->document;
    const Index group = document_group(document, dim, tag);
    document->groups[group].name = name;
    return document_label_of_tags(document, dim, (int64_t[]){tag, reader->layout->part_count + 1},
                                  2);
}

static void read_elements(Reader *reader, Su2Content content, int64_t tag, const char *name) {
    Scanner *scanner = &reader->scanner;
    Su2Part part = {content, .bytes.begin = scanner->at};
    part.count = scan_count(scanner, INT32, (RowSize){2, 0}, "elements");
    scan_rest_of_line(scanner);
    Scanner ahead = *scanner;
    skip_comments(&ahead);
    if (token_is(scan_keyword(&ahead), "SEND_TO")) {
        scan_rest_of_line(&ahead);
        *scanner = ahead;
    }
    Index label[4] = {-1, -1, -1, -1};
    for (Count row = 0; row < part.count; row++) {
        const char *end = start_row(scanner, row, part.count);
        const int64_t type = scan_integer(scanner, INT32);
        const Shape shape = vtk_linear_shape(type);
        if (shape == SHAPE_COUNT) {
            scan_fail(scanner,
                      "the element type %lld (%s) is not one of 3, 5, 9, 10, 12, 13 and 14",
                      (long long)type, vtk_type_name(type));
            return;
        }
        const int dim = shape_dim(shape);
        label[dim] = label[dim] < 0 ? make_label(reader, dim, tag, name) : label[dim];
        Index *corners =
            document_append_element(reader->document, shape, label[dim], reader->element_count++);
        for (int k = 0; k < shape_corners(shape); k++) {
            corners[vtk_linear_corner(shape, k)] = scan_vertex(reader);
        }
        if (shape == SHAPE_POINT) { /* It is sent to another partition, or across a period. */
            part.has_points = true;
            hold(reader, corners[0]);
        }
        finish_row(scanner, end, shape_corners(shape), "points after its type");
    }
    add_part(reader, part);
}

static void read_cells(Reader *reader) {
    if (reader->has_cells) {
        scan_fail(&reader->scanner,
                  "the zone has its elements already; start the next zone with IZONE=");
    }
    reader->has_cells = true;
    const Count zone = reader->zone_count + 1;
    read_elements(reader, SU2_CELLS, zone,
                  zone > 1 || reader->stated_zones > 1
                      ? pool_format(&reader->document->pool, "zone_%td", zone)
                      : "domain");
}

static void read_marker(Reader *reader) {
    if (!reader->marker) {
        scan_fail(&reader->scanner, "MARKER_TAG= must come first");
        return;
    }
    const Index tag = 1 + keys_add_name(&reader->markers, 0, token_of(reader->marker));
    read_elements(reader, SU2_MARKER, tag, reader->marker);
    reader->marker = NULL;
    reader->marker_count++;
}

/* A row is a marker, a point and that point's coordinates in the box. These stay true only if the
 * point stays where it is. */
static void read_box_points(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    const Count count = scan_count(scanner, INT32, (RowSize){2, 0}, "points");
    scan_rest_of_line(scanner);
    for (Count row = 0; row < count && !scanner->failed; row++) {
        const char *end = start_row(scanner, row, count);
        scan_token(scanner);
        hold(reader, scan_vertex(reader));
        finish_row(scanner, end, 2, "columns");
    }
}

static void close_zone(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    const Count points = reader->document->vertex_count - reader->first_vertex;
    scanner->section = NULL;
    if (!reader->has_points || !reader->has_cells) {
        scan_fail(scanner, "the mesh has no %s=; the file seems to be cut short",
                  reader->has_cells ? "NPOIN" : "NELEM");
    } else if (reader->marker_count < reader->stated_markers) {
        scan_fail(scanner,
                  "NMARK is %td, but the markers end after %td; the count is wrong or the file is "
                  "cut short",
                  reader->stated_markers, reader->marker_count);
    } else if (reader->greatest >= points && !scanner->failed) {
        scanner->at = reader->greatest_at;
        scan_fail(scanner, "there is no point %lld; NPOIN is %td, and points count from 0",
                  (long long)reader->greatest, points);
    }
    reader->zone_count++;
    reader->first_vertex = reader->document->vertex_count;
    reader->marker_count = reader->stated_markers = 0;
    reader->has_points = reader->has_cells = false;
    reader->greatest = -1;
}

static void read_space(Reader *reader) {
    const int space = (int)scan_between(&reader->scanner, INT32, 2, 3, "the dimension");
    if (reader->document->vertex_count > 0 && space != reader->space) {
        scan_fail(&reader->scanner, "the dimension is %d, but the points before have %d", space,
                  reader->space);
    }
    reader->document->space = reader->space = space;
}

static void read_line(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    const Token keyword = scan_keyword(scanner);
    static const struct {
        const char *keyword;
        void (*read)(Reader *reader);
    } sections[] = {{"NDIME", read_space},
                    {"NPOIN", read_points},
                    {"NELEM", read_cells},
                    {"MARKER_ELEMS", read_marker},
                    {"FFD_SURFACE_POINTS", read_box_points}};
    for (Count i = 0; i < COUNT_OF(sections); i++) {
        if (token_is(keyword, sections[i].keyword)) {
            scanner->section = sections[i].keyword;
            sections[i].read(reader);
            return;
        }
    }
    scanner->section = NULL;
    if (token_is(keyword, "MARKER_TAG")) {
        Token name = scan_rest_of_line(scanner);
        name.length = count_min(name.length, (Count)strcspn(name.at, "%\n"));
        reader->marker = scan_keep_name(scanner, token_trimmed(name), &document->pool);
    } else if (token_is(keyword, "NMARK")) {
        reader->stated_markers = scan_count(scanner, INT32, (RowSize){2, 0}, "markers");
    } else if (token_is(keyword, "NZONE")) {
        reader->stated_zones = scan_count(scanner, INT32, (RowSize){2, 0}, "zones");
    } else if (token_is(keyword, "IZONE")) {
        if (reader->has_points || reader->has_cells) {
            close_zone(reader);
        }
    } else if (keyword.length > 4 && text_spells(keyword.at, 4, "FFD_")) {
        document_note_extra(document, "the FFD boxes");
    } else if (keyword.length > 0) {
        document_note_extra(document, scan_keep_name(scanner, keyword, &document->pool));
    }
    scan_line(scanner);
}

Status su2_read(Document *document, Log *log) {
    Reader reader = {document, POOL_NEW(&document->pool, Su2Layout, 1),
                     scanner_of(&document->source->text, document->name, log), .greatest = -1};
    Scanner *scanner = &reader.scanner;
    document->source->layout = reader.layout;
    for (skip_comments(scanner); scanner->at < scanner->end; skip_comments(scanner)) {
        read_line(&reader);
    }
    close_zone(&reader);
    if (reader.zone_count < reader.stated_zones) {
        scan_fail(scanner,
                  "NZONE is %td, but the zones end after %td; the count is wrong or the file is "
                  "cut short",
                  reader.stated_zones, reader.zone_count);
    }
    keys_free(&reader.markers);
    document_count_from_zero(document);
    return scan_status(scanner);
}
