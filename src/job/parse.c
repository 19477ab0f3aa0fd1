#include "job/parse.h"

#include "base/heap.h"
#include "base/text.h"

#include <yaml.h>

/* What stands in for a byte that is not UTF-8: harmless in a comment, and refused elsewhere. */
#define REPLACEMENT "\xef\xbf\xbd"
#define NO_BREAK_SPACE "\xc2\xa0"

typedef struct {
    const char *name;
    const Node *node;
} Anchor;

typedef struct {
    yaml_parser_t yaml;
    yaml_event_t event;
    Text text;
    const NodeOrigin *origin;
    Anchor *anchors;
    Count anchor_count, node_count, copied_bytes;
    Pool *pool;
    Log *log;
    Node **root;
    Status status;
} Parser;

#define PARSE_FAIL(parser, line, ...) (log_error((parser)->log, __VA_ARGS__), placed(parser, line))

static Status placed(Parser *parser, Count line) {
    const Node here = {.origin = parser->origin, .line = line};
    log_place(parser->log, "%s", node_place(parser->pool, &here));
    return STATUS_USAGE;
}

static Count event_line(const Parser *parser) {
    return (Count)parser->event.start_mark.line + 1;
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* Mends what editors and web pages leave: another code page, no-break spaces where YAML needs
 * spaces, and DOS's end-of-file mark. */
static Text cleaned(const char *text, Count size, Pool *pool) {
    Text clean = {POOL_NEW(pool, char, 3 * size + TEXT_PADDING), 0};
    size -= size > 0 && text[size - 1] == '\x1a';
    for (Count at = 0; at < size;) {
        const char *from = text + at;
        Count length = *from ? text_character_length(from) : 1;
        at += count_max(length, 1);
        if (length == 0) {
            from = REPLACEMENT;
            length = (Count)strlen(from);
        } else if (starts_with(from, NO_BREAK_SPACE) &&
                   (clean.size == 0 || strchr("\r\n :,-", clean.bytes[clean.size - 1]))) {
            from = " ";
            length = 1;
        }
        COPY(clean.bytes + clean.size, from, length);
        clean.size += length;
    }
    return clean;
}

static const char *line_start(const Text *text, Count line) {
    const char *c = text->bytes;
    for (; line > 1 && *c; c++) {
        line -= *c == '\n' || (*c == '\r' && c[1] != '\n');
    }
    return c;
}

static const char *remedy(const char *problem, const char *line) {
    if (memchr(line, '\t', strspn(line, " \t"))) {
        return "indent with spaces, not tabs";
    }
    if (strstr(problem, "escape") || strstr(problem, "hexdecimal")) {
        return "write / in a path, or use single quotes";
    }
    return "check the indentation and brackets, and put expressions in quotes";
}

static Status syntax_error(Parser *parser) {
    const yaml_parser_t *yaml = &parser->yaml;
    if (yaml->error == YAML_MEMORY_ERROR) {
        return FAIL(parser->log, STATUS_SYSTEM, "%s: out of memory", parser->origin->name);
    }
    if (yaml->error == YAML_READER_ERROR) {
        return PARSE_FAIL(parser, text_line(&parser->text, (Count)yaml->problem_offset),
                          "this is not text (%s); save the job as UTF-8", yaml->problem);
    }
    const Count line = (Count)yaml->problem_mark.line + 1;
    const Count begun = (Count)yaml->context_mark.line + 1;
    const char *context = "";
    if (yaml->context && begun != line && !parser->origin->is_option) {
        context = pool_format(parser->pool, " %s from line %td", yaml->context, begun);
    }
    return PARSE_FAIL(parser, line, "invalid YAML: %s%s; %s", yaml->problem, context,
                      remedy(yaml->problem, line_start(&parser->text, line)));
}

static Status next_event(Parser *parser) {
    yaml_event_delete(&parser->event);
    return yaml_parser_parse(&parser->yaml, &parser->event) ? STATUS_OK : syntax_error(parser);
}

static Status admit_node(Parser *parser, int depth) {
    if (depth > PARSE_MAX_DEPTH) {
        return PARSE_FAIL(parser, event_line(parser),
                          "lists and maps nest more than %d deep; no job needs so many",
                          PARSE_MAX_DEPTH);
    }
    if (++parser->node_count > PARSE_MAX_NODES) {
        return PARSE_FAIL(parser, event_line(parser),
                          "more than %d values, with aliases written out; no job needs so many",
                          PARSE_MAX_NODES);
    }
    return STATUS_OK;
}

static Status admit_copy(Parser *parser, const Node *node, int depth) {
    TRY(admit_node(parser, depth));
    parser->copied_bytes += node_is_scalar(node) ? (Count)strlen(node->text) : 0;
    if (parser->copied_bytes > PARSE_MAX_BYTES) {
        return PARSE_FAIL(parser, event_line(parser),
                          "aliases repeat more than %d bytes; no job needs so many",
                          PARSE_MAX_BYTES);
    }
    FOR_CHILDREN (child, node) {
        TRY(admit_copy(parser, child, depth + 1));
    }
    return STATUS_OK;
}

/* An anchor is known only once its node is complete, so no alias can make a cycle. */
static Status parse_alias(Parser *parser, int depth, Node **node) {
    const char *name = (const char *)parser->event.data.alias.anchor;
    for (Count i = parser->anchor_count - 1; i >= 0; i--) {
        if (strcmp(parser->anchors[i].name, name) == 0) {
            TRY(admit_copy(parser, parser->anchors[i].node, depth));
            *node = node_copy(parser->pool, parser->anchors[i].node);
            return STATUS_OK;
        }
    }
    return PARSE_FAIL(parser, event_line(parser),
                      "the alias *%.80s has no anchor before it; define it first with &", name);
}

static Status parse_scalar(Parser *parser, Node *node) {
    const char *text = (const char *)parser->event.data.scalar.value;
    const char *tag = (const char *)parser->event.data.scalar.tag;
    if (strstr(text, REPLACEMENT) || strlen(text) != parser->event.data.scalar.length) {
        return PARSE_FAIL(parser, node->line, "'%.80s' is not UTF-8 text; save the job as UTF-8",
                          text);
    }
    if (tag && !starts_with(tag, "tag:yaml.org,")) { /* Else `! (x < 1)` would lose its `!`. */
        return PARSE_FAIL(parser, node->line, "YAML takes '!' for a tag; put the value in quotes");
    }
    node->kind = parser->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE && !tag ? NODE_PLAIN
                                                                                    : NODE_STRING;
    node->text = pool_format(parser->pool, "%s", text);
    return STATUS_OK;
}

static Status parse_node(Parser *parser, int depth, Node **node);

static Status parse_list(Parser *parser, int depth, Node *list) {
    list->kind = NODE_LIST;
    TRY(next_event(parser));
    while (parser->event.type != YAML_SEQUENCE_END_EVENT) {
        Node *item = NULL;
        TRY(parse_node(parser, depth + 1, &item));
        node_add(list, NULL, item);
        TRY(next_event(parser));
    }
    return STATUS_OK;
}

static const Node *find_exactly(const Node *map, const char *key) {
    FOR_CHILDREN (child, map) {
        if (strcmp(child->key, key) == 0) {
            return child;
        }
    }
    return NULL;
}

static Status add_entry(Parser *parser, Node *map, const char *key, Node *value) {
    const Node *earlier = find_exactly(map, key);
    if (earlier) {
        return PARSE_FAIL(parser, value->line,
                          "'%.80s' is given twice, first on line %td; keep one", key,
                          earlier->line);
    }
    if (map->count == PARSE_MAX_KEYS) {
        return PARSE_FAIL(parser, value->line, "more than %d keys in one map; no job needs so many",
                          PARSE_MAX_KEYS);
    }
    node_add(map, key, value);
    return STATUS_OK;
}

/* `<<` lends a map the keys that it lacks. */
static Status merge(Parser *parser, Node *map, const Node *lender) {
    if (node_is_scalar(lender)) {
        return PARSE_FAIL(parser, lender->line, "'<<' merges maps; give it an alias of one");
    }
    FOR_CHILDREN (child, lender) {
        if (lender->kind == NODE_LIST) {
            TRY(merge(parser, map, child));
        } else if (!find_exactly(map, child->key)) {
            Node *lent = node_copy(parser->pool, child);
            lent->merged = true;
            TRY(add_entry(parser, map, child->key, lent));
        }
    }
    return STATUS_OK;
}

static Status parse_map(Parser *parser, int depth, Node *map) {
    Node lenders = {.kind = NODE_LIST};
    map->kind = NODE_MAP;
    TRY(next_event(parser));
    while (parser->event.type != YAML_MAPPING_END_EVENT) {
        Node *key = NULL;
        Node *value = NULL;
        TRY(parse_node(parser, depth + 1, &key));
        if (!node_is_scalar(key)) {
            return PARSE_FAIL(parser, key->line,
                              "a list or map stands where a key should; "
                              "write key: value");
        }
        TRY(next_event(parser));
        TRY(parse_node(parser, depth + 1, &value));
        value->line = key->line;
        if (strcmp(key->text, "<<") == 0) {
            node_add(&lenders, NULL, value);
        } else {
            TRY(add_entry(parser, map, key->text, value));
        }
        TRY(next_event(parser));
    }
    return merge(parser, map, &lenders);
}

/* From the current event, which is left at the node's last. */
static Status parse_node(Parser *parser, int depth, Node **node) {
    const yaml_event_t *event = &parser->event;
    if (event->type == YAML_ALIAS_EVENT) {
        return parse_alias(parser, depth, node);
    }
    TRY(admit_node(parser, depth));
    *node = node_new(parser->pool, NODE_PLAIN);
    (*node)->origin = parser->origin;
    (*node)->line = event_line(parser);

    const bool is_scalar = event->type == YAML_SCALAR_EVENT;
    const bool is_list = event->type == YAML_SEQUENCE_START_EVENT;
    const yaml_char_t *anchor = is_scalar ? event->data.scalar.anchor
                                : is_list ? event->data.sequence_start.anchor
                                          : event->data.mapping_start.anchor;
    const char *name = anchor ? pool_format(parser->pool, "%s", (const char *)anchor) : NULL;
    TRY(is_scalar ? parse_scalar(parser, *node)
                  : (is_list ? parse_list : parse_map)(parser, depth, *node));
    if (name) {
        if (parser->anchor_count == PARSE_MAX_ANCHORS) {
            return PARSE_FAIL(parser, (*node)->line, "more than %d anchors; no job needs so many",
                              PARSE_MAX_ANCHORS);
        }
        parser->anchors[parser->anchor_count++] = (Anchor){name, *node};
    }
    return STATUS_OK;
}

/* Blank documents, such as a closing `---` makes, do not count. */
static Status parse_stream(Parser *parser, Node **root) {
    *root = node_plain(parser->pool, "");
    (*root)->origin = parser->origin;
    (*root)->line = 1;
    while (parser->event.type != YAML_STREAM_END_EVENT) {
        if (parser->event.type == YAML_DOCUMENT_START_EVENT) {
            Node *document = NULL;
            TRY(next_event(parser));
            TRY(parse_node(parser, 0, &document));
            if (node_is_blank(*root)) {
                *root = document;
            } else if (!node_is_blank(document)) {
                return PARSE_FAIL(parser, document->line,
                                  "a second YAML document starts here; keep one job in a file");
            }
        }
        TRY(next_event(parser));
    }
    return STATUS_OK;
}

static void run_parser(void *context) {
    Parser *parser = context;
    parser->status = parse_stream(parser, parser->root);
}

static void release_parser(void *context) {
    Parser *parser = context;
    yaml_event_delete(&parser->event);
    yaml_parser_delete(&parser->yaml);
}

Status parse_yaml(const char *text, Count size, const NodeOrigin *origin, Pool *pool, Node **root,
                  Log *log) {
    Anchor anchors[PARSE_MAX_ANCHORS];
    Parser parser = {.text = cleaned(text, size, pool),
                     .origin = origin,
                     .anchors = anchors,
                     .pool = pool,
                     .log = log,
                     .root = root};
    if (!yaml_parser_initialize(&parser.yaml)) {
        return FAIL(log, STATUS_SYSTEM, "%s: out of memory", origin->name);
    }
    yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)parser.text.bytes,
                                 (size_t)parser.text.size);
    heap_protect(run_parser, release_parser, &parser);
    return parser.status;
}
