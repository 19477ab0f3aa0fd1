/* The trees that YAML and JSON spell: scalars, lists and maps. A pool owns the nodes. */
#pragma once

#include "base/memory.h"
#include "base/status.h"

#include <stdio.h>

typedef enum {
    NODE_PLAIN,  /* A scalar without quotes: a number, true, false or null, or a bare word. */
    NODE_STRING, /* A scalar that is text whatever it spells. */
    NODE_LIST,
    NODE_MAP
} NodeKind;

/* Where nodes were written. */
typedef struct {
    const char *name;      /* A file, or the option that gave them. */
    const char *directory; /* What relative paths start from: empty, or ending in a slash. */
    bool is_option;
} NodeOrigin;

typedef struct Node {
    NodeKind kind;
    bool merged;      /* `<<` put it in its map, after the map's own keys. */
    const char *key;  /* Its name in the map that holds it. */
    const char *text; /* Of a scalar. */
    struct Node *first, *last, *next;
    Count count; /* Of children. */
    const NodeOrigin *origin;
    Count line; /* From 1; that of its key, when it has one. */
} Node;

#define FOR_CHILDREN(child, parent)                                                                \
    for (Node *child = (parent)->first; child; child = child->next) // NOLINT

Node *node_new(Pool *pool, NodeKind kind);
Node *node_plain(Pool *pool, const char *text);
Node *node_string(Pool *pool, const char *text);
Node *node_number(Pool *pool, double value); /* null when it is not finite. */
Node *node_integer(Pool *pool, int64_t value);
Node *node_boolean(Pool *pool, bool value);
Node *node_copy(Pool *pool, const Node *node); /* With all that is below it. */

/* Appends the child, unless it is NULL, and returns it. In a list the key is NULL. */
Node *node_add(Node *parent, const char *key, Node *child);

/* The child of a map with this key in any letter case, or NULL. */
Node *node_find(const Node *map, const char *key);

static inline bool node_is_scalar(const Node *node) {
    return node->kind == NODE_PLAIN || node->kind == NODE_STRING;
}

bool node_spells(const Node *node, const char *word); /* In any letter case. */
bool node_is_blank(const Node *node);                 /* Nothing was written. */
bool node_is_null(const Node *node);                  /* `null` or `~` */

/* "FILE:LINE", or the option. */
const char *node_place(Pool *pool, const Node *node);

/* Any string comes out as valid UTF-8. */
void tree_write_json(const Node *root, FILE *stream);
void tree_write_yaml(const Node *root, FILE *stream);
