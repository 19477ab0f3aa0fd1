/* Exact conversion between numbers and decimal text, in any locale. */
#pragma once

#include "base/types.h"

/* Room for any number that is formatted here, and for what the formatter scribbles past it. */
enum { NUMBER_ROOM = 48 };

#define NUMBER_MAX_INTEGER INT64_C(999999999999999999)

/* Reads the number that a NUL-terminated string starts with, rounded to nearest, and returns its
 * end; NULL when there is none. Takes "-1.5e3", "+.5", "5.", Fortran's "1D-3", and "inf" and
 * "nan" in any letter case. Overflow gives infinity. No space is skipped. */
const char *number_parse(const char *text, double *value);

/* Likewise for an integer up to NUMBER_MAX_INTEGER, with or without a sign. */
const char *number_parse_integer(const char *text, int64_t *value);

/* Writes the shortest text that reads back as `value`, and returns its end, where there is a NUL.
 * A finite value is also a JSON number; the others are "inf", "-inf" and "nan". */
char *number_format(char *text, double value);
char *number_format_integer(char *text, int64_t value);

/* The significant digits that number_format writes for a finite value; none for zero. */
int number_digits(double value);
