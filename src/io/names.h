/* Names and points as the keys of a table. */
#pragma once

#include "base/memory.h"
#include "io/lookup.h"
#include "io/scanner.h"

enum { MAX_NAME = 65536 };

/* The place of a name. Equal names with different `scope` are different keys. */
Index keys_add_name(KeyTable *table, int64_t scope, Token name);

/* The place of a point. Only equal coordinates match, and -0 equals 0. */
Index keys_add_point(KeyTable *table, const double x[3]);

/* Names that have been given out. Starts as {0}. */
typedef struct {
    KeyTable taken;
    Count *uses; /* [place in `taken`] */
    Pool pool;
} UniqueNames;

/* The name, or if it is taken in that scope, the first that is free of "name (2)", "name (3)" and
 * so on. Control characters become spaces. With `plain`, the name is one word: "name_2". The set
 * owns the result. */
const char *unique_name(UniqueNames *names, int64_t scope, const char *name, bool plain);
void unique_names_free(UniqueNames *names);

static inline Token token_of(const char *string) {
    return (Token){string, (Count)strlen(string)};
}

static inline bool token_is(Token token, const char *word) {
    return text_spells(token.at, token.length, word);
}

/* Without the space at its ends. */
Token token_trimmed(Token token);

/* What is left of the line, trimmed. The scanner stops before the line end. */
Token scan_rest_of_line(Scanner *scanner);

/* A copy in the pool. Fails for one that is longer than MAX_NAME. */
const char *scan_keep_name(Scanner *scanner, Token name, Pool *pool);
