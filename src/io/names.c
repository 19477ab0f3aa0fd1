#include "io/names.h"

#include <stdlib.h>

Index keys_add_name(KeyTable *table, int64_t scope, Token name) {
    const Count length = 2 + name.length / (Count)sizeof(int64_t);
    int64_t *key = NEW(int64_t, length);
    key[0] = scope;
    memcpy(key + 1, name.at, (size_t)name.length);
    const Index place = keys_add(table, key, length);
    free(key);
    return place;
}

Index keys_add_point(KeyTable *table, const double x[3]) {
    const double unsigned_zeros[3] = {x[0] + 0.0, x[1] + 0.0, x[2] + 0.0};
    int64_t key[3];
    memcpy(key, unsigned_zeros, sizeof key);
    return keys_add(table, key, 3);
}

/* The name's place, and whether it was free. */
static bool take(UniqueNames *names, int64_t scope, const char *name, Index *place) {
    const Count known = names->taken.count;
    *place = keys_add_name(&names->taken, scope, token_of(name));
    if (*place < known) {
        return false;
    }
    if ((known & (known + 1)) == 0) {
        names->uses = memory_resize(names->uses, 2 * known + 1, sizeof(Count));
    }
    names->uses[known] = 1;
    return true;
}

const char *unique_name(UniqueNames *names, int64_t scope, const char *name, bool plain) {
    char *base = pool_format(&names->pool, "%s", name);
    for (char *c = base; *c; c++) {
        if (scan_is_space(*c) || (plain && strchr("=%#\\", *c))) {
            *c = plain ? '_' : ' ';
        }
    }
    Index first = 0, other = 0;
    if (take(names, scope, base, &first)) {
        return base;
    }
    for (;;) {
        const Count use = ++names->uses[first];
        const char *numbered = pool_format(&names->pool, plain ? "%s_%td" : "%s (%td)", base, use);
        if (take(names, scope, numbered, &other)) {
            return numbered;
        }
    }
}

void unique_names_free(UniqueNames *names) {
    keys_free(&names->taken);
    free(names->uses);
    pool_free(&names->pool);
    *names = (UniqueNames){0};
}

Token token_trimmed(Token token) {
    while (token.length > 0 && scan_is_space(*token.at)) {
        token.at++;
        token.length--;
    }
    while (token.length > 0 && scan_is_space(token.at[token.length - 1])) {
        token.length--;
    }
    return token;
}

Token scan_rest_of_line(Scanner *scanner) {
    const char *first = scanner->at;
    const char *end = memchr(first, '\n', (size_t)count_max(scanner->end - first, 0));
    scanner->at = end ? end : scanner->end;
    return token_trimmed((Token){first, count_max(scanner->at - first, 0)});
}

const char *scan_keep_name(Scanner *scanner, Token name, Pool *pool) {
    if (name.length > MAX_NAME) {
        scan_fail(scanner, "a name has %td bytes, above the limit of %d", name.length, MAX_NAME);
        return "";
    }
    return pool_format(pool, "%.*s", (int)name.length, name.at);
}
