#include "job/setting.h"

#include "base/number.h"
#include "job/parse.h"

typedef struct {
    const char *names[PARSE_MAX_DEPTH];
    int name_count;
    Node *value;
    const NodeOrigin *origin;
    Pool *pool;
    Log *log;
} Setting;

static Node *blank(const Setting *setting) {
    Node *node = node_plain(setting->pool, "");
    node->origin = setting->origin;
    return node;
}

/* Leaves the node where it is in its parent. */
static void replace(Node *node, const Node *value) {
    const Node old = *node;
    *node = *value;
    node->key = old.key;
    node->next = old.next;
}

/* The names of constants are the only keys whose letter case matters. */
static Node *entry_named(const Setting *setting, Node *map, const char *name, bool exact) {
    FOR_CHILDREN (child, map) {
        if (strcmp(child->key, name) == 0) {
            return child;
        }
    }
    Node *child = exact ? NULL : node_find(map, name);
    return child ? child : node_add(map, name, blank(setting));
}

static Status apply(const Setting *setting, Node *node, int depth, bool exact);

static Status apply_to_item(const Setting *setting, Node *node, int depth, int64_t index) {
    if (node->kind != NODE_LIST) { /* A lone value is a list of one. */
        Node *list = blank(setting);
        list->kind = NODE_LIST;
        if (!node_is_blank(node)) {
            node_add(list, NULL, node_copy(setting->pool, node));
        }
        replace(node, list);
    }
    if (index < 0 || index > node->count) {
        return FAIL(setting->log, STATUS_USAGE, "%s: the list has %td item%s; count them from 0",
                    setting->origin->name, node->count, node->count == 1 ? "" : "s");
    }
    Node *item = node->first;
    for (int64_t i = 0; i < index; i++) {
        item = item->next;
    }
    return apply(setting, item ? item : node_add(node, NULL, blank(setting)), depth + 1, false);
}

static Status apply(const Setting *setting, Node *node, int depth, bool exact) {
    if (depth == setting->name_count) {
        replace(node, node_copy(setting->pool, setting->value));
        return STATUS_OK;
    }
    const char *name = setting->names[depth];
    int64_t index = 0;
    const char *end = number_parse_integer(name, &index);
    if (end && !*end && depth > 0) {
        return apply_to_item(setting, node, depth, index);
    }
    if (node->kind == NODE_LIST && node->count > 0) {
        FOR_CHILDREN (item, node) {
            TRY(apply(setting, item, depth, false));
        }
        return STATUS_OK;
    }
    if (node->kind != NODE_MAP) {
        replace(node, blank(setting));
        node->kind = NODE_MAP;
    }
    Node *child = entry_named(setting, node, name, exact);
    return apply(setting, child, depth + 1, depth == 0 && child == node_find(node, "constants"));
}

Status setting_apply(Node *root, const char *setting, Pool *pool, Log *log) {
    const char *equals = strchr(setting, '=');
    char *key = pool_format(pool, "%.*s", equals ? (int)(equals - setting) : 0, setting);
    NodeOrigin *origin = POOL_NEW(pool, NodeOrigin, 1);
    *origin = (NodeOrigin){pool_format(pool, "--set %.200s", key), "", true};

    Setting parsed = {.origin = origin, .pool = pool, .log = log};
    for (char *rest = key; rest;) {
        const char *name = strsep(&rest, ".[] ");
        if (name[0] && parsed.name_count == PARSE_MAX_DEPTH) {
            return FAIL(log, STATUS_USAGE, "%s: no key lies so deep; see mmadapt-job(5)",
                        origin->name);
        }
        if (name[0]) {
            parsed.names[parsed.name_count++] = name;
        }
    }
    if (!equals || parsed.name_count == 0) {
        return FAIL(log, STATUS_USAGE, "--set %.200s: not KEY=VALUE; write it like theta=0.2",
                    setting);
    }
    TRY(parse_yaml(equals + 1, (Count)strlen(equals + 1), origin, pool, &parsed.value, log));
    return apply(&parsed, root, 0, false);
}
