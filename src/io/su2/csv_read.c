/* A table with a row for each vertex, under a line of names. PointID numbers the vertices from 0;
 * x, y and z are their coordinates; every other column is a field. */
#include "base/number.h"
#include "base/parallel.h"
#include "io/cell_list.h"
#include "io/names.h"
#include "io/su2/layout.h"

#include <math.h>
#include <stdlib.h>

Span csv_cell(const char *at, const char *end, char separator) {
    Span cell = {at, at};
    for (bool quoted = false; cell.end < end && (quoted || *cell.end != separator); cell.end++) {
        quoted ^= *cell.end == '"';
    }
    return cell;
}

static Token content_of(Span cell) {
    const Token token = token_trimmed((Token){cell.begin, cell.end - cell.begin});
    const bool quoted =
        token.length >= 2 && token.at[0] == '"' && token.at[token.length - 1] == '"';
    return quoted ? token_trimmed((Token){token.at + 1, token.length - 2}) : token;
}

/* The next line that is no comment and has more than separators; empty at the end. */
static Span next_line(Scanner *scanner) {
    while (scanner->at < scanner->end) {
        Span line = {.begin = scanner->at};
        scan_rest_of_line(scanner);
        line.end = scanner->at;
        scanner->at += scanner->at < scanner->end;
        const char *first = line.begin + strspn(line.begin, " \t\r,;\"");
        if (first < line.end && *first != '#' && *first != '%') {
            return line;
        }
    }
    return (Span){scanner->end, scanner->end};
}

static bool starts_with_number(Span line) {
    double value = 0;
    const char *end = number_parse(line.begin + strspn(line.begin, " \t\""), &value);
    return line.begin < line.end && end && (end == line.end || strchr(" \t\r,;\"", *end));
}

/* The names are on the last line before the first row of numbers. Returns the separator, or 0. */
static char find_header(Scanner *scanner, Span *header) {
    enum { MOST_LINES = 4 };
    *header = next_line(scanner);
    for (int i = 0; i < MOST_LINES && !starts_with_number(*header); i++) {
        Scanner ahead = *scanner;
        const Span row = next_line(&ahead);
        for (const char *separator = ";,\t"; starts_with_number(row) && *separator; separator++) {
            if (csv_cell(header->begin, header->end, *separator).end < header->end &&
                csv_cell(row.begin, row.end, *separator).end < row.end) {
                return *separator;
            }
        }
        *header = row;
        *scanner = ahead;
    }
    return 0;
}

bool csv_is_table(const Text *text) {
    Scanner scanner = scanner_of(text, "", NULL);
    Span header;
    return find_header(&scanner, &header) != 0;
}

typedef struct {
    const CsvLayout *layout;
    const char **names; /* [column] */
    double **values;    /* [column][row] */
    Chunks chunks;
} Table;

static void read_row(Scanner *scanner, const Table *table, Count row) {
    const CsvLayout *layout = table->layout;
    const Span line = layout->rows[row];
    const char *at = scanner->at = line.begin;
    for (Count c = 0; c < layout->column_count; c++) {
        if (at > line.end) {
            scan_fail(scanner, "the row has %td columns, but there are %td names", c,
                      layout->column_count);
            return;
        }
        const char *end = number_parse(at, &table->values[c][row]);
        if (!end || (*end != layout->separator && end != line.end)) {
            const Span cell = csv_cell(at, line.end, layout->separator);
            const Token content = content_of(cell);
            table->values[c][row] = NAN; /* An empty cell has no value. */
            if (content.length > 0 &&
                number_parse(content.at, &table->values[c][row]) != content.at + content.length) {
                scan_fail(scanner, "column '%.100s' has '%.*s', which is no number%s",
                          table->names[c], (int)count_min(content.length, 40), content.at,
                          memchr(content.at, ',', (size_t)content.length)
                              ? "; write decimals with a point"
                              : "");
                return;
            }
            end = cell.end;
        }
        at = end + 1;
    }
    if (at < line.end && at + strspn(at, " \t\r,;") < line.end) {
        scan_fail(scanner, "the row has more columns than the %td names", layout->column_count);
    }
}

static void read_chunk(Scanner *scanner, const void *context, Count chunk) {
    const Table *table = context;
    const Count end = chunk_begin(table->chunks, chunk + 1);
    for (Count row = chunk_begin(table->chunks, chunk); row < end && !scanner->failed; row++) {
        read_row(scanner, table, row);
    }
}

static void read_names(Scanner *scanner, Span header, Document *document, CsvLayout *layout,
                       Table *table) {
    scanner->at = header.begin;
    for (const char *at = header.begin; at + strspn(at, " \t\r,;") < header.end;) {
        const Span cell = csv_cell(at, header.end, layout->separator);
        const char *name = scan_keep_name(scanner, content_of(cell), &document->pool);
        DOCUMENT_APPEND(document, table->names, layout->column_count, name);
        at = cell.end + (cell.end < header.end);
    }
    if (layout->column_count > MAX_COMPONENTS) {
        scan_fail(scanner, "there are %td columns, above the limit of %d", layout->column_count,
                  MAX_COMPONENTS);
    }
}

