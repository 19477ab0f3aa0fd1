/* STL lists each facet's own corners. Corners with equal coordinates become one vertex. The solids
 * of a text file are groups, and so are the values of a binary facet's last two bytes. */
#include "io/names.h"
#include "io/surface/layout.h"

#include <math.h>

typedef struct {
    Document *document;
    StlLayout *layout;
    Scanner scanner;
    KeyTable points;
    Count flat_count;
} Reader;

static Scanner binary_scanner(const Text *text, const char *name, Log *log) {
    Scanner scanner = scanner_of(text, name, log);
    scanner.binary = scanner.binary_file = true;
    scanner.swapped = BYTE_ORDER != LITTLE_ENDIAN;
    scanner.at += count_min(STL_TITLE, text->size);
    return scanner;
}

bool stl_is_binary(const Text *text) {
    Scanner scanner = binary_scanner(text, "", NULL);
    const int64_t count = scan_integer(&scanner, INT32);
    return count > 0 && text->size == STL_HEADER + STL_FACET * count;
}

bool stl_looks_binary(const Text *text) {
    enum { SAMPLE = 64 };
    Scanner scanner = binary_scanner(text, "", NULL);
    const int64_t count = scan_integer(&scanner, INT32);
    const Count whole = count_min((text->size - STL_HEADER) / STL_FACET, SAMPLE);
    bool any = false;
    for (Count facet = 0; facet < whole; facet++) {
        scanner.at = text->bytes + STL_HEADER + facet * STL_FACET + 3 * REAL32;
        for (int k = 0; k < 9; k++) {
            const double size = fabs(scan_real(&scanner, REAL32));
            if (!(size < 1e15)) {
                return false;
            }
            any |= size > 1e-15;
        }
    }
    return any && count != 0 && memchr(text->bytes, 0, (size_t)(STL_HEADER + whole * STL_FACET));
}

bool stl_is_text(const Text *text) {
    Scanner scanner = scanner_of(text, "", NULL);
    const bool solid = token_is(scan_token(&scanner), "solid");
    scan_line(&scanner);
    const Token next = scan_token(&scanner);
    return solid && (token_is(next, "facet") || token_is(next, "endsolid") || next.length == 0);
}

static Index read_corner(Reader *reader) {
    Document *document = reader->document;
    double x[3];
    scan_point(&reader->scanner, REAL32, 3, x);
    const Index vertex = keys_add_point(&reader->points, x);
    if (vertex == document->vertex_count) {
        document->x = document_grow(document, document->x, vertex, 1, sizeof x);
        COPY(document->x + 3 * (Count)vertex, x, 3);
        document->vertex_count++;
    }
    return vertex;
}

static void add_facet(Reader *reader, const Index corners[3], Index label) {
    StlLayout *layout = reader->layout;
    const Count facet = layout->facet_count++;
    if (3 * facet > MAX_ROWS) {
        scan_fail(&reader->scanner, "there are more facets than the limit of %d", MAX_ROWS / 3);
    }
    layout->corners = document_grow(reader->document, layout->corners, facet, 1, 3 * sizeof(Index));
    COPY(layout->corners + 3 * facet, corners, 3);
    if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0]) {
        reader->flat_count++;
    } else {
        Index *own = document_append_element(reader->document, SHAPE_TRIANGLE, label, facet);
        COPY(own, corners, 3);
    }
}

static void read_binary(Reader *reader) {
    Scanner *scanner = &reader->scanner;
    const Count count = scan_count(scanner, INT32, (RowSize){0, STL_FACET}, "facets");
    if (scanner->end - scanner->at >= (count + 1) * STL_FACET) {
        scan_fail(scanner, "the count of facets is %td, but the file has room for %td; correct it",
                  count, (scanner->end - scanner->at) / STL_FACET);
    }
    Index label = -1;
    for (Count facet = 0, last = -1; facet < count && !scanner->failed; facet++) {
        const unsigned char *tail = (const unsigned char *)scanner->at + STL_FACET - 2;
        const int attribute = tail[0] | tail[1] << 8;
        if (attribute != last) {
            label = document_label_of_reference(reader->document, 2, last = attribute);
        }
        scanner->at += 3 * REAL32;
        Index corners[3];
        for (int k = 0; k < 3; k++) {
            corners[k] = read_corner(reader);
        }
        scanner->at = (const char *)tail + 2;
        add_facet(reader, corners, label);
    }
}

