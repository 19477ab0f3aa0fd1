#include "base/text.h"
#include "support/cli.h"

#include <string.h>

static bool never(const Text *head) {
    return head->size == 0;
}

START_TEST(loads_files_and_pipes_up_to_a_limit) {
    const char *lines = cli_ok("seq 500000 | tee a; mkfifo p; cat a >p 2>&- &").out;
    const Count size = (Count)strlen(lines);
    static const char *const paths[] = {"p", "a"};
    Log log = {0};
    Text text;
    for (Count i = 0; i < COUNT_OF(paths); i++) {
        ck_assert_int_eq(text_load(&text, paths[i], size, &log), STATUS_OK);
        ck_assert(text.size == size && strcmp(text.bytes, lines) == 0);
        text_free(&text);
    }
    ck_assert_int_eq(text_load(&text, "a", size - 1, &log), STATUS_DATA);
    text_free(&text);
    ck_assert_int_eq(text_load_if(&text, "a", size, never, &log), STATUS_OK);
    ck_assert_int_eq(text.size, 1 << 20);
    text_free(&text);
    ck_assert_int_eq(text_load(&text, ".", 1 << 20, &log), STATUS_SYSTEM);
    text_free(&text);
    ck_assert_int_eq(text_load(&text, "b", size, &log), STATUS_SYSTEM);
    ck_assert_str_eq(log.error, "b: cannot open it: No such file or directory");
}
END_TEST

START_TEST(decodes_beyond_ascii_and_refuses_broken_characters) {
    Log log = {0};
    Text text = text_copy("\xff\xfe\xe9\0\xac\x20\x3d\xd8\0\xde", 10);
    ck_assert_int_eq(text_decode(&text, "f", &log), STATUS_OK);
    ck_assert_str_eq(text.bytes, "\xc3\xa9\xe2\x82\xac\xf0\x9f\x98\x80");
    text_free(&text);
    text = text_copy("\xff\xfe\n\0\x3d\xd8x\0", 8);
    ck_assert_int_eq(text_decode(&text, "f", &log), STATUS_DATA);
    ASSERT_HOLDS(log.error, "f:2: a UTF-16 character is broken");
    text_free(&text);
}
END_TEST

START_TEST(counts_lines_and_characters) {
    Text text = text_copy("a\r\nb\rc\nd", 8);
    ck_assert_int_eq(text_line(&text, 7), 4);
    text_unify_line_ends(&text);
    ck_assert_str_eq(text.bytes, "a\nb\nc\nd");
    text_free(&text);
    ck_assert_int_eq(text_character_length("\xe2\x82\xac"), 3);
    static const char *const invalid[] = {"\x80", "\xc0\xaf", "\xe2\x82", "\xed\xa0\x80",
                                          "\xf4\x90\x80\x80"};
    for (Count i = 0; i < COUNT_OF(invalid); i++) {
        ck_assert_int_eq(text_character_length(invalid[i]), 0);
    }
    ck_assert(text_spells("NODES x", 5, "Nodes") && !text_spells("Node", 4, "Nodes"));
}
END_TEST

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, loads_files_and_pipes_up_to_a_limit);
    tcase_add_test(tests, decodes_beyond_ascii_and_refuses_broken_characters);
    tcase_add_test(tests, counts_lines_and_characters);
}
