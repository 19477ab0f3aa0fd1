/* Expressions as a graph in which equal subexpressions are one node. Nodes are simplified as they
 * are added, and each comes after its operands. */
#pragma once

#include "expr/operation.h"

typedef struct {
    Operation op;
    Index operand[3]; /* 0 beyond the operation's arity. */
    double value;     /* A constant's value or a variable's number; else 0. */
} GraphNode;

/* Starts as {0}. */
typedef struct {
    GraphNode *nodes;
    Count count, capacity;
    Index *table; /* [2 * capacity]: a hash table of node numbers plus one. */
} Graph;

Index graph_constant(Graph *graph, double value);
Index graph_variable(Graph *graph, int variable);
Index graph_apply(Graph *graph, Operation op, const Index *operands);

static inline Index graph_binary(Graph *graph, Operation op, Index a, Index b) {
    return graph_apply(graph, op, (Index[3]){a, b});
}

static inline bool graph_equals(const Graph *graph, Index node, double value) {
    return graph->nodes[node].op == OP_CONSTANT && graph->nodes[node].value == value;
}

void graph_free(Graph *graph);
