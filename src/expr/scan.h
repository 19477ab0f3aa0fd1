/* Cuts the text of an expression into tokens. */
#pragma once

#include "base/types.h"

typedef enum { TOKEN_END, TOKEN_NUMBER, TOKEN_NAME, TOKEN_SYMBOL } TokenKind;

typedef struct {
    TokenKind kind;
    const char *start;
    int length;
    double number; /* Infinite when it is too large. */
} Token;

/* The first token of the text. Any character that begins no number or name is a symbol. */
Token token_scan(const char *text);

bool token_is(Token token, const char *text);
bool token_is_any_case(Token token, const char *text);
