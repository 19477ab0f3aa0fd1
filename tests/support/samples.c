#include "support/samples.h"

#include "io/unread.h"

#include <stdarg.h>

static Pool pool;
static Document *documents[1024];
static Count document_count;
static const char *warnings;

static void release(void) {
    while (document_count > 0) {
        document_free(documents[--document_count]);
    }
    pool_free(&pool);
}

void samples_fixture(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, release);
}

static Text kept(Text text) {
    pool_adopt(&pool, text.bytes);
    return text;
}

Text sample_text(const char *name) {
    Log log = {0};
    Text text;
    const Status status =
        text_load(&text, pool_format(&pool, "tests/samples/%s", name), 1 << 20, &log);
    ck_assert_msg(status == STATUS_OK, "%s", log.error);
    return kept(text);
}

Document *sample_document(const char *name) {
    return parsed(sample_text(name));
}

Text text_of(const char *string) {
    return kept(text_copy(string, (Count)strlen(string)));
}

Text text_edited(Text text, const char *old, const char *replacement) {
    const char *found = strstr(text.bytes, old);
    ck_assert_msg(found, "no '%s' to replace", old);
    return text_of(pool_format(&pool, "%.*s%s%s", (int)(found - text.bytes), text.bytes,
                               replacement, found + strlen(old)));
}

Document *parsed(Text text) {
    ck_assert_int_lt(document_count, COUNT_OF(documents));
    Document *document = documents[document_count++] = POOL_NEW(&pool, Document, 1);
    Log log = {0};
    const Status status = document_parse(document, "f", text.bytes, text.size, &log);
    ck_assert_msg(status == STATUS_OK, "%s", log.error);
    ck_assert_pstr_eq(document_fault(document), NULL);
    log_free(&log);
    return document;
}

void assert_refused(Text text, const char *words) {
    Document document;
    Log log = {0};
    Status status = document_parse(&document, "f", text.bytes, text.size, &log);
    status = status == STATUS_OK ? unread_check(&document, NULL, &log) : status;
    ck_assert_msg(status == STATUS_DATA && strstr(log.error, words), "wanted '%s' but got '%s'",
                  words, log.error);
    document_free(&document);
    log_free(&log);
}

Text written_on(const Document *document, const Document *mesh, Format format) {
    Log log = {0};
    Text text;
    const Status status = document_to_text(document, format, mesh, &text, &log);
    ck_assert_msg(status == STATUS_OK, "%s", log.error);
    warnings = "";
    for (Count i = 0; i < log.warning_count; i++) {
        warnings = pool_format(&pool, "%s%s\n", warnings, log.warnings[i]);
    }
    log_free(&log);
    return kept(text);
}

Text written(const Document *document, Format format) {
    return written_on(document, NULL, format);
}

const char *write_warnings(void) {
    return warnings;
}

bool text_has(Text text, const char *words) {
    return memmem(text.bytes, (size_t)text.size, words, strlen(words)) != NULL;
}

bool texts_equal(Text a, Text b) {
    return a.size == b.size && memcmp(a.bytes, b.bytes, (size_t)a.size) == 0;
}

static uint64_t next_bits(char letter, va_list *arguments) {
    if (letter == 'i' || letter == 'l') {
        return (uint64_t)(int64_t)va_arg(*arguments, int);
    }
    const union {
        double real;
        uint64_t bits;
    } wide = {va_arg(*arguments, double)};
    const union {
        float real;
        uint32_t bits;
    } narrow = {(float)wide.real};
    return letter == 'd' ? wide.bits : narrow.bits;
}

Text packed(bool big_endian, const char *pattern, ...) {
    Text text = {POOL_NEW(&pool, char, 4096), 0};
    va_list arguments;
    va_start(arguments, pattern);
    for (; *pattern; pattern++) {
        if (*pattern == 's') {
            text.size =
                stpcpy(text.bytes + text.size, va_arg(arguments, const char *)) - text.bytes;
        } else if (*pattern != ' ') {
            const int width = *pattern == 'i' || *pattern == 'f' ? 4 : 8;
            const uint64_t bits = next_bits(*pattern, &arguments);
            for (int i = 0; i < width; i++) {
                text.bytes[text.size++] = (char)(bits >> 8 * (big_endian ? width - 1 - i : i));
            }
        }
    }
    va_end(arguments);
    return text;
}
