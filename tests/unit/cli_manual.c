/* The man pages, --help and the completion know every option, key and choice. */
#include "cli/options.h"
#include "job/schema.h"
#include "support/cli.h"

#include <ctype.h>

/* Whether a line that starts with `start` has the word, between spaces. */
static bool has_word(const char *page, const char *start, const char *word) {
    for (const char *at = strstr(page, word); at; at = strstr(at + 1, word)) {
        const char *line = at;
        while (line > page && line[-1] != '\n') {
            line--;
        }
        if (at > line && at[-1] == ' ' && isspace((unsigned char)at[strlen(word)]) &&
            strncmp(line, start, strlen(start)) == 0) {
            return true;
        }
    }
    return false;
}

/* What bash offers, a word a line, for the last of the words after `mmadapt`. */
static const char *offers(const char *words) {
    cli_write("offers.bash",
              cli_format(". \"$ROOT/src/cli/completion.bash\"\n"
                         "COMP_WORDS=(mmadapt %s) COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n"
                         "_mmadapt\n"
                         "printf '\\n%%s' \"${COMPREPLY[@]}\" ''\n",
                         words));
    return cli_ok("bash offers.bash").out;
}

START_TEST(every_option_is_documented_and_completed) {
    const char *page = cli_ok("cat \"$ROOT/man/mmadapt.1\"").out;
    const char *command = _i == COMMAND_ADAPT ? "" : command_names[_i];
    const char *help = cli_ok("mmadapt %s --help", command).out;
    const char *offered = offers(cli_format("%s -", command));
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const char *const forms[] = {option_table[id].name, option_table[id].brief};
        for (Count i = 0; i < COUNT_OF(forms); i++) {
            if (forms[i]) {
                ck_assert_msg(has_word(page, ".It Fl", forms[i] + 1), "no %s", forms[i]);
                const bool is_offered = strstr(offered, cli_format("\n%s\n", forms[i]));
                ck_assert_msg(is_offered == command_takes(_i, id), "%s %s", command, forms[i]);
            }
        }
        if (command_takes(_i, id)) {
            ASSERT_HOLDS(help, option_table[id].help);
        }
    }
}

static void check_documented(const char *page, const Section *section) {
    for (const Key *key = section->keys; key->name; key++) {
        ck_assert_msg(has_word(page, ".It Ic", key->name), "no key %s", key->name);
        for (const char *const *choice = key->choices; choice && *choice; choice++) {
            ck_assert_msg(has_word(page, ".Cm", *choice) || has_word(page, ".It Cm", *choice),
                          "no choice %s", *choice);
        }
        if (key->section) {
            check_documented(page, key->section);
        }
    }
}

START_TEST(every_key_is_documented) {
    check_documented(cli_ok("cat \"$ROOT/man/mmadapt-job.5\"").out, &job_section);
}

static void check_report_keys(const char *page, const char *json) {
    for (const char *end = strstr(json, "\": "); end; end = strstr(end + 1, "\": ")) {
        const char *start = end;
        while (start[-1] != '"') {
            start--;
        }
        const char *key = cli_format("%.*s", (int)(end - start), start);
        ck_assert_msg(has_word(page, ".It Li", key) || has_word(page, ".Li", key), "no %s", key);
    }
}

START_TEST(every_report_key_is_documented) {
    cli_ok("mmadapt generate square -n 3 -o a.msh");
    cli_ok("mmadapt a.msh -s 'metric={type: hessian, u: x^4}' --report r.json");
    check_report_keys(cli_ok("cat \"$ROOT/man/mmadapt.1\"").out,
                      cli_ok("sed '/^  \"job\"/,/^  }/d; /^  \"timing\"/,$d' r.json").out);
}

static void check_completed(const char *offered, const char *name, const Key *key) {
    ASSERT_HOLDS(offered, cli_format("\n%s=\n", name));
    if (key->choices) {
        const char *values = offers(cli_format("-s %s =", name));
        for (const char *const *choice = key->choices; *choice; choice++) {
            ASSERT_HOLDS(values, cli_format("\n%s\n", *choice));
        }
    }
}

START_TEST(every_key_is_completed) {
    const char *offered = offers("-s ''");
    for (const Key *key = job_section.keys; key->name; key++) {
        if (!key->section) {
            check_completed(offered, key->name, key);
            continue;
        }
        for (const Key *inner = key->section->keys; inner->name; inner++) {
            check_completed(offered, cli_format("%s.%s", key->name, inner->name), inner);
        }
    }
}

START_TEST(commands_kinds_and_files_are_completed) {
    cli_ok("touch 'q a.msh' q.txt");
    ck_assert_str_eq(offers("q"), "\nquality\nq a.msh\n");
    ck_assert_str_eq(offers("generate cr"), "\ncrisscross\n");
    ck_assert_str_eq(offers("a.msh --format = msh"), "\nmsh22\nmsh41\n");
    ck_assert_str_eq(offers("a.msh --report q."), "\nq.txt\n");
}

START_TEST(the_examples_of_help_run) {
    cli_ok("mmadapt generate square -n 4 -o in.msh && touch job.yaml");
    const char *examples = cli_ok("mmadapt %s --help | sed -n '/^Examples:/,/^$/p' | sed 1d",
                                  _i == COMMAND_ADAPT ? "" : command_names[_i])
                               .out;
    ASSERT_HOLDS(examples, "  mmadapt ");
    cli_ok("set -e\n%s", examples);
}

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_loop_test(tests, every_option_is_documented_and_completed, 0, COMMAND_COUNT);
    tcase_add_test(tests, every_key_is_documented);
    tcase_add_test(tests, every_report_key_is_documented);
    tcase_add_test(tests, every_key_is_completed);
    tcase_add_test(tests, commands_kinds_and_files_are_completed);
    tcase_add_loop_test(tests, the_examples_of_help_run, 0, COMMAND_COUNT);
}
