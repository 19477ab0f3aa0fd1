#include "io/scanner.h"

#include "base/number.h"
#include "base/parallel.h"

#include <math.h>
#include <stdarg.h>

enum { QUOTED_BYTES = 40, BLOCK = 128 };

void scan_fail(Scanner *scanner, const char *format, ...) {
    if (!scanner->failed && scanner->log) {
        char what[LOG_LINE];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(what, sizeof what, format, arguments);
        va_end(arguments);
        const char *section = scanner->section ? scanner->section : "";
        log_error(scanner->log, "%s%s%s%s", *section ? "in " : "", section, *section ? ", " : "",
                  what);
        const Count offset = scanner->at - scanner->text->bytes;
        if (scanner->binary_file) {
            log_place(scanner->log, "%s: byte %td", scanner->name, offset);
        } else {
            log_place(scanner->log, "%s:%td", scanner->name,
                      text_line(scanner->text, count_min(offset, scanner->text->size - 1)));
        }
    }
    scanner->failed = true;
    scanner->at = scanner->end = scanner->text->bytes + scanner->text->size;
}

static const char *advice_on(Token token) {
    if (*token.at == '$') {
        return "; check the count and the length of each row";
    }
    return memchr(token.at, ',', (size_t)token.length)
               ? "; write decimals with a point, and part numbers with spaces"
               : "";
}

void scan_expected(Scanner *scanner, const char *what) {
    const Token token = scan_token(scanner);
    if (token.at >= scanner->end) {
        scan_fail(scanner, "the file ends where %s should be; it seems to be cut short", what);
        return;
    }
    char shown[QUOTED_BYTES + 1] = "?";
    for (Count i = 0; i < count_min(token.length, QUOTED_BYTES); i++) {
        shown[i] = (char)(token.at[i] > ' ' && token.at[i] <= '~' ? token.at[i] : '?');
    }
    scanner->at = token.at;
    scan_fail(scanner, "expected %s but found '%s'%s", what, shown, advice_on(token));
}

void scan_line(Scanner *scanner) {
    const Count left = scanner->end - scanner->at;
    const char *found = left > 0 ? memchr(scanner->at, '\n', (size_t)left) : NULL;
    scanner->at = found ? found + 1 : scanner->end;
}

static inline void skip_space(Scanner *scanner) {
    for (;;) {
        const char *at = scanner->at;
        while (at < scanner->end && scan_is_space(*at)) {
            at++;
        }
        scanner->at = at;
        if (*at != '#' || !scanner->comments || at >= scanner->end) {
            return;
        }
        scan_line(scanner);
    }
}

void scan_space(Scanner *scanner) {
    skip_space(scanner);
}

static inline bool ends_token(const Scanner *scanner, const char *at) {
    return scan_is_space(*at) || at >= scanner->end || (*at == '#' && scanner->comments);
}

static void finish_token(Scanner *scanner) {
    while (!ends_token(scanner, scanner->at)) {
        scanner->at++;
    }
}

Token scan_token(Scanner *scanner) {
    skip_space(scanner);
    const char *first = scanner->at;
    finish_token(scanner);
    return (Token){first, scanner->at - first};
}

Token scan_string(Scanner *scanner) {
    skip_space(scanner);
    const char *first = scanner->at;
    scan_line(scanner);
    const char *last = scanner->at;
    while (last > first && scan_is_space(last[-1])) {
        last--;
    }
    if (last > first && *first == '"') {
        first++;
        const char *quote = memrchr(first, '"', (size_t)(last - first));
        scanner->at = quote ? quote + 1 : last;
        last = quote ? quote : last;
    }
    return (Token){first, last - first};
}

static inline uint64_t read_bits(Scanner *scanner, int width) {
    if (scanner->end - scanner->at < width) {
        scan_fail(scanner, "the data end too soon; the file seems to be cut short");
        return 0;
    }
    const char *at = scanner->at;
    scanner->at += width;
    if (width == INT32) {
        uint32_t bits;
        memcpy(&bits, at, sizeof bits);
        return scanner->swapped ? __builtin_bswap32(bits) : bits;
    }
    uint64_t bits;
    memcpy(&bits, at, sizeof bits);
    return scanner->swapped ? __builtin_bswap64(bits) : bits;
}

int64_t scan_any_integer(Scanner *scanner, int width) {
    if (scanner->binary) {
        const uint64_t bits = read_bits(scanner, width);
        return width == INT32 ? (int32_t)bits : (int64_t)bits;
    }
    skip_space(scanner);
    int64_t value = 0;
    const char *end = number_parse_integer(scanner->at, &value);
    if (!end || !ends_token(scanner, end)) {
        double real = 0; /* Scripts that write whole tables as reals give "1.0e+00". */
        end = number_parse(scanner->at, &real);
        if (!end || !ends_token(scanner, end) || real != trunc(real) || fabs(real) > 0x1p53) {
            scan_expected(scanner, end && fabs(real) > 0x1p53 ? "an integer of at most 18 digits"
                                                              : "an integer");
            return 0;
        }
        value = (int64_t)real;
    }
    scanner->at = end;
    return value;
}

