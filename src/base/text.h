/* Files as bytes and as text. Nothing here depends on the locale. */
#pragma once

#include "base/status.h"

#include <stdio.h>

/* Zero bytes that follow the last one, so that a parser may read a word at a time. */
enum { TEXT_PADDING = 64 };

typedef struct {
    char *bytes;
    Count size;
} Text;

/* "-" is standard input. STATUS_SYSTEM when the file cannot be read, STATUS_DATA when it has more
 * than `limit` bytes. Release the text after a failure too. */
Status text_load(Text *text, const char *path, Count limit, Log *log);

/* Likewise, but stops after the first mebibyte unless `wanted` likes the look of it, so that a
 * wrong file costs no memory, however long it is. */
Status text_load_if(Text *text, const char *path, Count limit, bool (*wanted)(const Text *head),
                    Log *log);

Text text_copy(const void *bytes, Count size);
void text_free(Text *text);

/* Drops a byte-order mark, and turns UTF-16 or UTF-32 of either byte order, marked or not, into
 * UTF-8. Other bytes stay, line ends included. STATUS_DATA for a broken character. */
Status text_decode(Text *text, const char *name, Log *log);

/* Makes every line end in LF alone. */
void text_unify_line_ends(Text *text);

/* What messages call a path: "standard input" for "-". */
const char *text_source_name(const char *path);

/* The line, from 1, of the byte at `offset`. LF, CRLF and a lone CR each end a line. */
Count text_line(const Text *text, Count offset);

/* Whether the `length` bytes at `word` spell `name`, in any ASCII letter case. */
bool text_spells(const char *word, Count length, const char *name);

/* The length of the UTF-8 character that a string starts with; 0 when it is not valid. */
int text_character_length(const char *string);

/* Writes a string as XML content or as an attribute's value. Control characters become spaces,
 * and bytes that are not UTF-8 are taken as Latin-1. */
void text_put_xml(FILE *file, const char *string);
