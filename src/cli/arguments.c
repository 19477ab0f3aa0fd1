#include "cli/arguments.h"

#include "base/number.h"
#include "base/spelling.h"

#include <stdlib.h>
#include <unistd.h>

typedef struct {
    Arguments *arguments;
    char *const *words;
    int count, next;
    const char **operands; /* The words that are no option. */
    int operand_count;
    Log *log;
} Scanner;

static Status unknown_option(const char *word, Log *log) {
    char name[64];
    snprintf(name, sizeof name, "%s%.*s", word[1] == '-' ? "" : "-", (int)strcspn(word, "="), word);
    Spelling spelling = spelling_of(name);
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        spelling_offer(&spelling, option_name(id));
    }
    if (spelling.nearest && strlen(name) > 3) {
        return FAIL(log, STATUS_USAGE, "unknown option '%s'; did you mean %s?", word,
                    spelling.nearest);
    }
    return FAIL(log, STATUS_USAGE, "unknown option '%s'; see mmadapt --help", word);
}

/* The option that a word names, up to any equals sign, or OPTION_COUNT. */
static OptionId find_long(const char *word) {
    const size_t length = strcspn(word, "=");
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const char *name = option_table[id].name;
        if (name && strlen(name) == length && strncmp(name, word, length) == 0) {
            return id;
        }
    }
    return OPTION_COUNT;
}

static OptionId find_letter(char letter) {
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        if (option_table[id].brief && option_table[id].brief[1] == letter) {
            return id;
        }
    }
    return OPTION_COUNT;
}

/* So that `-o --report r.json` makes no file called --report, while `--map -x` is a map. */
static bool is_option(const char *word) {
    return find_long(word) < OPTION_COUNT ||
           (word[0] == '-' && strlen(word) == 2 && find_letter(word[1]) < OPTION_COUNT);
}

static bool is_job(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0);
}

/* `value` is the one attached to the option, or NULL. */
static Status take(Scanner *scanner, OptionId id, const char *value) {
    Arguments *arguments = scanner->arguments;
    const char *wanted = option_table[id].value;
    if (!wanted && value) {
        return FAIL(scanner->log, STATUS_USAGE, "%s takes no value; remove '=%s'", option_name(id),
                    value);
    }
    if (wanted && !value && scanner->next < scanner->count &&
        !is_option(scanner->words[scanner->next])) {
        value = scanner->words[scanner->next++];
    }
    if (wanted && (!value || !value[0])) {
        return FAIL(scanner->log, STATUS_USAGE, "%s needs a value; write %s %s", option_name(id),
                    option_name(id), wanted);
    }
    if (wanted && strcmp(wanted, "FILE") == 0 && is_job(value)) {
        return FAIL(scanner->log, STATUS_USAGE,
                    "%s would write over a job, %s; give it a file's name of its own",
                    option_name(id), value);
    }
    arguments->given[id] = value ? value : "";
    if (id == OPTION_SET) {
        arguments->settings[arguments->setting_count++] = value;
    }
    return STATUS_OK;
}

static Status scan_long(Scanner *scanner, const char *word) {
    const OptionId id = find_long(word);
    const char *equals = strchr(word, '=');
    return id == OPTION_COUNT ? unknown_option(word, scanner->log)
                              : take(scanner, id, equals ? equals + 1 : NULL);
}

/* Letters may share a dash, and the last may have its value attached: -qj2. */
static Status scan_letters(Scanner *scanner, const char *word) {
    char doubled[32];
    snprintf(doubled, sizeof doubled, "-%s", word);
    if (is_option(doubled)) { /* -output would otherwise write a file called utput. */
        return unknown_option(word, scanner->log);
    }
    for (const char *c = word + 1; *c; c++) {
        const OptionId id = find_letter(*c);
        if (id == OPTION_COUNT) {
            return unknown_option(word, scanner->log);
        }
        if (option_table[id].value) {
            return take(scanner, id, c[1] ? c + 1 + (c[1] == '=') : NULL);
        }
        TRY(take(scanner, id, NULL));
    }
    return STATUS_OK;
}

