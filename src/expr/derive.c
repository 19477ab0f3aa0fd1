#include "expr/derive.h"

#include "expr/functions.h"
#include "expr/parse.h"

#include <stdlib.h>

typedef struct {
    Graph *graph;
    Index *known; /* [node][axis]: the derivative, or -1 */
    Count size;
} Deriver;

static Index *known_derivative(Deriver *deriver, Index node, int axis) {
    const Count size = 3 * deriver->graph->capacity;
    if (deriver->size < size) {
        deriver->known = memory_resize(deriver->known, size, sizeof(Index));
        while (deriver->size < size) {
            deriver->known[deriver->size++] = -1;
        }
    }
    return &deriver->known[3 * (Count)node + axis];
}

/* The chain rule: the sum over the operands of (df / d operand) (d operand / d axis). */
static Index derive(Deriver *deriver, Index f, int axis) {
    if (*known_derivative(deriver, f, axis) >= 0) {
        return *known_derivative(deriver, f, axis);
    }
    Graph *graph = deriver->graph;
    const GraphNode node = graph->nodes[f];
    const Index abcf[4] = {node.operand[0], node.operand[1], node.operand[2], f};
    Index sum = graph_constant(graph, node.op == OP_VARIABLE && node.value == axis);
    for (int k = 0; k < operation_arity(node.op); k++) {
        const Index inner = derive(deriver, abcf[k], axis);
        if (!graph_equals(graph, inner, 0)) {
            const Index outer = parse_formula(graph, function_partial(node.op, k), abcf);
            sum = graph_binary(graph, OP_ADD, sum, graph_binary(graph, OP_MULTIPLY, outer, inner));
        }
    }
    *known_derivative(deriver, f, axis) = sum;
    return sum;
}

static Index copy_node(Graph *target, GraphNode node, const Index *copies) {
    if (node.op == OP_CONSTANT) {
        return graph_constant(target, node.value);
    }
    if (node.op == OP_VARIABLE) {
        return graph_variable(target, (int)node.value);
    }
    const Index operands[3] = {copies[node.operand[0]], copies[node.operand[1]],
                               copies[node.operand[2]]};
    return graph_apply(target, node.op, operands);
}

void derive_graph(const Graph *source, Index root, Graph *target, Index outputs[EXPR_OUTPUTS]) {
    Deriver deriver = {.graph = target};
    Index *copies = NEW(Index, root + 1);
    for (Index n = 0; n <= root; n++) {
        outputs[0] = copies[n] = copy_node(target, source->nodes[n], copies);
        for (int i = 0; i < 3; i++) {
            const Index slope = outputs[EXPR_GRADIENT + i] = derive(&deriver, copies[n], i);
            for (int j = 0; j <= i; j++) {
                outputs[EXPR_HESSIAN + sym_at(i, j)] = derive(&deriver, slope, j);
            }
        }
    }
    free(copies);
    free(deriver.known);
}
