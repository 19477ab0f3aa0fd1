/* Values that are lists, or that may take one of several forms. */
#include "expr/scan.h"
#include "job/values.h"

typedef struct {
    const Reader *reader;
    const Key *key;
    const Node *map;
    bool *begun; /* [entry of the map] */
    Constant *items;
    Constants *constants;
} Definitions;

static Status define_constant(const Definitions *all, const Node *entry, Count place);

/* A constant may use those before it. One that `<<` merged in has no place in that order, so it may
 * use any, and any may use it. */
static Status define_merged_uses(const Definitions *all, const Node *entry) {
    const char *text = node_is_scalar(entry) ? entry->text : "";
    for (Token token = token_scan(text); token.kind != TOKEN_END;
         token = token_scan(token.start + token.length)) {
        Count place = 0;
        FOR_CHILDREN (other, all->map) {
            if ((entry->merged || other->merged) && token_is(token, other->key)) {
                TRY(define_constant(all, other, place));
            }
            place++;
        }
    }
    return STATUS_OK;
}

static Status define_constant(const Definitions *all, const Node *entry, Count place) {
    if (all->begun[place]) {
        return STATUS_OK;
    }
    all->begun[place] = true;
    TRY(define_merged_uses(all, entry));
    Reader inner = *all->reader;
    inner.name = pool_format(inner.scratch, "constants.%.80s", entry->key);
    if (expr_check_name(entry->key, inner.log) != STATUS_OK) {
        return reader_place(all->reader, entry);
    }
    Constant *item = &all->items[all->constants->count];
    TRY(value_real.read(&inner, all->key, entry, &item->value));
    item->name = pool_format(&inner.job->pool, "%s", entry->key);
    all->constants->count++;
    return STATUS_OK;
}

static Status read_constants(const Reader *reader, const Key *key, const Node *node, void *value) {
    if (node->kind != NODE_MAP && !node_is_blank(node)) {
        return READ_FAIL(reader, node, "'constants' must be a map; write it as {R: 30}");
    }
    Constant *items = POOL_NEW(&reader->job->pool, Constant, node->count);
    const Definitions all = {reader, key,  node, POOL_NEW(reader->scratch, bool, node->count),
                             items,  value};
    *all.constants = (Constants){items, 0};
    Count place = 0;
    FOR_CHILDREN (entry, node) {
        TRY(define_constant(&all, entry, place++));
    }
    return STATUS_OK;
}

static Node *write_constants(const Writer *writer, const Key *key, const void *value) {
    (void)key;
    const Constants *constants = value;
    Node *map = node_new(writer->pool, NODE_MAP);
    for (Count i = 0; i < constants->count; i++) {
        node_add(map, constants->items[i].name,
                 node_number(writer->pool, constants->items[i].value));
    }
    return map;
}

const ValueType value_constants = {read_constants, write_constants};

/* A list of `least` to `most` values, `size` bytes apart. One value needs no brackets. */
typedef struct {
    const ValueType *type;
    size_t size;
    Count least, most;
    const char *says; /* Completes "must be". */
} ListShape;

static Count list_length(const Node *node) {
    return node->kind == NODE_LIST ? node->count : 1;
}

static const Node *list_first(const Node *node) {
    return node->kind == NODE_LIST ? node->first : node;
}

static Status read_list(const Reader *reader, const Key *key, const Node *node, ListShape shape,
                        void *values) {
    const Count count = list_length(node);
    if (count < shape.least || count > shape.most) {
        return READ_FAIL(reader, node, "'%s' has %td value%s; it must be %s", reader->name, count,
                         count == 1 ? "" : "s", shape.says);
    }
    const Node *item = list_first(node);
    for (Count i = 0; i < count; i++, item = item->next) {
        TRY(shape.type->read(reader, key, item, (char *)values + (size_t)i * shape.size));
    }
    return STATUS_OK;
}

static Node *write_list(const Writer *writer, const Key *key, const ValueType *type, size_t size,
                        const void *values, Count count) {
    Node *list = node_new(writer->pool, NODE_LIST);
    for (Count i = 0; i < count; i++) {
        node_add(list, NULL, type->write(writer, key, (const char *)values + (size_t)i * size));
    }
    return count > 0 ? list : NULL;
}

/* Checks the parameters read so far, so that an error gets the line of the one at fault. The
 * warnings wait until all are known. */
static Status check_functional(const Reader *reader, const Node *node) {
    Log log = {0};
    const Status status = functional_check(&reader->job->functional, 0, &log);
    log_free(&log);
    return status == STATUS_OK ? STATUS_OK : READ_FAIL(reader, node, "%s", log.error);
}

static Status read_theta(const Reader *reader, const Key *key, const Node *node, void *value) {
    static const ListShape one = {&value_real, sizeof(double), 1, 1, "one number for huang"};
    static const ListShape four = {&value_real, sizeof(double), 4, 4,
                                   "a list of four numbers for huang-russell"};
    Functional *functional = value;
    TRY(read_list(reader, key, node, functional->kind == FUNCTIONAL_HUANG ? one : four,
                  functional->theta));
    return check_functional(reader, node);
}