double scan_real(Scanner *scanner, int width) {
    double value = 0;
    if (scanner->binary) {
        const uint64_t bits = read_bits(scanner, width);
        const uint32_t low = (uint32_t)bits;
        float single;
        memcpy(&single, &low, sizeof single);
        memcpy(&value, &bits, sizeof value);
        return width == REAL32 ? single : value;
    }
    skip_space(scanner);
    const char *end = number_parse(scanner->at, &value);
    if (!end || !ends_token(scanner, end)) {
        scan_expected(scanner, "a number");
        return 0;
    }
    scanner->at = end;
    return value;
}

void scan_point(Scanner *scanner, int width, int count, double *x) {
    for (int k = 0; k < count; k++) {
        x[k] = scan_real(scanner, width);
        if (!isfinite(x[k])) {
            scan_fail(scanner, "a coordinate is %s; each must be a finite number",
                      isnan(x[k]) ? "NaN" : "infinite");
        }
    }
}

Count scan_check_count(Scanner *scanner, int64_t count, RowSize row, const char *what) {
    const Count least = count_max(scanner->binary ? row.bytes : 2 * row.numbers, 1);
    if (count < 0) {
        scan_fail(scanner, "the count of %s is %lld; it cannot be negative", what,
                  (long long)count);
    } else if (count > (scanner->end - scanner->at + !scanner->binary) / least) {
        scan_fail(scanner,
                  "the count of %s is %lld, but only %td bytes follow; the count is wrong or the "
                  "file is cut short",
                  what, (long long)count, scanner->end - scanner->at);
    } else if (count > MAX_ROWS) {
        scan_fail(scanner, "the count of %s is %lld, above the limit of %d", what, (long long)count,
                  MAX_ROWS);
    }
    return scanner->failed ? 0 : (Count)count;
}

void scan_parts(Scanner *scanner, Count count, const char *const *start, PartReader *read,
                const void *context) {
    if (scanner->failed) {
        return;
    }
    const char *end[MAX_CHUNKS];
    PARALLEL_FOR(count > 1)
    for (Count part = 0; part < count; part++) {
        Scanner own = *scanner;
        own.log = NULL;
        own.at = start[part];
        read(&own, context, part);
        end[part] = own.failed ? NULL : own.at;
    }
    for (Count part = 0; part < count && !scanner->failed; part++) {
        scanner->at = end[part] ? end[part] : start[part];
        if (!end[part]) {
            read(scanner, context, part);
        }
    }
}

/* Counts the tokens that start in each block, in a loop that compiles to vector instructions, until
 * a block holds a comment or the last token. */
static void skip_tokens(Scanner *scanner, Count count) {
    if (count == 0) {
        return;
    }
    scan_token(scanner);
    count--;
    const unsigned char *at = (const unsigned char *)scanner->at;
    for (; scanner->end - (const char *)at > BLOCK; at += BLOCK) {
        unsigned char starts = 0, hashes = 0;
        for (int i = 0; i < BLOCK; i++) {
            starts += (unsigned char)((at[i] > ' ') & (at[i - 1] <= ' '));
            hashes |= at[i] == '#';
        }
        if (hashes || starts >= count) {
            break;
        }
        count -= starts;
    }
    scanner->at = (const char *)at;
    if (at[-1] > ' ') {
        finish_token(scanner);
    }
    for (; count > 0; count--) {
        scan_token(scanner);
    }
}

typedef struct {
    Chunks chunks;
    RowReader *read;
    const void *context;
} Rows;

static void read_chunk(Scanner *scanner, const void *context, Count chunk) {
    const Rows *rows = context;
    rows->read(scanner, rows->context, chunk_begin(rows->chunks, chunk),
               chunk_begin(rows->chunks, chunk + 1));
}

void scan_rows(Scanner *scanner, Count count, RowSize row, RowReader *read, const void *context) {
    const Rows rows = {chunks_of(count), read, context};
    if (rows.chunks.count == 1) {
        read(scanner, context, 0, count);
        return;
    }
    const char *start[MAX_CHUNKS] = {scanner->at};
    for (Count c = 1; c < rows.chunks.count; c++) {
        const Count length = chunk_begin(rows.chunks, c) - chunk_begin(rows.chunks, c - 1);
        if (scanner->binary) {
            scanner->at += count_min(length * row.bytes, scanner->end - scanner->at);
        } else {
            skip_tokens(scanner, length * row.numbers);
        }
        start[c] = scanner->at;
    }
    scan_parts(scanner, rows.chunks.count, start, read_chunk, &rows);
}
