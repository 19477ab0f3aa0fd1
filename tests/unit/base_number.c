#include "base/number.h"
#include "support/suite.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state ^ *state >> 29;
}

/* Alternately any finite double and one of a size that meshes have. */
static double random_double(uint64_t *state, int turn) {
    const double fraction = (double)(next_random(state) >> 11 | 1ULL << 52);
    const int exponent = turn % 8 == 0 ? (int)(next_random(state) % 2090) - 1120
                                       : (int)(next_random(state) % 200) - 190;
    return ldexp(turn % 2 ? fraction : -fraction, exponent);
}

static bool parses_as_strtod_does(const char *text) {
    char *end = NULL;
    const double expected = strtod(text, &end);
    double value = NAN;
    return number_parse(text, &value) == end && value == expected &&
           !signbit(value) == !signbit(expected);
}

static bool is_shortest_round_trip(double value) {
    char text[NUMBER_ROOM], shorter[NUMBER_ROOM];
    const char *end = number_format(text, value);
    const int digits = number_digits(value);
    snprintf(shorter, sizeof shorter, "%.*e", digits > 1 ? digits - 2 : 0, value);
    return end == text + strlen(text) && strtod(text, NULL) == value &&
           parses_as_strtod_does(text) && (digits <= 1 || strtod(shorter, NULL) != value);
}

START_TEST(formats_known_values) {
    static const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {-0.0, "-0"},
                 {1, "1"},
                 {0.1, "0.1"},
                 {-1200, "-1200"},
                 {123.456, "123.456"},
                 {1e-4, "0.0001"},
                 {1.5e-5, "1.5e-05"},
                 {1e15, "1000000000000000"},
                 {1e16, "1e+16"},
                 {1e23, "1e+23"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {5e-324, "5e-324"},
                 {-DBL_MAX, "-1.7976931348623157e+308"},
                 {-INFINITY, "-inf"},
                 {NAN, "nan"}};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        char text[NUMBER_ROOM];
        number_format(text, cases[i].value);
        ck_assert_str_eq(text, cases[i].text);
    }
}
END_TEST

START_TEST(formats_the_shortest_text_that_reads_back) {
    uint64_t state = 1;
    for (int i = 0; i < 100000; i++) {
        const double value = random_double(&state, i);
        if (!is_shortest_round_trip(value) || !is_shortest_round_trip(i / 1000.0)) {
            ck_abort_msg("%a or %d / 1000", value, i);
        }
    }
    for (int exponent = -1074; exponent < 1024; exponent++) {
        const double power = ldexp(1, exponent);
        ck_assert(is_shortest_round_trip(power) && is_shortest_round_trip(nextafter(power, 0)));
    }
}
END_TEST

START_TEST(parses_as_the_c_library_does) {
    static const char *const cases[] = {"0",
                                        "-0",
                                        ".5",
                                        "5.",
                                        "+1e3",
                                        "1e",
                                        "1e+",
                                        "1.5x",
                                        "1e999",
                                        "1e-999",
                                        "0e999999999999",
                                        "9007199254740993",
                                        "9007199254740993.0000000000000000001",
                                        "4503599627370496.5",
                                        "4503599627370497.5",
                                        "18446744073709551616",
                                        "0.000000000000000000000000000000",
                                        "INF",
                                        "-Infinity",
                                        "2.4703282292062328e-324",
                                        "0.00000000000000000000123456789012345678"};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_msg(parses_as_strtod_does(cases[i]), "%s", cases[i]);
    }
    uint64_t state = 2;
    for (int i = 0; i < 100000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%.*g", 1 + i % 23, random_double(&state, i));
        if (!parses_as_strtod_does(text)) {
            ck_abort_msg("%s", text);
        }
    }
}
END_TEST

START_TEST(the_last_of_many_digits_breaks_a_tie) {
    char text[2000];
    snprintf(text, sizeof text, "9007199254740993.%01500d", 0);
    ck_assert(parses_as_strtod_does(text));
    snprintf(text, sizeof text, "9007199254740993.%01500d", 1);
    ck_assert(parses_as_strtod_does(text));
}
END_TEST

START_TEST(takes_fortran_and_refuses_what_is_no_number) {
    double value = 0;
    ck_assert(number_parse("1.5D-3", &value) && value == 1.5e-3);
    ck_assert(number_parse("NaN", &value) && isnan(value));
    static const char *const cases[] = {"", "-", ".", "e5", " 1", "in", "--1"};
    for (Count i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_ptr_null(number_parse(cases[i], &value));
    }
}
END_TEST

START_TEST(integers_go_both_ways) {
    uint64_t state = 3;
    for (int i = 0; i < 5000; i++) {
        const int64_t value = (int64_t)next_random(&state) >> i % 64;
        char text[NUMBER_ROOM], expected[NUMBER_ROOM];
        number_format_integer(text, value);
        snprintf(expected, sizeof expected, "%lld", (long long)value);
        ck_assert_str_eq(text, expected);
        int64_t read = 0;
        const bool fits = llabs(value) < 1000000000000000000;
        ck_assert(number_parse_integer(text, &read) ? fits && read == value : !fits);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, formats_known_values);
    tcase_add_test(tests, formats_the_shortest_text_that_reads_back);
    tcase_add_test(tests, parses_as_the_c_library_does);
    tcase_add_test(tests, the_last_of_many_digits_breaks_a_tie);
    tcase_add_test(tests, takes_fortran_and_refuses_what_is_no_number);
    tcase_add_test(tests, integers_go_both_ways);
}
