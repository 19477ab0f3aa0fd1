#include "expr/expr.h"

#include "expr/derive.h"
#include "expr/parse.h"
#include "expr/program.h"

struct Expr {
    const char *text;
    Program programs[3]; /* With derivatives up to each order. */
};

static Status compile(const Graph *source, Index root, Expr *expr, Pool *pool, Log *log) {
    const int output_counts[3] = {EXPR_GRADIENT, EXPR_HESSIAN, EXPR_OUTPUTS};
    Graph graph = {0};
    Index outputs[EXPR_OUTPUTS];
    derive_graph(source, root, &graph, outputs);
    Count registers = 0;
    for (int order = 0; order < 3; order++) {
        expr->programs[order] = program_compile(&graph, outputs, output_counts[order], pool);
        registers = count_max(registers, expr->programs[order].register_count);
    }
    graph_free(&graph);
    if (registers > PROGRAM_MAX_REGISTERS) {
        return FAIL(log, STATUS_USAGE,
                    "the expression's derivatives need more than %d values at once; shorten it, or "
                    "use a field",
                    PROGRAM_MAX_REGISTERS);
    }
    return STATUS_OK;
}

Status expr_parse(const char *text, Constants constants, Pool *pool, const Expr **expr, Log *log) {
    Graph graph = {0};
    Index root;
    Status status = parse_expression(&graph, text, constants, &root, log);
    if (status == STATUS_OK) {
        Expr *made = POOL_NEW(pool, Expr, 1);
        made->text = pool_format(pool, "%s", text);
        status = compile(&graph, root, made, pool, log);
        *expr = made;
    }
    graph_free(&graph);
    return status;
}

const char *expr_text(const Expr *expr) {
    return expr->text;
}

bool expr_uses_kappa(const Expr *expr) {
    const Program *program = &expr->programs[0];
    for (Count step = 0; step < program->length; step++) {
        const GraphNode *node = &program->code[step].node;
        if (node->op == OP_VARIABLE && node->value == EXPR_KAPPA) {
            return true;
        }
    }
    return false;
}

Count expr_cost(const Expr *expr, int order) {
    return expr->programs[order].length;
}

bool expr_constant(const Expr *expr, double *value) {
    const Program *program = &expr->programs[0];
    const GraphNode *last = &program->code[program->length - 1].node;
    if (last->op == OP_CONSTANT) {
        *value = last->value;
    }
    return last->op == OP_CONSTANT;
}

void expr_evaluate_batch(const Expr *expr, int order, Count width, ExprBatch *batch) {
    program_run(&expr->programs[order], width, batch);
}
