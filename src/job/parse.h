/* YAML text to a tree, within limits that are far above what a job needs. */
#pragma once

#include "job/tree.h"

enum {
    PARSE_MAX_BYTES = 4 << 20, /* Of the file, and of what aliases repeat. */
    PARSE_MAX_DEPTH = 32,
    PARSE_MAX_NODES = 500000, /* With every alias written out. */
    PARSE_MAX_KEYS = 2000,    /* In one map. */
    PARSE_MAX_ANCHORS = 2000,
};

/* The text is UTF-8, but for its comments. Aliases and merge keys (<<) are expanded, and an empty
 * text gives a blank scalar. A failure is STATUS_USAGE. */
Status parse_yaml(const char *text, Count size, const NodeOrigin *origin, Pool *pool, Node **root,
                  Log *log);
