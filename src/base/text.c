#include "base/text.h"

#include "base/memory.h"

enum { BYTE_ORDER_MARK = 0xfeff, HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00 };

/* UTF-16 or UTF-32. */
typedef struct {
    int width;
    bool big_endian;
} Units;

static uint32_t unit_at(const Text *text, Count offset, Units units) {
    uint32_t unit = 0;
    for (int i = 0; i < units.width; i++) {
        const Count byte = offset + (units.big_endian ? i : units.width - 1 - i);
        unit = unit << 8 | (unsigned char)text->bytes[byte];
    }
    return unit;
}

static bool is_plain(uint32_t code) {
    return (code >= ' ' && code < 0x7f) || (code >= '\t' && code <= '\r');
}

/* Without a mark, two characters of ASCII give the encoding away. */
static bool is_in(const Text *text, Units units) {
    const uint32_t first = unit_at(text, 0, units);
    return (text->size >= units.width && first == BYTE_ORDER_MARK) ||
           (is_plain(first) && is_plain(unit_at(text, units.width, units)));
}

static bool is_character(uint32_t code) {
    return code <= 0x10ffff && (code & ~0x7ffU) != HIGH_SURROGATE;
}

static char *put_utf8(char *at, uint32_t code) {
    const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *at++ = (char)(more == 0 ? code : (0xff80U >> more & 0xff) | code >> 6 * more);
    for (int i = more - 1; i >= 0; i--) {
        *at++ = (char)(0x80 | (code >> 6 * i & 0x3f));
    }
    return at;
}

static Status transcode(Text *text, Units units, const char *name, Log *log) {
    Text decoded = {NEW(char, text->size / 2 * 3 + TEXT_PADDING), 0};
    bool broken = false;
    for (Count at = 0; at < text->size && !broken; at += units.width) {
        uint32_t code = unit_at(text, at, units);
        const uint32_t next = unit_at(text, at + units.width, units);
        if ((code & ~0x3ffU) == HIGH_SURROGATE && (next & ~0x3ffU) == LOW_SURROGATE) {
            code = 0x10000 + ((code - HIGH_SURROGATE) << 10) + (next - LOW_SURROGATE);
            at += units.width;
        }
        broken = !is_character(code) || at + units.width > text->size;
        if (!broken) {
            decoded.size = put_utf8(decoded.bytes + decoded.size, code) - decoded.bytes;
        }
    }
    text_free(text);
    *text = decoded;
    if (broken) {
        return FAIL(log, STATUS_DATA,
                    "%s:%td: a UTF-%d character is broken; save the file as UTF-8", name,
                    text_line(text, text->size), 8 * units.width);
    }
    return STATUS_OK;
}

static void shorten(Text *text, Count size) {
    text->size = size;
    memset(text->bytes + size, 0, TEXT_PADDING);
}

Status text_decode(Text *text, const char *name, Log *log) {
    static const Units candidates[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (Count i = 0; i < COUNT_OF(candidates); i++) {
        if (is_in(text, candidates[i])) {
            TRY(transcode(text, candidates[i], name, log));
            break;
        }
    }
    Count marks = 0;
    while (memcmp(text->bytes + marks, "\xef\xbb\xbf", 3) == 0) {
        marks += 3;
    }
    if (marks > 0) {
        memmove(text->bytes, text->bytes + marks, (size_t)(text->size - marks));
        shorten(text, text->size - marks);
    }
    return STATUS_OK;
}

void text_unify_line_ends(Text *text) {
    char *to = memchr(text->bytes, '\r', (size_t)text->size);
    if (!to) {
        return;
    }
    const char *end = text->bytes + text->size;
    for (const char *from = to; from < end;) {
        from += 1 + (from[1] == '\n');
        const char *next = memchr(from, '\r', (size_t)(end - from));
        const Count length = (next ? next : end) - from;
        *to++ = '\n';
        memmove(to, from, (size_t)length);
        to += length;
        from += length;
    }
    shorten(text, to - text->bytes);
}

Count text_line(const Text *text, Count offset) {
    Count line = 1;
    for (Count i = 0; i < count_min(offset, text->size); i++) {
        line += text->bytes[i] == '\n' || (text->bytes[i] == '\r' && text->bytes[i + 1] != '\n');
    }
    return line;
}

static int lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool text_spells(const char *word, Count length, const char *name) {
    for (Count i = 0; i < length; i++) {
        if (name[i] == '\0' || lower_case(word[i]) != lower_case(name[i])) {
            return false;
        }
    }
    return name[length] == '\0';
}

int text_character_length(const char *string) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char lead = (unsigned char)string[0];
    if (lead < 0xc0 || lead >= 0xf8) {
        return lead < 0x80;
    }
    const int length = 2 + (lead >= 0xe0) + (lead >= 0xf0);
    uint32_t code = lead & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((string[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (string[i] & 0x3f);
    }
    return code >= least[length] && is_character(code) ? length : 0;
}

static const char *xml_replacement(const char *at) {
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
    const char *found = strchr(special, *at);
    if (found) {
        return entities[found - special];
    }
    /* XML has no way to write U+FFFE and U+FFFF either. */
    const bool forbidden = strncmp(at, "\xef\xbf", 2) == 0 && (at[2] & 0xfe) == 0xbe;
    return forbidden || (unsigned char)*at < ' ' ? " " : NULL;
}

void text_put_xml(FILE *file, const char *string) {
    while (*string) {
        const int length = text_character_length(string);
        const char *replacement = xml_replacement(string);
        if (replacement) {
            fputs(replacement, file);
        } else if (length == 0) {
            fprintf(file, "&#%d;", (unsigned char)*string);
        } else {
            fwrite(string, 1, (size_t)length, file);
        }
        string += length > 0 ? length : 1;
    }
}
