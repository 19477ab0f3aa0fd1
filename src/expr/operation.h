/* The primitive operations that every expression is made of. */
#pragma once

#include "base/lanes.h"

typedef enum {
    OP_CONSTANT,
    OP_VARIABLE,
    /* One operand. */
    OP_ABS,
    OP_FLOOR,
    OP_SQRT,
    OP_CBRT,
    OP_EXP,
    OP_LOG,
    OP_SIN,
    OP_COS,
    OP_ASIN,
    OP_ACOS,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ASINH,
    OP_ACOSH,
    OP_ATANH,
    OP_ERF,
    OP_ERFC,
    /* Two. */
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_ATAN2,
    OP_MIN,
    OP_MAX,
    OP_LESS,
    OP_AT_MOST,
    OP_EQUAL,
    /* Three. */
    OP_IF,
    OP_COUNT
} Operation;

static inline int operation_arity(Operation op) {
    return op < OP_ABS ? 0 : op < OP_ADD ? 1 : op < OP_IF ? 2 : 3;
}

/* Applies an operation that has operands to `width` Lanes. `out` may be one of the operands. */
void operation_apply(Operation op, Count width, const Lanes *a, const Lanes *b, const Lanes *c,
                     Lanes *out);