/* SU2 before version 7 ends a solution with lines such as "AOA= 1.25", which are copied. */
static void find_rows(Scanner *scanner, Document *document, CsvLayout *layout) {
    for (Span line = next_line(scanner); line.begin < line.end; line = next_line(scanner)) {
        const Count length = line.end - line.begin;
        if (!starts_with_number(line) && memchr(line.begin, '=', (size_t)length)) {
            document_note_extra(document, "the settings after the rows");
        } else if (length + 1 < layout->column_count || layout->row_count == MAX_ROWS) {
            scanner->at = line.begin;
            scan_fail(scanner, "the row is too short for the %td names", layout->column_count);
        } else {
            DOCUMENT_APPEND(document, layout->rows, layout->row_count, line);
        }
    }
}

static bool has_role(const char *name, ColumnRole role) {
    static const char *const names[][3] = {{"PointID", "Point ID", "Point_ID"},
                                           {"x", "Points:0", "Points_0"},
                                           {"y", "Points:1", "Points_1"},
                                           {"z", "Points:2", "Points_2"}};
    bool found = false;
    for (int i = 0; i < 3; i++) {
        found |= token_is(token_of(name), names[role - COLUMN_ID][i]);
    }
    return found;
}

/* NULL for rows that are in order. */
static int64_t *read_numbers(Scanner *scanner, const CsvLayout *layout, const double *ids,
                             Pool *pool) {
    int64_t *numbers = POOL_NEW(pool, int64_t, layout->row_count);
    bool in_order = true;
    for (Count row = 0; row < layout->row_count; row++) {
        if (!(ids[row] >= 0 && ids[row] < MAX_ROWS && ids[row] == trunc(ids[row]))) {
            scanner->at = layout->rows[row].begin;
            scan_fail(scanner, "PointID must be a whole number from 0 to %d", MAX_ROWS - 1);
            return NULL;
        }
        numbers[row] = (int64_t)ids[row];
        in_order &= numbers[row] == row;
    }
    Numbering numbering = numbering_of(numbers, layout->row_count);
    if (numbering.repeated > 0) {
        scanner->at = layout->rows[numbering.repeated].begin;
        scan_fail(scanner, "PointID %lld is listed twice; give each zone a file of its own",
                  (long long)numbers[numbering.repeated]);
    }
    numbering_free(&numbering);
    return in_order ? NULL : numbers;
}

static void make_fields(Scanner *scanner, Document *document, CsvLayout *layout,
                        const Table *table) {
    layout->role = POOL_NEW(&document->pool, int, layout->column_count);
    int64_t *numbers = NULL;
    for (ColumnRole role = COLUMN_ID; role <= COLUMN_Z; role++) {
        Count c = 0;
        while (c < layout->column_count && !has_role(table->names[c], role)) {
            c++;
        }
        if (c < layout->column_count && role == COLUMN_ID) {
            layout->role[c] = role;
            numbers = read_numbers(scanner, layout, table->values[c], &document->pool);
        } else if (c < layout->column_count) {
            layout->role[c] = role;
            layout->axis[role - COLUMN_X] = table->values[c];
        }
    }
    for (Count c = 0; c < layout->column_count; c++) {
        if (layout->role[c] == 0) {
            layout->role[c] = (int)document->data_count;
            DOCUMENT_APPEND(document, document->data, document->data_count,
                            (Data){table->names[c], .components = 1, .row_count = layout->row_count,
                                   .number = numbers, .from_zero = true,
                                   .values = table->values[c]});
        }
    }
}

Status csv_read(Document *document, Log *log) {
    Scanner scanner = scanner_of(&document->source->text, document->name, log);
    CsvLayout *layout = POOL_NEW(&document->pool, CsvLayout, 1);
    document->source->layout = layout;
    Table table = {.layout = layout};
    Span header;
    layout->separator = find_header(&scanner, &header);
    Scanner rest = scanner;
    read_names(&scanner, header, document, layout, &table);
    TRY(scan_status(&scanner));
    find_rows(&rest, document, layout);
    TRY(scan_status(&rest));
    table.values = POOL_NEW(&document->pool, double *, layout->column_count);
    for (Count c = 0; c < layout->column_count; c++) {
        table.values[c] = POOL_NEW(&document->pool, double, layout->row_count);
    }
    table.chunks = chunks_of(layout->row_count);
    const char *start[MAX_CHUNKS];
    for (Count c = 0; c < table.chunks.count; c++) {
        start[c] = header.end;
    }
    scan_parts(&scanner, table.chunks.count, start, read_chunk, &table);
    TRY(scan_status(&scanner));
    make_fields(&scanner, document, layout, &table);
    return scan_status(&scanner);
}
