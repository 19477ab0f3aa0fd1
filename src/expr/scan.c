#include "expr/scan.h"

#include "base/number.h"

#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

static bool one_of(char c, const char *set) {
    return c != '\0' && strchr(set, c) != NULL;
}

static int symbol_length(const char *at) {
    if ((one_of(at[0], "*&|") && at[1] == at[0]) || (one_of(at[0], "<>=!") && at[1] == '=')) {
        return 2;
    }
    int length = 1;
    while (length < 4 && ((unsigned char)at[length] & 0xc0) == 0x80) { /* UTF-8 continues. */
        length++;
    }
    return length;
}

Token token_scan(const char *text) {
    const char *at = text + strspn(text, " \t\r\n");
    if (*at == '\0') {
        return (Token){TOKEN_END, at, 0, 0};
    }
    if (one_of(at[*at == '.'], DIGITS)) {
        Token token = {.kind = TOKEN_NUMBER, .start = at};
        token.length = (int)(number_parse(at, &token.number) - at);
        return token;
    }
    if (one_of(*at, LETTERS)) {
        return (Token){TOKEN_NAME, at, (int)strspn(at, LETTERS DIGITS), 0};
    }
    return (Token){TOKEN_SYMBOL, at, symbol_length(at), 0};
}

bool token_is(Token token, const char *text) {
    return strncmp(token.start, text, (size_t)token.length) == 0 && text[token.length] == '\0';
}

bool token_is_any_case(Token token, const char *text) {
    return strncasecmp(token.start, text, (size_t)token.length) == 0 && text[token.length] == '\0';
}
