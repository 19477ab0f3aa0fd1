/* Reads numbers from a file in memory, as text or as binary, so that one reader serves both. The
 * first failure is recorded with its place, and every read after it gives zero. */
#pragma once

#include "base/text.h"

#include <endian.h>
#include <string.h>

/* Bytes of a binary number. Text ignores them. */
enum { INT32 = 4, INT64 = 8, REAL32 = 4, REAL64 = 8 };

/* The most vertices, elements, or rows of any kind. */
enum { MAX_ROWS = 500000000 };

typedef struct {
    const Text *text;
    const char *at, *end;
    const char *name;    /* Of the file. */
    const char *section; /* For messages; may be NULL. */
    Log *log;            /* NULL to fail in silence. */
    bool binary;         /* What comes next. */
    bool binary_file;    /* Places are then bytes, not lines. */
    bool swapped;
    bool comments; /* From '#' to the end of the line. */
    bool failed;
} Scanner;

typedef struct {
    const char *at;
    Count length;
} Token;

/* What a row takes, at least. */
typedef struct {
    Count numbers, bytes;
} RowSize;

static inline Scanner scanner_of(const Text *text, const char *name, Log *log) {
    return (Scanner){text, text->bytes, text->bytes + text->size, name, .log = log};
}

static inline Status scan_status(const Scanner *scanner) {
    return scanner->failed ? STATUS_DATA : STATUS_OK;
}

void scan_fail(Scanner *scanner, const char *format, ...)
    __attribute__((format(printf, 2, 3), cold));

/* Fails, saying that `what` was expected in place of the next token. */
void scan_expected(Scanner *scanner, const char *what) __attribute__((cold));

static inline bool scan_is_space(char c) {
    return (unsigned char)(c - 1) < ' ';
}

/* Steps over space and comments. */
void scan_space(Scanner *scanner);

/* Steps past the next line end. */
void scan_line(Scanner *scanner);

/* The next token; empty at the end. */
Token scan_token(Scanner *scanner);

/* Steps over blanks, and tells whether the line ends there. */
static inline bool scan_ends_line(Scanner *scanner) {
    while (*scanner->at != '\n' && scan_is_space(*scanner->at)) {
        scanner->at++;
    }
    return *scanner->at == '\n' || scanner->at >= scanner->end;
}

/* A string in quotes, or else the rest of the line. */
Token scan_string(Scanner *scanner);

int64_t scan_any_integer(Scanner *scanner, int width);

/* The usual case, one space and up to seven digits, takes no loop: the digits are moved to the top
 * of a word, and joined in pairs, in fours and in all. */
static inline int64_t scan_integer(Scanner *scanner, int width) {
    const char *at = scanner->at;
    if (!scanner->binary && scan_is_space(*at)) {
        uint64_t word;
        memcpy(&word, at + 1, sizeof word);
        word = le64toh(word) ^ 0x3030303030303030;
        const uint64_t others = ((word + 0x7676767676767676) | word) & 0x8080808080808080;
        const int length = __builtin_ctzll(others | 1ULL << 63) / 8;
        if (length > 0 && scan_is_space(at[1 + length])) {
            scanner->at = at + 1 + length;
            word <<= 64 - 8 * length;
            word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
            word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
            return (int64_t)((word * 10000 + (word >> 32)) & 0xffffffff);
        }
    }
    return scan_any_integer(scanner, width);
}

/* An integer from `least` to `most`; after a failure, `least`. */
static inline int64_t scan_between(Scanner *scanner, int width, int64_t least, int64_t most,
                                   const char *what) {
    const int64_t value = scan_integer(scanner, width);
    if (value < least || value > most) {
        scan_fail(scanner, "%s %lld is out of range; it must be from %lld to %lld", what,
                  (long long)value, (long long)least, (long long)most);
    }
    return scanner->failed ? least : value;
}

/* A tag or a reference, which must fit 32 bits. */
static inline Index scan_tag(Scanner *scanner, int width) {
    return (Index)scan_between(scanner, width, -INT32_MAX, INT32_MAX, "the tag");
}

double scan_real(Scanner *scanner, int width);

/* `count` finite coordinates. */
void scan_point(Scanner *scanner, int width, int count, double *x);

/* Gives `count` if the rest of the file has room for so many rows, and otherwise fails and gives
 * zero. Memory that is in proportion to the result is then in proportion to the file. */
Count scan_check_count(Scanner *scanner, int64_t count, RowSize row, const char *what);

static inline Count scan_count(Scanner *scanner, int width, RowSize row, const char *what) {
    return scan_check_count(scanner, scan_integer(scanner, width), row, what);
}

/* Reads parts in parallel, part p from start[p], and ends where the last does. The failure that is
 * recorded is the first in the file: that part is read a second time. */
typedef void PartReader(Scanner *scanner, const void *context, Count part);
void scan_parts(Scanner *scanner, Count count, const char *const *start, PartReader *read,
                const void *context);

/* Reads `count` rows of exactly one size, in parallel, wherever their lines break. */
typedef void RowReader(Scanner *scanner, const void *context, Count begin, Count end);
void scan_rows(Scanner *scanner, Count count, RowSize row, RowReader *read, const void *context);