static void expect_in_any_case(Scanner *scanner, const char *word) {
    const Token token = scan_token(scanner);
    if (!token_is(token, word)) {
        char what[32];
        snprintf(what, sizeof what, "'%s'", word);
        scanner->at = token.at;
        scan_expected(scanner, what);
    }
}

/* Keywords are half of a text file, so their usual spelling is matched in place. */
static inline void expect(Scanner *scanner, const char *word) {
    const char *at = scanner->at;
    while (scan_is_space(*at)) {
        at++;
    }
    const size_t length = strlen(word);
    if (scanner->end - at > (Count)length && memcmp(at, word, length) == 0 &&
        scan_is_space(at[length])) {
        scanner->at = at + length;
    } else {
        expect_in_any_case(scanner, word);
    }
}

/* The normal is not parsed: writers spell that of a flat facet in many ways. */
static void read_facet(Reader *reader, Index label) {
    Scanner *scanner = &reader->scanner;
    StlLayout *layout = reader->layout;
    layout->numbers =
        document_grow(reader->document, layout->numbers, layout->facet_count, 1, 4 * sizeof(Span));
    Span *numbers = layout->numbers + 4 * layout->facet_count;
    expect(scanner, "normal");
    numbers[0].begin = scan_token(scanner).at;
    scan_token(scanner);
    scan_token(scanner);
    numbers[0].end = scanner->at;
    expect(scanner, "outer");
    expect(scanner, "loop");
    Index corners[3];
    for (int k = 0; k < 3; k++) {
        expect(scanner, "vertex");
        scan_space(scanner);
        numbers[1 + k].begin = scanner->at;
        corners[k] = read_corner(reader);
        numbers[1 + k].end = scanner->at;
    }
    expect(scanner, "endloop");
    expect(scanner, "endfacet");
    add_facet(reader, corners, label);
}

static void read_solid(Reader *reader, KeyTable *names) {
    Scanner *scanner = &reader->scanner;
    Document *document = reader->document;
    expect(scanner, "solid");
    const Token name = scan_rest_of_line(scanner);
    const Index label = document_label_of_reference(document, 2, 1 + keys_add_name(names, 0, name));
    if (name.length > 0) {
        document->groups[document->labels[label].groups.at[0]].name =
            scan_keep_name(scanner, name, &document->pool);
    }
    Token token = scan_token(scanner);
    for (; token_is(token, "facet"); token = scan_token(scanner)) {
        read_facet(reader, label);
    }
    if (!token_is(token, "endsolid")) {
        scanner->at = token.at;
        scan_expected(scanner, "'facet' or 'endsolid'");
    }
    scan_line(scanner);
    scan_space(scanner);
}

Status stl_read(Document *document, Log *log) {
    const Text *text = &document->source->text;
    const bool binary = document->format.binary;
    Reader reader = {document, POOL_NEW(&document->pool, StlLayout, 1),
                     .scanner = (binary ? binary_scanner : scanner_of)(text, document->name, log)};
    document->source->layout = reader.layout;
    KeyTable names = {0};
    if (binary) {
        read_binary(&reader);
    }
    while (!binary && reader.scanner.at < reader.scanner.end) {
        read_solid(&reader, &names);
    }
    keys_free(&names);
    keys_free(&reader.points);
    if (reader.flat_count > 0 && !reader.scanner.failed) {
        log_warn(log, "%s: %td facets have two corners at one place; they follow their vertices",
                 document->name, reader.flat_count);
        document_note_extra(document, "the facets with two corners at one place");
    }
    return scan_status(&reader.scanner);
}
