#include "base/number.h"
#include "base/number_powers.h"

#include <endian.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MAX_DIGITS = 17, HUNDRED_MILLION = 100000000 };

static const uint64_t ASCII_ZEROS = 0x3030303030303030;

/* digits 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} Decimal;

/* The eight digits of a value below 10^8, one a byte, the first in the lowest. Each step halves
 * every group at once; the multipliers divide by 100 and by 10. */
static inline uint64_t spread_digits(uint64_t value) {
    const uint64_t fours = value / 10000 | value % 10000 << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;
    return tens | (twos - 10 * tens) << 8;
}

static inline void store_digits(char *text, uint64_t spread) {
    const uint64_t bytes = htole64(spread | ASCII_ZEROS);
    memcpy(text, &bytes, sizeof bytes);
}

static inline char *put_short(char *text, uint64_t value) {
    const uint64_t spread = spread_digits(value);
    const int zeros = __builtin_ctzll(spread | 1ULL << 56) / 8;
    store_digits(text, spread >> 8 * zeros);
    return text + 8 - zeros;
}

static inline char *put_eight(char *text, uint64_t value) {
    store_digits(text, spread_digits(value));
    return text + 8;
}

static inline char *put_digits(char *text, uint64_t value) {
    if (value < HUNDRED_MILLION) {
        return put_short(text, value);
    }
    const uint64_t high = value / HUNDRED_MILLION;
    text = high < HUNDRED_MILLION
               ? put_short(text, high)
               : put_eight(put_short(text, high / HUNDRED_MILLION), high % HUNDRED_MILLION);
    return put_eight(text, value % HUNDRED_MILLION);
}

char *number_format_integer(char *text, int64_t value) {
    *text = '-';
    text = put_digits(text + (value < 0), value < 0 ? -(uint64_t)value : (uint64_t)value);
    *text = '\0';
    return text;
}

/* floor(a b / 2^128), with the last bit set if anything was cut off. */
static inline uint64_t multiply_to_odd(Wide a, uint64_t b) {
    const Wide low = (Wide)(uint64_t)a * b;
    const Wide high = (a >> 64) * b + (low >> 64);
    return (uint64_t)(high >> 64) | (((uint64_t)high | (uint64_t)low) != 0);
}

/* The shortest decimal that rounds to c 2^q, by Giulietti's Schubfach method. Scaled by 10^m, the
 * interval of reals that round to it holds an integer, and at most one multiple of ten. All values
 * are in quarters. `lopsided` marks a power of two, whose lower neighbour is nearer. */
static inline Decimal shortest_exactly(uint64_t c, int q, int m, bool lopsided) {
    const Wide five = (Wide)power_of_five(m / 2) * power_of_five(m - m / 2);
    const int bits = five >> 64 ? 128 - __builtin_clzll((uint64_t)(five >> 64))
                                : 64 - __builtin_clzll((uint64_t)five);
    const Wide scale = five << (128 - bits);
    const int shift = q + m + bits;
    const uint64_t open = c & 1; /* A tie rounds to the even neighbour. */
    const uint64_t lower = multiply_to_odd(scale, (4 * c - 2 + lopsided) << shift) + open;
    const uint64_t middle = multiply_to_odd(scale, 4 * c << shift);
    const uint64_t upper = multiply_to_odd(scale, (4 * c + 2) << shift) - open;

    const uint64_t units = middle / 4;
    const uint64_t tens = units / 10;
    const bool ten_above = 40 * tens + 40 <= upper;
    if ((lower <= 40 * tens) != ten_above) {
        return (Decimal){tens + ten_above, 1 - m};
    }
    const bool unit_above = 4 * units + 4 <= upper;
    if ((lower <= 4 * units) != unit_above) {
        return (Decimal){units + unit_above, -m};
    }
    return (Decimal){units + (middle + (units & 1) > 4 * units + 2), -m};
}

