#include "support/cli.h"

#include "base/memory.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#include <yaml.h>

static Pool pool;
static char root[PATH_MAX];
static char *scratch;

static void enter(void) {
    ck_assert_ptr_nonnull(getcwd(root, sizeof root));
    const char *given = getenv("MMADAPT");
    const char *program = given ? given : cli_format("%s/build/mmadapt", root);
    const char *temporary = getenv("TMPDIR");
    scratch = pool_format(&pool, "%s/mmadapt-test-XXXXXX", temporary ? temporary : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(scratch));
    ck_assert_int_eq(chdir(scratch), 0);
    ck_assert_int_eq(symlink(program, "mmadapt"), 0);
    ck_assert_int_eq(mkdir("work", 0700), 0);
    ck_assert_int_eq(chdir("work"), 0);
    setenv("PATH", cli_format("%s:%s", scratch, getenv("PATH")), 1);
    setenv("ROOT", root, 1);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void leave(void) {
    ck_assert_int_eq(chdir(root), 0);
    ck_assert_int_eq(nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS), 0);
    pool_free(&pool);
}

void cli_fixture(TCase *tests) {
    tcase_add_checked_fixture(tests, enter, leave);
}

#define FORMAT_TEXT(text, format)                                                                  \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        const int length = vasprintf(&(text), format, arguments);                                  \
        va_end(arguments);                                                                         \
        ck_assert_int_ge(length, 0);                                                               \
        pool_adopt(&pool, text);                                                                   \
    } while (0)

const char *cli_format(const char *format, ...) {
    char *text = NULL;
    FORMAT_TEXT(text, format);
    return text;
}

static Outcome run(char *command) {
    const char *out = cli_format("%s/out", scratch);
    const char *err = cli_format("%s/err", scratch);
    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_addopen(&streams, 0, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&streams, 1, out, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_addopen(&streams, 2, err, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    char *const arguments[] = {"sh", "-c", command, NULL};
    pid_t child = 0;
    ck_assert_int_eq(posix_spawn(&child, "/bin/sh", &streams, NULL, arguments, environ), 0);
    posix_spawn_file_actions_destroy(&streams);
    int status = 0;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return (Outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     cli_read(out), cli_read(err)};
}

static Outcome run_expecting(int status, char *command) {
    const Outcome outcome = run(command);
    ck_assert_msg(outcome.status == status, "`%.1000s` in %s/work exits with %d, not %d: %.2000s",
                  command, scratch, outcome.status, status, outcome.err);
    return outcome;
}

Outcome cli_run(const char *format, ...) {
    char *command = NULL;
    FORMAT_TEXT(command, format);
    return run(command);
}

Outcome cli_ok(const char *format, ...) {
    char *command = NULL;
    FORMAT_TEXT(command, format);
    return run_expecting(0, command);
}

Outcome cli_fails(int status, const char *words, const char *format, ...) {
    static const char warning[] = "mmadapt: warning: ";
    char *command = NULL;
    FORMAT_TEXT(command, format);
    const Outcome outcome = run_expecting(status, command);
    const char *line = outcome.err;
    while (strncmp(line, warning, strlen(warning)) == 0 && strchr(line, '\n')) {
        line = strchr(line, '\n') + 1;
    }
    const char *end = strchr(line, '\n');
    ck_assert_msg(strstr(line, "mmadapt: ") == line && end && !end[1] && strstr(line, words),
                  "`%.1000s` should say '%s' in one line: %.2000s", command, words, outcome.err);
    return outcome;
}

void cli_assert_holds(const char *text, const char *words, const char *file, int line) {
    ck_assert_msg(strstr(text, words), "%s:%d: no '%s' in: %.3000s", file, line, words, text);
}

void cli_write_bytes(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    ck_assert_msg(file, "cannot write %s", path);
    const size_t written = fwrite(bytes, 1, size, file);
    ck_assert_int_eq(fclose(file), 0);
    ck_assert_uint_eq(written, size);
}

void cli_write(const char *path, const char *text) {
    cli_write_bytes(path, text, strlen(text));
}

static const char *read_bytes(const char *path, size_t *size) {
    struct stat status;
    ck_assert_msg(stat(path, &status) == 0, "there is no %s", path);
    char *bytes = POOL_NEW(&pool, char, status.st_size + 1);
    FILE *file = fopen(path, "rb");
    ck_assert_msg(file, "cannot read %s", path);
    *size = fread(bytes, 1, (size_t)status.st_size, file);
    fclose(file);
    return bytes;
}

const char *cli_read(const char *path) {
    size_t size = 0;
    return read_bytes(path, &size);
}

bool cli_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool cli_same_files(const char *path, const char *other) {
    size_t size = 0;
    size_t other_size = 0;
    const char *bytes = read_bytes(path, &size);
    const char *other_bytes = read_bytes(other, &other_size);
    return size == other_size && memcmp(bytes, other_bytes, size) == 0;
}

static Count list_length(const yaml_node_t *list) {
    return list->data.sequence.items.top - list->data.sequence.items.start;
}

static yaml_node_t *child_of(yaml_document_t *document, const yaml_node_t *node, const char *name) {
    if (node->type == YAML_SEQUENCE_NODE) {
        const Count i = strtol(name, NULL, 10);
        return i < list_length(node)
                   ? yaml_document_get_node(document, node->data.sequence.items.start[i])
                   : NULL;
    }
    if (node->type == YAML_MAPPING_NODE) {
        for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
             pair < node->data.mapping.pairs.top; pair++) {
            const yaml_node_t *key = yaml_document_get_node(document, pair->key);
            if (strcmp((const char *)key->data.scalar.value, name) == 0) {
                return yaml_document_get_node(document, pair->value);
            }
        }
    }
    return NULL;
}

typedef struct {
    bool found;
    const char *text; /* NULL unless it is a scalar. */
    Count count;      /* Negative unless it is a list. */
} Value;

/* JSON is YAML, so one reader serves reports and jobs. */
static Value look_up(const char *path, const char *key) {
    const char *text = cli_read(path);
    yaml_parser_t parser;
    yaml_document_t document;
    yaml_parser_initialize(&parser);
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    ck_assert_msg(yaml_parser_load(&parser, &document), "%s: %s", path, parser.problem);
    const yaml_node_t *node = yaml_document_get_root_node(&document);
    for (char *rest = pool_format(&pool, "%s", key); node && rest;) {
        node = child_of(&document, node, strsep(&rest, "."));
    }
    Value value = {node != NULL, NULL, -1};
    if (node && node->type == YAML_SCALAR_NODE) {
        value.text = cli_format("%s", (const char *)node->data.scalar.value);
    } else if (node && node->type == YAML_SEQUENCE_NODE) {
        value.count = list_length(node);
    }
    yaml_document_delete(&document);
    yaml_parser_delete(&parser);
    return value;
}

bool cli_has(const char *path, const char *key) {
    return look_up(path, key).found;
}

const char *cli_text(const char *path, const char *key) {
    const char *text = look_up(path, key).text;
    ck_assert_msg(text, "%s has no value at %s", path, key);
    return text;
}

double cli_number(const char *path, const char *key) {
    const char *text = cli_text(path, key);
    char *end = NULL;
    const double number = strtod(text, &end);
    ck_assert_msg(end > text && !*end, "%s has '%s' at %s, not a number", path, text, key);
    return number;
}

Count cli_count(const char *path, const char *key) {
    const Count count = look_up(path, key).count;
    ck_assert_msg(count >= 0, "%s has no list at %s", path, key);
    return count;
}
