/* The nodes that some outputs need, as straight-line code on registers that each hold a batch. */
#pragma once

#include "expr/expr.h"
#include "expr/graph.h"

/* Registers live on the stack, and this many take half a megabyte at the narrowest. */
enum { PROGRAM_MAX_REGISTERS = 16384 };

typedef struct {
    GraphNode node; /* Its operands are registers. */
    Index result;
} Instruction;

typedef struct {
    const Instruction *code;
    Count length, register_count;
    int output_count;
    Index output[EXPR_OUTPUTS]; /* Registers. */
} Program;

/* The pool owns the code. */
Program program_compile(const Graph *graph, const Index *outputs, int output_count, Pool *pool);

void program_run(const Program *program, Count width, ExprBatch *batch);