/* Rounded to `count` digits by printf, whose decimal point, whatever it is, we step over. */
static Decimal round_to_digits(double value, int count) {
    char text[NUMBER_ROOM];
    snprintf(text, sizeof text, "%.*e", count - 1, value);
    Decimal decimal = {0};
    const char *at = text;
    for (; *at != 'e'; at++) {
        if (*at >= '0' && *at <= '9') {
            decimal.digits = 10 * decimal.digits + (uint64_t)(*at - '0');
        }
    }
    int64_t exponent = 0;
    number_parse_integer(at + 1, &exponent);
    decimal.exponent = (int)exponent - (count - 1);
    return decimal;
}

static bool reads_back(Decimal decimal, double value) {
    char text[2 * NUMBER_ROOM];
    char *at = put_digits(text, decimal.digits);
    *at = 'e';
    number_format_integer(at + 1, decimal.exponent);
    double read = 0;
    return number_parse(text, &read) && read == value;
}

static Decimal shortest_slowly(double value) {
    for (int count = isnormal(value) ? 15 : 1; count < MAX_DIGITS; count++) {
        const Decimal decimal = round_to_digits(value, count);
        if (reads_back(decimal, value)) {
            return decimal;
        }
    }
    return round_to_digits(value, MAX_DIGITS);
}

/* Of a positive, finite value, with no trailing zero. */
static inline Decimal shortest(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t fraction = bits & ((1ULL << 52) - 1);
    const int q = (int)(bits >> 52) - 1075;
    /* -floor(log10(2^q)), or of 3/4 of that. */
    const int m = -((q * 1262611 - (fraction == 0 ? 524031 : 0)) >> 22);
    Decimal decimal = m >= 0 && m <= 2 * MAX_POWER_OF_FIVE
                          ? shortest_exactly(fraction | 1ULL << 52, q, m, fraction == 0)
                          : shortest_slowly(value);
    for (; decimal.digits % 10000 == 0; decimal.digits /= 10000) {
        decimal.exponent += 4;
    }
    for (; decimal.digits % 10 == 0; decimal.digits /= 10) {
        decimal.exponent++;
    }
    return decimal;
}

/* As "%g" lays it out: plainly from 1e-4 to 1e16, otherwise with an exponent of two digits or more.
 * Copies have fixed lengths, for speed, and so run past the end. */
static inline char *put_decimal(char *text, Decimal decimal) {
    char digits[NUMBER_ROOM];
    memset(digits, '0', sizeof digits);
    const int count = (int)(put_digits(digits, decimal.digits) - digits);
    const int whole = count + decimal.exponent;
    if (whole > -4 && whole <= 0) {
        memset(text, '0', 8);
        text[1] = '.';
        memcpy(text + 2 - whole, digits, 24);
        return text + 2 - whole + count;
    }
    const int point = whole > 0 && whole <= 16 ? whole : 1;
    memcpy(text, digits, 16);
    text[point] = '.';
    memcpy(text + point + 1, digits + point, 16);
    text += count > point ? count + 1 : point;
    if (point == whole) {
        return text;
    }
    const int size = whole > 0 ? whole - 1 : 1 - whole;
    *text++ = 'e';
    *text++ = whole > 0 ? '+' : '-';
    *text = '0';
    return put_short(text + (size < 10), (uint64_t)size);
}

char *number_format(char *text, double value) {
    if (isnan(value)) {
        return stpcpy(text, "nan");
    }
    *text = '-';
    text += signbit(value) != 0;
    if (isinf(value)) {
        return stpcpy(text, "inf");
    }
    *text = '0';
    text = value == 0 ? text + 1 : put_decimal(text, shortest(fabs(value)));
    *text = '\0';
    return text;
}

int number_digits(double value) {
    char digits[NUMBER_ROOM];
    return value == 0 ? 0 : (int)(put_digits(digits, shortest(fabs(value)).digits) - digits);
}