static Status scan(Scanner *scanner) {
    bool options_over = false;
    while (scanner->next < scanner->count) {
        const char *word = scanner->words[scanner->next++];
        if (options_over || word[0] != '-' || !word[1]) {
            scanner->operands[scanner->operand_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            options_over = true;
        } else {
            TRY(word[1] == '-' ? scan_long(scanner, word) : scan_letters(scanner, word));
        }
    }
    return STATUS_OK;
}

static Command command_named(const char *word) {
    for (Command command = COMMAND_ADAPT + 1; command < COMMAND_COUNT; command++) {
        if (strcmp(word, command_names[command]) == 0) {
            return command;
        }
    }
    return COMMAND_ADAPT;
}

/* A first word with no dot and no slash that names no file was meant for a command. */
static Status check_first_word(const char *word, Log *log) {
    if (strpbrk(word, "./") || strcmp(word, "-") == 0 || access(word, F_OK) == 0) {
        return STATUS_OK;
    }
    Spelling spelling = spelling_of(word);
    for (Command command = COMMAND_ADAPT + 1; command < COMMAND_COUNT; command++) {
        spelling_offer(&spelling, command_names[command]);
    }
    if (spelling.nearest) {
        return FAIL(log, STATUS_USAGE, "unknown command '%s'; did you mean '%s'?", word,
                    spelling.nearest);
    }
    return FAIL(log, STATUS_USAGE,
                "'%s' is neither a file nor a command; to adapt, write mmadapt MESH JOB.yaml, or "
                "see mmadapt --help",
                word);
}

static Status take_operand(Arguments *arguments, const char *word, Log *log) {
    if (!word[0]) {
        return FAIL(log, STATUS_USAGE, "an argument is empty; give a file's name");
    }
    if (is_job(word) && !command_takes(arguments->command, OPTION_SET)) {
        return FAIL(log, STATUS_USAGE, "%s: '%s' takes no job; remove it", word,
                    command_names[arguments->command]);
    }
    const char **slot = is_job(word) ? &arguments->job : &arguments->mesh;
    if (*slot) {
        return FAIL(log, STATUS_USAGE, "both '%s' and '%s' are given; %s", *slot, word,
                    is_job(word)        ? "give one job"
                    : strchr(word, '=') ? "put -s before each KEY=VALUE"
                                        : "give one input, name the output with -o, and end a "
                                          "job's name in .yaml");
    }
    *slot = word;
    return STATUS_OK;
}

/* Leaves the number alone when the option is not given. */
static Status take_integer(const Arguments *arguments, OptionId id, int64_t least, int64_t most,
                           int64_t *number, Log *log) {
    const char *text = arguments->given[id];
    if (!text) {
        return STATUS_OK;
    }
    const char *end = number_parse_integer(text, number);
    if (!end || *end || *number < least || *number > most) {
        return FAIL(log, STATUS_USAGE, "%s is '%s'; give a whole number from %lld to %lld",
                    option_name(id), text, (long long)least, (long long)most);
    }
    return STATUS_OK;
}

static Status take_generate(Arguments *arguments, Log *log) {
    GenerateOptions *options = &arguments->generate;
    if (!arguments->mesh || !arguments->given[OPTION_DIVISIONS]) {
        return FAIL(log, STATUS_USAGE,
                    "'generate' needs %s; write mmadapt generate square -n 20 -o out.msh",
                    arguments->mesh ? "-n" : "a kind of mesh");
    }
    TRY(generate_kind(arguments->mesh, &options->kind, log));
    int64_t n = 0;
    int64_t seed = 1;
    TRY(take_integer(arguments, OPTION_DIVISIONS, 1, INT32_MAX, &n, log));
    TRY(take_integer(arguments, OPTION_SEED, 0, 999999999999999999, &seed, log));
    options->n = n;
    options->seed = (uint64_t)seed;
    options->map = arguments->given[OPTION_MAP];
    const char *jitter = arguments->given[OPTION_JITTER];
    const char *end = jitter ? number_parse(jitter, &options->jitter) : "";
    if (!end || *end || !isfinite(options->jitter) || options->jitter < 0) {
        return FAIL(log, STATUS_USAGE, "--jitter is '%s'; give a fraction of a cell, such as 0.2",
                    jitter);
    }
    return STATUS_OK;
}

static Status take_format(Arguments *arguments, Log *log) {
    const char *const *given = arguments->given;
    if (given[OPTION_BINARY] && given[OPTION_TEXT]) {
        return FAIL(log, STATUS_USAGE, "both --binary and --text are given; keep one");
    }
    arguments->format.name = given[OPTION_FORMAT];
    if (given[OPTION_BINARY] || given[OPTION_TEXT]) {
        arguments->format.encoding = given[OPTION_BINARY] ? ENCODING_BINARY : ENCODING_TEXT;
    }
    return format_check_request(arguments->format, log);
}

static Status take_options(Arguments *arguments, Log *log) {
    const Command command = arguments->command;
    const char *const *given = arguments->given;
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        if (given[id] && !command_takes(command, id)) {
            return command == COMMAND_ADAPT
                       ? FAIL(log, STATUS_USAGE, "%s is an option of 'generate'; remove it",
                              option_name(id))
                       : FAIL(log, STATUS_USAGE, "'%s' takes no %s; see mmadapt %s --help",
                              command_names[command], option_name(id), command_names[command]);
        }
    }
    TRY(take_format(arguments, log));
    int64_t threads = 0;
    TRY(take_integer(arguments, OPTION_THREADS, 1, MAX_THREADS, &threads, log));
    arguments->threads = (int)threads;

    if (command == COMMAND_GENERATE) {
        TRY(take_generate(arguments, log));
    }
    if (command == COMMAND_CONVERT && !arguments->mesh) {
        return FAIL(log, STATUS_USAGE, "'convert' needs a mesh; write mmadapt convert IN -o OUT");
    }
    if ((command == COMMAND_CONVERT || command == COMMAND_GENERATE) && !given[OPTION_OUTPUT]) {
        return FAIL(log, STATUS_USAGE, "'%s' needs an output; add -o FILE", command_names[command]);
    }
    return STATUS_OK;
}

static Status interpret(Scanner *scanner) {
    Arguments *arguments = scanner->arguments;
    TRY(scan(scanner));
    const char *first = scanner->operand_count > 0 ? scanner->operands[0] : NULL;
    arguments->command = first ? command_named(first) : COMMAND_ADAPT;
    if (arguments->given[OPTION_HELP] || arguments->given[OPTION_VERSION]) {
        return STATUS_OK;
    }
    if (first && first[0] && arguments->command == COMMAND_ADAPT) {
        TRY(check_first_word(first, scanner->log));
    }
    for (int i = arguments->command != COMMAND_ADAPT; i < scanner->operand_count; i++) {
        TRY(take_operand(arguments, scanner->operands[i], scanner->log));
    }
    return take_options(arguments, scanner->log);
}

Status arguments_parse(Arguments *arguments, int count, char *const *words, Log *log) {
    *arguments = (Arguments){.settings = NEW(const char *, count)};
    Scanner scanner = {arguments, words, count, 1, NEW(const char *, count), 0, log};
    const Status status = interpret(&scanner);
    free(scanner.operands);
    return status;
}

void arguments_free(Arguments *arguments) {
    free(arguments->settings);
    *arguments = (Arguments){0};
}
