#include "expr/typeset.h"

#include "base/text.h"

/* The characters from `first` to `last` all stand for `plain`. */
typedef struct {
    uint32_t first, last;
    const char *plain;
    bool raised;
} Typeset;

static const Typeset typesets[] = {
    {0x00a0, 0x00a0, " ", false},    /* No-break space */
    {0x2000, 0x200a, " ", false},    /* En quad to hair space */
    {0x202f, 0x202f, " ", false},    /* Narrow no-break space */
    {0x205f, 0x205f, " ", false},    /* Mathematical space */
    {0x3000, 0x3000, " ", false},    /* Ideographic space */
    {0x200b, 0x200f, "", false},     /* Spaces and marks of no width */
    {0x2060, 0x2061, "", false},     /* Word joiner, function application */
    {0xfeff, 0xfeff, "", false},     /* Byte-order mark */
    {0x2010, 0x2014, "-", false},    /* Hyphens and dashes */
    {0x2212, 0x2212, "-", false},    /* Minus */
    {0x00b7, 0x00b7, "*", false},    /* Middle dot */
    {0x00d7, 0x00d7, "*", false},    /* Times */
    {0x2062, 0x2062, "*", false},    /* Invisible times */
    {0x2217, 0x2217, "*", false},    /* Asterisk operator */
    {0x22c5, 0x22c5, "*", false},    /* Dot operator */
    {0x00f7, 0x00f7, "/", false},    /* Division sign */
    {0x2044, 0x2044, "/", false},    /* Fraction slash */
    {0x2215, 0x2215, "/", false},    /* Division slash */
    {0x02c6, 0x02c6, "^", false},    /* The circumflex of TeX's fonts */
    {0x2260, 0x2260, "!=", false},   /* Not equal */
    {0x2264, 0x2264, "<=", false},   /* At most */
    {0x2265, 0x2265, ">=", false},   /* At least */
    {0x03c0, 0x03c0, " pi ", false}, /* Pi */
    {0x2070, 0x2070, "0", true},     {0x00b9, 0x00b9, "1", true}, {0x00b2, 0x00b2, "2", true},
    {0x00b3, 0x00b3, "3", true},     {0x2074, 0x2074, "4", true}, {0x2075, 0x2075, "5", true},
    {0x2076, 0x2076, "6", true},     {0x2077, 0x2077, "7", true}, {0x2078, 0x2078, "8", true},
    {0x2079, 0x2079, "9", true},     {0x207b, 0x207b, "-", true},
};

static const Typeset *find_typeset(const char *at, int length) {
    uint32_t code = (unsigned char)at[0] & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        code = code << 6 | ((unsigned char)at[i] & 0x3fU);
    }
    for (Count i = 0; length > 1 && i < COUNT_OF(typesets); i++) {
        if (typesets[i].first <= code && code <= typesets[i].last) {
            return &typesets[i];
        }
    }
    return NULL;
}

PlainText typeset_to_plain(const char *pasted, Pool *pool) {
    /* No character of two bytes or more gives over six, with the brackets of an exponent. */
    const Count room = 3 * (Count)strlen(pasted) + TEXT_PADDING;
    char *text = POOL_NEW(pool, char, room);
    Index *columns = POOL_NEW(pool, Index, room);
    char *end = text;
    bool was_raised = false;
    for (Index column = 1;; column++) {
        const int length = *pasted ? (int)count_max(1, text_character_length(pasted)) : 0;
        const Typeset *typeset = find_typeset(pasted, length);
        const bool raised = typeset && typeset->raised;
        const char *start = end;
        end = stpcpy(end, raised == was_raised ? "" : raised ? "^(" : ")");
        end = typeset ? stpcpy(end, typeset->plain) : mempcpy(end, pasted, (size_t)length);
        while (start <= end) {
            columns[start++ - text] = column;
        }
        if (length == 0) {
            return (PlainText){text, columns};
        }
        was_raised = raised;
        pasted += length;
    }
}