static Node *write_theta(const Writer *writer, const Key *key, const void *value) {
    const Functional *functional = value;
    return functional->kind == FUNCTIONAL_HUANG
               ? value_real.write(writer, key, functional->theta)
               : write_list(writer, key, &value_real, sizeof(double), functional->theta, 4);
}

const ValueType value_theta = {read_theta, write_theta};

static Status read_parameter(const Reader *reader, const Key *key, const Node *node, void *value) {
    TRY(value_real.read(reader, key, node, value));
    return check_functional(reader, node);
}

static Node *write_parameter(const Writer *writer, const Key *key, const void *value) {
    return value_real.write(writer, key, value);
}

const ValueType value_parameter = {read_parameter, write_parameter};

/* `auto` is left for the end, when the metric is known. */
static Status read_reference(const Reader *reader, const Key *key, const Node *node, void *value) {
    JobReference *reference = value;
    if (node_is_scalar(node) && strpbrk(node->text, "./")) {
        reference->kind = REFERENCE_FILE;
        return value_path.read(reader, key, node, &reference->file);
    }
    if (value_choice.read(reader, key, node, &reference->kind) != STATUS_OK) {
        return FAIL(reader->log, STATUS_USAGE, "%s, or a mesh file's name", reader->log->error);
    }
    return STATUS_OK;
}

static Node *write_reference(const Writer *writer, const Key *key, const void *value) {
    const JobReference *reference = value;
    return reference->file ? value_path.write(writer, key, &reference->file)
                           : value_choice.write(writer, key, &reference->kind);
}

const ValueType value_reference = {read_reference, write_reference};

static Status read_metrics(const Reader *reader, const Key *key, const Node *node, void *value) {
    Job *job = value;
    void *items = NULL;
    TRY(section_read_list(reader, key->section, node, &items, &job->metric_count));
    job->metrics = items;
    return STATUS_OK;
}

static Node *write_metrics(const Writer *writer, const Key *key, const void *value) {
    const Job *job = value;
    Node *list = section_write_list(writer, key->section, job->metrics, job->metric_count);
    return list->count == 1 ? list->first : list;
}

const ValueType value_metrics = {read_metrics, write_metrics};

static Status read_matrix(const Reader *reader, const Key *key, const Node *node,
                          MetricSource *source) {
    static const char says[] = "a square matrix of up to three rows, such as [[4, 0], [0, 1]]";
    if (node->count < 1 || node->count > 3) {
        return READ_FAIL(reader, node, "'%s' has %td rows; it must be %s", reader->name,
                         node->count, says);
    }
    const ListShape shape = {&value_expression, sizeof(Expr *), node->count, node->count, says};
    Reader inner = *reader;
    FOR_CHILDREN (row, node) {
        inner.name = pool_format(reader->scratch, "%s.%d", reader->name, source->size);
        TRY(read_list(&inner, key, row, shape, source->expr[source->size++]));
    }
    return STATUS_OK;
}

/* Whether the text could be the name of a field or of its file. */
static bool is_one_word(const char *text) {
    return text[0] && !strpbrk(text, " +*^()<>=,") && !strchr("0123456789-", text[0]);
}

static Status read_source(const Reader *reader, const Key *key, const Node *node, void *value) {
    MetricOptions *entry = value;
    if (node->kind == NODE_MAP) {
        return section_read(reader, key->section, node, &entry->source.request);
    }
    if (node->kind == NODE_LIST && entry->type == METRIC_TENSOR) {
        return read_matrix(reader, key, node, &entry->source);
    }
    entry->source.size = 1;
    const Status status = value_expression.read(reader, key, node, entry->source.expr[0]);
    if (status != STATUS_OK && node_is_scalar(node) && is_one_word(node->text)) {
        log_error(reader->log, "%s (a field is written {%s: %.80s})", reader->log->error,
                  strchr(node->text, '.') ? "file" : "name", node->text);
    }
    return status;
}

static Node *write_source(const Writer *writer, const Key *key, const void *value) {
    const MetricSource *source = &((const MetricOptions *)value)->source;
    if (source->size == 0) {
        return section_write(writer, key->section, &source->request);
    }
    if (source->size == 1) {
        return value_expression.write(writer, key, source->expr[0]);
    }
    Node *matrix = node_new(writer->pool, NODE_LIST);
    for (int row = 0; row < source->size; row++) {
        node_add(matrix, NULL,
                 write_list(writer, key, &value_expression, sizeof(Expr *), source->expr[row],
                            source->size));
    }
    return matrix;
}

const ValueType value_source = {read_source, write_source};

