/* Values that are one scalar, or one section. */
#include "job/values.h"

#include "base/number.h"
#include "base/spelling.h"

#include <math.h>

static Status need_scalar(const Reader *reader, const Node *node, const char *what) {
    if (!node_is_scalar(node)) {
        return READ_FAIL(reader, node, "'%s' is a %s; give %s", reader->name,
                         node->kind == NODE_LIST ? "list" : "map", what);
    }
    if (!node->text[0]) {
        return READ_FAIL(reader, node, "'%s' has no value; give %s, or remove the key",
                         reader->name, what);
    }
    return STATUS_OK;
}

static Status read_expression(const Reader *reader, const Key *key, const Node *node, void *value) {
    (void)key;
    TRY(need_scalar(reader, node, "an expression"));
    Job *job = reader->job;
    if (expr_parse(node->text, job->constants, &job->pool, value, reader->log) != STATUS_OK) {
        log_place(reader->log, "%s", reader->name);
        return reader_place(reader, node);
    }
    return STATUS_OK;
}

static Node *write_expression(const Writer *writer, const Key *key, const void *value) {
    (void)key;
    const Expr *expr = *(const Expr *const *)value;
    return expr ? node_string(writer->pool, expr_text(expr)) : NULL;
}

const ValueType value_expression = {read_expression, write_expression};

static Status evaluate(const Reader *reader, const Key *key, const Node *node, double *number) {
    const char *end = number_parse(node->text, number);
    if (end && !*end) {
        return STATUS_OK;
    }
    if (node_spells(node, ".inf")) {
        *number = INFINITY;
        return STATUS_OK;
    }
    if (end && *end == ',') {
        return READ_FAIL(reader, node, "'%s' is '%.80s'; write one number, with a decimal point",
                         reader->name, node->text);
    }
    const Expr *expr = NULL;
    const Status status = read_expression(reader, key, node, &expr);
    if (status == STATUS_OK && expr_constant(expr, number)) {
        return STATUS_OK;
    }
    if (key->word && !strpbrk(node->text, "+-*/^(")) {
        return READ_FAIL(reader, node, "'%s' is '%.80s'; give a number or '%s'", reader->name,
                         node->text, key->word);
    }
    TRY(status);
    return READ_FAIL(reader, node, "'%s' is '%.80s', which varies in space; give a constant",
                     reader->name, node->text);
}

static bool in_range(Range range, double number) {
    return isfinite(number) &&
           (!range.says || (number <= range.most &&
                            (range.above_least ? number > range.least : number >= range.least)));
}

static Status read_number(const Reader *reader, const Key *key, const Node *node, bool whole,
                          double *number) {
    TRY(need_scalar(reader, node, "a number"));
    if (key->word && node_spells(node, key->word)) {
        *number = key->word_value;
        return STATUS_OK;
    }
    TRY(evaluate(reader, key, node, number));
    if (key->word && isinf(*number) && *number == key->word_value) {
        return STATUS_OK;
    }
    if (!in_range(key->range, *number) || (whole && *number != floor(*number))) {
        return READ_FAIL(reader, node, "'%s' is %.80s; it must be %s%s%s", reader->name, node->text,
                         key->range.says ? key->range.says : "a finite number",
                         key->word ? ", or " : "", key->word ? key->word : "");
    }
    return STATUS_OK;
}

static Node *write_number(const Writer *writer, const Key *key, double number, bool whole) {
    if (!in_range(key->range, number)) {
        return key->word ? node_string(writer->pool, key->word) : NULL;
    }
    return whole ? node_integer(writer->pool, (int64_t)number) : node_number(writer->pool, number);
}

static Status read_real(const Reader *reader, const Key *key, const Node *node, void *value) {
    return read_number(reader, key, node, key->type == &value_whole_real, value);
}

static Node *write_real(const Writer *writer, const Key *key, const void *value) {
    return write_number(writer, key, *(const double *)value, key->type == &value_whole_real);
}

const ValueType value_real = {read_real, write_real};
const ValueType value_whole_real = {read_real, write_real};

static Status read_tolerance(const Reader *reader, const Key *key, const Node *node, void *value) {
    if (node_spells(node, "auto")) {
        *(double *)value = TOLERANCE_AUTO;
        return STATUS_OK;
    }
    return read_number(reader, key, node, false, value);
}

static Node *write_tolerance(const Writer *writer, const Key *key, const void *value) {
    const double tolerance = *(const double *)value;
    if (tolerance == TOLERANCE_AUTO) {
        return node_string(writer->pool, "auto");
    }
    return tolerance == 0 ? NULL : write_number(writer, key, tolerance, false);
}

