/* Turns the typeset characters of a formula that was pasted from a paper into those of the
 * language: its spaces, dashes, signs and raised digits. */
#pragma once

#include "base/memory.h"

typedef struct {
    const char *text;
    const Index *column; /* [byte of text, and its end]: the pasted character, from 1. */
} PlainText;

PlainText typeset_to_plain(const char *pasted, Pool *pool);
