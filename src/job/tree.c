#include "job/tree.h"

#include "base/number.h"

#include <math.h>

Node *node_new(Pool *pool, NodeKind kind) {
    Node *node = POOL_NEW(pool, Node, 1);
    node->kind = kind;
    return node;
}

static Node *scalar(Pool *pool, NodeKind kind, const char *text) {
    Node *node = node_new(pool, kind);
    node->text = pool_format(pool, "%s", text);
    return node;
}

Node *node_plain(Pool *pool, const char *text) {
    return scalar(pool, NODE_PLAIN, text);
}

Node *node_string(Pool *pool, const char *text) {
    return scalar(pool, NODE_STRING, text);
}

Node *node_number(Pool *pool, double value) {
    char text[NUMBER_ROOM];
    number_format(text, value);
    return node_plain(pool, isfinite(value) ? text : "null");
}

Node *node_integer(Pool *pool, int64_t value) {
    char text[NUMBER_ROOM];
    number_format_integer(text, value);
    return node_plain(pool, text);
}

Node *node_boolean(Pool *pool, bool value) {
    return node_plain(pool, value ? "true" : "false");
}

Node *node_copy(Pool *pool, const Node *node) {
    Node *copy = POOL_COPY(pool, Node, node, 1);
    copy->first = copy->last = copy->next = NULL;
    copy->count = 0;
    FOR_CHILDREN (child, node) {
        node_add(copy, child->key, node_copy(pool, child));
    }
    return copy;
}

Node *node_add(Node *parent, const char *key, Node *child) {
    if (child) {
        child->key = key;
        *(parent->last ? &parent->last->next : &parent->first) = child;
        parent->last = child;
        parent->count++;
    }
    return child;
}

Node *node_find(const Node *map, const char *key) {
    FOR_CHILDREN (child, map) {
        if (child->key && strcasecmp(child->key, key) == 0) {
            return child;
        }
    }
    return NULL;
}

bool node_spells(const Node *node, const char *word) {
    return node_is_scalar(node) && strcasecmp(node->text, word) == 0;
}

bool node_is_blank(const Node *node) {
    return node->kind == NODE_PLAIN && !node->text[0];
}

bool node_is_null(const Node *node) {
    return node->kind == NODE_PLAIN && (node_spells(node, "null") || node_spells(node, "~"));
}

const char *node_place(Pool *pool, const Node *node) {
    return node->origin->is_option ? node->origin->name
                                   : pool_format(pool, "%s:%td", node->origin->name, node->line);
}
