#include "expr/program.h"

#include <stdlib.h>

/* Lanes that the registers may fill before batches are narrowed to keep them in the cache. */
enum { CACHED_LANES = 2048 };

/* Counts how often each node is read, by an output or by a node that the outputs need. Returns the
 * number of nodes that are. */
static Count count_reads(const Graph *graph, const Index *outputs, int output_count, Index *reads) {
    for (int k = 0; k < output_count; k++) {
        reads[outputs[k]]++;
    }
    Count needed = 0;
    for (Count n = graph->count - 1; n >= 0; n--) {
        if (reads[n] > 0) {
            needed++;
            for (int k = 0; k < operation_arity(graph->nodes[n].op); k++) {
                reads[graph->nodes[n].operand[k]]++;
            }
        }
    }
    return needed;
}

Program program_compile(const Graph *graph, const Index *outputs, int output_count, Pool *pool) {
    Pool scratch = {0};
    Index *reads = POOL_NEW(&scratch, Index, graph->count);
    Index *home = POOL_NEW(&scratch, Index, graph->count);
    Index *spare = POOL_NEW(&scratch, Index, graph->count);
    Count spare_count = 0;
    Instruction *code =
        POOL_NEW(pool, Instruction, count_reads(graph, outputs, output_count, reads));
    Program program = {.code = code, .output_count = output_count};
    for (Count n = 0; n < graph->count; n++) {
        if (reads[n] == 0) {
            continue;
        }
        GraphNode node = graph->nodes[n];
        for (int k = 0; k < operation_arity(node.op); k++) {
            const Index operand = node.operand[k];
            node.operand[k] = home[operand];
            if (--reads[operand] == 0) {
                spare[spare_count++] = home[operand];
            }
        }
        home[n] = spare_count > 0 ? spare[--spare_count] : (Index)program.register_count++;
        code[program.length++] = (Instruction){node, home[n]};
    }
    for (int k = 0; k < output_count; k++) {
        program.output[k] = home[outputs[k]];
    }
    pool_free(&scratch);
    return program;
}

/* Takes the batch's Lanes from `first` on. The registers are [register][width]. */
DISPATCHED static void run_part(const Program *program, Count first, Count width, ExprBatch *batch,
                                Lanes *registers) {
    for (Count step = 0; step < program->length; step++) {
        const GraphNode *node = &program->code[step].node;
        Lanes *result = registers + program->code[step].result * width;
        if (node->op == OP_CONSTANT) {
            const Lanes value = lanes_all(node->value);
            for (Count i = 0; i < width; i++) {
                result[i] = value;
            }
        } else if (node->op == OP_VARIABLE) {
            COPY(result, batch->in[(int)node->value] + first, width);
        } else {
            operation_apply(node->op, width, registers + node->operand[0] * width,
                            registers + node->operand[1] * width,
                            registers + node->operand[2] * width, result);
        }
    }
    for (int k = 0; k < program->output_count; k++) {
        COPY(batch->out[k] + first, registers + program->output[k] * width, width);
    }
}

void program_run(const Program *program, Count width, ExprBatch *batch) {
    const Count part = count_max(1, count_min(width, CACHED_LANES / program->register_count));
    Lanes registers[program->register_count * part] __attribute__((aligned(64)));
    for (Count first = 0; first < width; first += part) {
        run_part(program, first, count_min(part, width - first), batch, registers);
    }
}
