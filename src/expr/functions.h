/* What the names in an expression mean. Formulas here are in the expression language itself, with
 * a, b and c for the operands. */
#pragma once

#include "expr/operation.h"

typedef struct {
    const char *name;
    int arity;
    Operation op;        /* Unless there is a formula. */
    const char *formula; /* In terms of other functions; or NULL. */
    bool variadic;       /* f(a, b, c) means f(f(a, b), c). */
} ExprFunction;

/* The functions in turn, from 0; NULL after the last. */
const ExprFunction *function_at(Count place);

/* The formula for an operation's partial derivative, in which f is its value. */
const char *function_partial(Operation op, int operand);