const ValueType value_tolerance = {read_tolerance, write_tolerance};

/* The key's choices, if it has any, stand for 1, 2 and so on. */
static Status read_whole(const Reader *reader, const Key *key, const Node *node, void *value) {
    double number = key->choices ? value_find_choice(key->choices, node) + 1 : 0;
    if (number == 0) {
        TRY(read_number(reader, key, node, true, &number));
    }
    if (key->type == &value_int) {
        *(int *)value = (int)number;
    } else {
        *(Count *)value = (Count)number;
    }
    return STATUS_OK;
}

static Node *write_whole(const Writer *writer, const Key *key, const void *value) {
    const Count number = key->type == &value_int ? *(const int *)value : *(const Count *)value;
    return write_number(writer, key, (double)number, true);
}

const ValueType value_count = {read_whole, write_whole};
const ValueType value_int = {read_whole, write_whole};

int value_find_choice(const char *const *choices, const Node *node) {
    for (int i = 0; choices[i]; i++) {
        if (node_spells(node, choices[i])) {
            return i;
        }
    }
    return -1;
}

static Status read_boolean(const Reader *reader, const Key *key, const Node *node, void *value) {
    (void)key;
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", NULL};
    TRY(need_scalar(reader, node, "true or false"));
    const int word = value_find_choice(words, node);
    if (word < 0) {
        return READ_FAIL(reader, node, "'%s' is '%.80s'; give true or false", reader->name,
                         node->text);
    }
    *(bool *)value = word % 2;
    return STATUS_OK;
}

static Node *write_boolean(const Writer *writer, const Key *key, const void *value) {
    (void)key;
    return node_boolean(writer->pool, *(const bool *)value);
}

const ValueType value_boolean = {read_boolean, write_boolean};

static Status read_choice(const Reader *reader, const Key *key, const Node *node, void *value) {
    const char *listed = choices_listed(reader->scratch, key->choices, ~0U);
    TRY(need_scalar(reader, node, listed));
    const int choice = value_find_choice(key->choices, node);
    if (choice >= 0) {
        memcpy(value, &choice, sizeof choice);
        return STATUS_OK;
    }
    Spelling spelling = spelling_of(node->text);
    for (int i = 0; key->choices[i]; i++) {
        spelling_offer(&spelling, key->choices[i]);
    }
    if (spelling.nearest) {
        return READ_FAIL(reader, node, "unknown %s '%.80s'; did you mean '%s'? It can be %s",
                         reader->name, node->text, spelling.nearest, listed);
    }
    return READ_FAIL(reader, node, "unknown %s '%.80s'; choose %s", reader->name, node->text,
                     listed);
}

static Node *write_choice(const Writer *writer, const Key *key, const void *value) {
    int choice = 0;
    memcpy(&choice, value, sizeof choice);
    return key->choices[choice] ? node_string(writer->pool, key->choices[choice]) : NULL;
}

const ValueType value_choice = {read_choice, write_choice};

static Status read_text(const Reader *reader, const Key *key, const Node *node, void *value) {
    (void)key;
    TRY(need_scalar(reader, node, "a name"));
    *(const char **)value = pool_format(&reader->job->pool, "%s", node->text);
    return STATUS_OK;
}

static Node *write_text(const Writer *writer, const Key *key, const void *value) {
    (void)key;
    const char *text = *(const char *const *)value;
    return text ? node_string(writer->pool, text) : NULL;
}

const ValueType value_text = {read_text, write_text};

static bool is_relative(const char *path) {
    return path[0] != '/' && strcmp(path, "-") != 0;
}

static Status read_path(const Reader *reader, const Key *key, const Node *node, void *value) {
    (void)key;
    TRY(need_scalar(reader, node, "a file's name"));
    const char *directory = is_relative(node->text) ? node->origin->directory : "";
    *(const char **)value = pool_format(&reader->job->pool, "%s%s", directory, node->text);
    return STATUS_OK;
}

static Node *write_path(const Writer *writer, const Key *key, const void *value) {
    const char *path = *(const char *const *)value;
    if (path && writer->directory && is_relative(path)) {
        path = pool_format(writer->pool, "%s/%s", writer->directory, path);
    }
    return write_text(writer, key, &path);
}

const ValueType value_path = {read_path, write_path};

static Status read_section(const Reader *reader, const Key *key, const Node *node, void *value) {
    return section_read(reader, key->section, node, value);
}

static Node *write_section(const Writer *writer, const Key *key, const void *value) {
    return section_write(writer, key->section, value);
}

const ValueType value_section = {read_section, write_section};