static Status read_alpha(const Reader *reader, const Key *key, const Node *node, void *value) {
    MetricOptions *entry = value;
    const int rule = value_find_choice(key->choices, node);
    entry->alpha_rule = rule < 0 ? ALPHA_NUMBER : (AlphaRule)rule;
    if (rule < 0 && value_real.read(reader, key, node, &entry->alpha) != STATUS_OK) {
        return READ_FAIL(reader, node, "'%s' is %.80s; it must be auto, hkr15 or a number above 0",
                         reader->name, node_is_scalar(node) ? node->text : "not one value");
    }
    return STATUS_OK;
}

static Node *write_alpha(const Writer *writer, const Key *key, const void *value) {
    const MetricOptions *entry = value;
    return entry->alpha_rule == ALPHA_NUMBER ? value_real.write(writer, key, &entry->alpha)
                                             : value_choice.write(writer, key, &entry->alpha_rule);
}

const ValueType value_alpha = {read_alpha, write_alpha};

static Status read_rules(const Reader *reader, const Key *key, const Node *node, void *value) {
    Job *job = value;
    void *items = NULL;
    TRY(section_read_list(reader, key->section, node, &items, &job->boundary.rule_count));
    job->rules = items;
    BoundaryRule *rules = POOL_NEW(&job->pool, BoundaryRule, job->boundary.rule_count);
    for (Count i = 0; i < job->boundary.rule_count; i++) {
        rules[i] = job->rules[i].rule;
    }
    job->boundary.rules = rules;
    return STATUS_OK;
}

static Node *write_rules(const Writer *writer, const Key *key, const void *value) {
    const Job *job = value;
    return section_write_list(writer, key->section, job->rules, job->boundary.rule_count);
}

const ValueType value_rules = {read_rules, write_rules};

static Status read_groups(const Reader *reader, const Key *key, const Node *node, void *value) {
    static const ListShape shape = {&value_text, sizeof(char *), 1, PTRDIFF_MAX,
                                    "a name, a tag or a list of them"};
    BoundaryRule *rule = value;
    rule->group_count = list_length(node);
    const char **groups = POOL_NEW(&reader->job->pool, const char *, rule->group_count);
    rule->groups = groups;
    return read_list(reader, key, node, shape, groups);
}

static Node *write_groups(const Writer *writer, const Key *key, const void *value) {
    const BoundaryRule *rule = value;
    Node *list =
        write_list(writer, key, &value_text, sizeof(char *), rule->groups, rule->group_count);
    return list && list->count == 1 ? list->first : list;
}

const ValueType value_groups = {read_groups, write_groups};

static Status read_near(const Reader *reader, const Key *key, const Node *node, void *value) {
    static const ListShape shape = {&value_real, sizeof(double), 1, 3, "a point, such as [1, 0]"};
    BoundaryRule *rule = value;
    rule->near_count = (int)list_length(node);
    return read_list(reader, key, node, shape, rule->near);
}

static Node *write_near(const Writer *writer, const Key *key, const void *value) {
    const BoundaryRule *rule = value;
    return write_list(writer, key, &value_real, sizeof(double), rule->near, rule->near_count);
}

const ValueType value_near = {read_near, write_near};

static Status read_displacement(const Reader *reader, const Key *key, const Node *node,
                                void *value) {
    static const ListShape shape = {&value_expression, sizeof(Expr *), 1, 3,
                                    "an expression for each coordinate, or a field"};
    FieldRule *entry = value;
    if (node->kind == NODE_MAP) {
        return section_read(reader, key->section, node, &entry->displacement);
    }
    entry->rule.displacement_count = (int)list_length(node);
    return read_list(reader, key, node, shape, entry->rule.displacement);
}

static Node *write_displacement(const Writer *writer, const Key *key, const void *value) {
    const FieldRule *entry = value;
    return entry->rule.displacement_count == 0
               ? section_write(writer, key->section, &entry->displacement)
               : write_list(writer, key, &value_expression, sizeof(Expr *),
                            entry->rule.displacement, entry->rule.displacement_count);
}

const ValueType value_displacement = {read_displacement, write_displacement};

static Status read_files(const Reader *reader, const Key *key, const Node *node, void *value) {
    TransferOptions *options = value;
    void *items = NULL;
    Count count = 0;
    TRY(section_read_list(reader, key->section, node, &items, &count));
    options->files = items;
    options->file_count = (int)count;
    return STATUS_OK;
}

static Node *write_files(const Writer *writer, const Key *key, const void *value) {
    const TransferOptions *options = value;
    return section_write_list(writer, key->section, options->files, options->file_count);
}

const ValueType value_files = {read_files, write_files};

static Status read_transfer_rules(const Reader *reader, const Key *key, const Node *node,
                                  void *value) {
    TransferOptions *options = value;
    void *items = NULL;
    Count count = 0;
    TRY(section_read_list(reader, key->section, node, &items, &count));
    options->rules = items;
    options->rule_count = (int)count;
    return STATUS_OK;
}

static Node *write_transfer_rules(const Writer *writer, const Key *key, const void *value) {
    const TransferOptions *options = value;
    return section_write_list(writer, key->section, options->rules, options->rule_count);
}

const ValueType value_transfer_rules = {read_transfer_rules, write_transfer_rules};
