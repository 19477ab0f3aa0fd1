#include "expr/graph.h"

#include "base/memory.h"

#include <stdlib.h>

enum { NONE = -1, LARGEST_EXPANDED_POWER = 64 };

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool same_node(const GraphNode *a, const GraphNode *b) {
    return a->op == b->op && bits_of(a->value) == bits_of(b->value) &&
           memcmp(a->operand, b->operand, sizeof a->operand) == 0;
}

/* The entry of the table that holds this node, or the empty one where it belongs. */
static Index *table_entry(const Graph *graph, const GraphNode *node) {
    uint64_t hash = bits_of(node->value) + node->op;
    for (int k = 0; k < 3; k++) {
        hash = (hash ^ hash >> 32 ^ (uint64_t)node->operand[k]) * 0x9e3779b97f4a7c15U;
    }
    for (uint64_t place = hash >> 32;; place++) {
        Index *entry = &graph->table[place & (uint64_t)(2 * graph->capacity - 1)];
        if (*entry == 0 || same_node(&graph->nodes[*entry - 1], node)) {
            return entry;
        }
    }
}

static Index intern(Graph *graph, GraphNode node) {
    if (graph->count == graph->capacity) {
        graph->capacity = count_max(64, 2 * graph->capacity);
        graph->nodes = memory_resize(graph->nodes, graph->capacity, sizeof node);
        free(graph->table);
        graph->table = NEW(Index, 2 * graph->capacity);
        for (Index i = 0; i < graph->count; i++) {
            *table_entry(graph, &graph->nodes[i]) = i + 1;
        }
    }
    Index *entry = table_entry(graph, &node);
    if (*entry == 0) {
        graph->nodes[graph->count++] = node;
        *entry = (Index)graph->count;
    }
    return *entry - 1;
}

Index graph_constant(Graph *graph, double value) {
    return intern(graph, (GraphNode){.op = OP_CONSTANT, .value = value});
}

Index graph_variable(Graph *graph, int variable) {
    return intern(graph, (GraphNode){.op = OP_VARIABLE, .value = variable});
}

/* base^n by products, for a multiple n of a half. */
static Index expand_power(Graph *graph, Index base, double n) {
    if (n <= 0) {
        const Index one = graph_constant(graph, 1);
        return n == 0 ? one : graph_binary(graph, OP_DIVIDE, one, expand_power(graph, base, -n));
    }
    if (n == 0.5) {
        return graph_apply(graph, OP_SQRT, (Index[3]){base});
    }
    if (n == 1) {
        return base;
    }
    const double part = n == floor(n) ? floor(n / 2) : 0.5;
    const Index first = expand_power(graph, base, part);
    return graph_binary(graph, OP_MULTIPLY, first, expand_power(graph, base, n - part));
}

static Index simplify_product(const Graph *graph, Index a, Index b) {
    if (graph_equals(graph, a, 0) || graph_equals(graph, b, 1)) {
        return a;
    }
    if (graph_equals(graph, b, 0) || graph_equals(graph, a, 1)) {
        return b;
    }
    /* The square of a distance is smooth where the distance is not. */
    const Operation inner = graph->nodes[a].op;
    return a == b && inner == OP_SQRT ? graph->nodes[a].operand[0] : NONE;
}

/* A simpler node that means the same, or NONE. */
static Index simplify(Graph *graph, const GraphNode *node) {
    const Index a = node->operand[0];
    const Index b = node->operand[1];
    switch (node->op) {
    case OP_ADD:
        return graph_equals(graph, a, 0) ? b : graph_equals(graph, b, 0) ? a : NONE;
    case OP_SUBTRACT:
        return graph_equals(graph, b, 0) ? a : NONE;
    case OP_MULTIPLY:
        return simplify_product(graph, a, b);
    case OP_DIVIDE:
        return graph_equals(graph, b, 1) ? a : NONE;
    case OP_POWER: {
        const double n = graph->nodes[b].value;
        const bool expands = graph->nodes[b].op == OP_CONSTANT && 2 * n == floor(2 * n) &&
                             fabs(n) <= LARGEST_EXPANDED_POWER;
        return expands ? expand_power(graph, a, n) : NONE;
    }
    case OP_IF:
        return graph->nodes[a].op != OP_CONSTANT ? NONE
                                                 : node->operand[graph_equals(graph, a, 0) ? 2 : 1];
    default:
        return NONE;
    }
}

/* The node's value when its operands are all constants, or NONE. */
static Index fold(Graph *graph, const GraphNode *node) {
    Lanes values[3] = {{0}};
    for (int k = 0; k < operation_arity(node->op); k++) {
        if (graph->nodes[node->operand[k]].op != OP_CONSTANT) {
            return NONE;
        }
        values[k] = lanes_all(graph->nodes[node->operand[k]].value);
    }
    operation_apply(node->op, 1, &values[0], &values[1], &values[2], &values[0]);
    return graph_constant(graph, values[0][0]);
}

Index graph_apply(Graph *graph, Operation op, const Index *operands) {
    GraphNode node = {.op = op};
    COPY(node.operand, operands, operation_arity(op));
    if ((op == OP_ADD || op == OP_MULTIPLY) && node.operand[0] > node.operand[1]) {
        SWAP(Index, node.operand[0], node.operand[1]);
    }
    Index result = simplify(graph, &node);
    if (result == NONE) {
        result = fold(graph, &node);
    }
    return result == NONE ? intern(graph, node) : result;
}

void graph_free(Graph *graph) {
    free(graph->nodes);
    free(graph->table);
    *graph = (Graph){0};
}
