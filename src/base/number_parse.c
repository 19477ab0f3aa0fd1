#include "base/number.h"
#include "base/number_powers.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_DIGITS = 19,     /* So many fit 64 bits. */
    DECIDING_DIGITS = 800, /* Beyond these, digits matter only as being zero or not. */
    HUGE_EXPONENT = 1 << 26,
};

static inline bool is_digit(char c) {
    return (unsigned)(c - '0') < 10;
}

/* The sum may wrap; callers count the digits. */
static inline const char *add_digits(const char *at, uint64_t *sum) {
    uint64_t value = *sum;
    for (; is_digit(*at); at++) {
        value = 10 * value + (uint64_t)(*at - '0');
    }
    *sum = value;
    return at;
}

static const char *read_exponent(const char *text, int64_t *exponent) {
    if ((*text | ' ') != 'e' && (*text | ' ') != 'd') {
        return text;
    }
    const char *at = text + 1 + (text[1] == '-' || text[1] == '+');
    if (!is_digit(*at)) {
        return text;
    }
    int64_t size = 0;
    for (; is_digit(*at); at++) {
        size = size < HUGE_EXPONENT ? 10 * size + (*at - '0') : size;
    }
    *exponent += text[1] == '-' ? -size : size;
    return at;
}

static const char *read_word(const char *text, double *value) {
    static const char *const words[] = {"infinity", "inf", "nan"};
    for (Count i = 0; i < COUNT_OF(words); i++) {
        const size_t length = strnlen(text, strlen(words[i]));
        if (text_spells(text, (Count)length, words[i])) {
            *value = words[i][0] == 'i' ? INFINITY : NAN;
            return text + length;
        }
    }
    return NULL;
}

static inline double power_of_two(int exponent) {
    const uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* digits 10^exponent = digits 5^exponent 2^exponent, rounded once. A quotient has at least 62 bits,
 * and its last records a remainder, so that it rounds as the true one does. */
static inline double scale_exactly(uint64_t digits, int exponent) {
    if (exponent == 0 || digits == 0) {
        return (double)digits;
    }
    if (exponent > 0) {
        return (double)((Wide)digits * power_of_five(exponent)) * power_of_two(exponent);
    }
    const int lift = __builtin_clzll(digits);
    const int divisor_lift = __builtin_clzll(power_of_five(-exponent));
    const uint64_t divisor = power_of_five(-exponent) << divisor_lift;
    const Wide dividend = (Wide)(digits << lift) << 62;
    const uint64_t quotient = (uint64_t)(dividend / divisor);
    const bool inexact = quotient * divisor != (uint64_t)dividend;
    return (double)(int64_t)(quotient | inexact) *
           power_of_two(exponent + divisor_lift - lift - 62);
}

/* Hands strtod the digits with no decimal point, which is all that a locale changes. */
static double scale_slowly(const char *first, const char *end, int64_t exponent) {
    char plain[DECIDING_DIGITS + 2 + NUMBER_ROOM] = "0";
    Count length = 1;
    for (const char *at = first; at < end; at++) {
        if (*at == '.') {
            continue;
        }
        if (length <= DECIDING_DIGITS) {
            plain[length++] = *at;
            continue;
        }
        if (*at != '0') {
            plain[DECIDING_DIGITS] = '1';
        }
        exponent++;
    }
    plain[length++] = 'e';
    number_format_integer(plain + length, exponent);
    return strtod(plain, NULL);
}

static inline const char *read_magnitude(const char *text, double *value) {
    uint64_t digits = 0;
    const char *end = add_digits(text, &digits);
    Count count = end - text;
    int64_t exponent = 0;
    if (*end == '.') {
        const char *fraction = end + 1;
        end = add_digits(fraction, &digits);
        exponent = fraction - end;
        count -= exponent;
    }
    if (count == 0) {
        return read_word(text, value);
    }
    const char *after = read_exponent(end, &exponent);
    for (; count > EXACT_DIGITS && (*text == '0' || *text == '.'); text++) {
        count -= *text == '0';
    }
    const bool exact = count <= EXACT_DIGITS && llabs(exponent) <= MAX_POWER_OF_FIVE;
    *value = exact ? scale_exactly(digits, (int)exponent) : scale_slowly(text, end, exponent);
    return after;
}

const char *number_parse(const char *text, double *value) {
    const bool negative = *text == '-';
    const char *end = read_magnitude(text + (negative || *text == '+'), value);
    if (end && negative) {
        *value = -*value;
    }
    return end;
}

const char *number_parse_integer(const char *text, int64_t *value) {
    const char *first = text + (*text == '-' || *text == '+');
    uint64_t size = 0;
    const char *end = add_digits(first, &size);
    if (end == first || end - first >= EXACT_DIGITS) {
        return NULL;
    }
    *value = *text == '-' ? -(int64_t)size : (int64_t)size;
    return end;
}
