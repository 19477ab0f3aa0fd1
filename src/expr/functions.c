#include "expr/functions.h"

static const ExprFunction functions[] = {
    {"sin", 1, .op = OP_SIN},
    {"cos", 1, .op = OP_COS},
    {"tan", 1, .formula = "sin(a) / cos(a)"},
    {"asin", 1, .op = OP_ASIN},
    {"acos", 1, .op = OP_ACOS},
    {"atan", 1, .formula = "atan2(a, 1)"},
    {"atan2", 2, .op = OP_ATAN2},
    {"sinh", 1, .op = OP_SINH},
    {"cosh", 1, .op = OP_COSH},
    {"tanh", 1, .op = OP_TANH},
    {"sech", 1, .formula = "1 / cosh(a)"},
    {"asinh", 1, .op = OP_ASINH},
    {"acosh", 1, .op = OP_ACOSH},
    {"atanh", 1, .op = OP_ATANH},
    {"exp", 1, .op = OP_EXP},
    {"log", 1, .op = OP_LOG},
    {"ln", 1, .op = OP_LOG},
    {"log2", 1, .formula = "log(a) / log(2)"},
    {"log10", 1, .formula = "log(a) / log(10)"},
    {"sqrt", 1, .op = OP_SQRT},
    {"cbrt", 1, .op = OP_CBRT},
    {"pow", 2, .op = OP_POWER},
    {"hypot", 2, .formula = "sqrt(a^2 + b^2)", .variadic = true},
    {"erf", 1, .op = OP_ERF},
    {"erfc", 1, .op = OP_ERFC},
    {"abs", 1, .op = OP_ABS},
    {"fabs", 1, .op = OP_ABS},
    {"sign", 1, .formula = "(a > 0) - (a < 0)"},
    {"floor", 1, .op = OP_FLOOR},
    {"ceil", 1, .formula = "-floor(-a)"},
    {"round", 1, .formula = "sign(a) * floor(abs(a) + 0.5)"},
    {"mod", 2, .formula = "a - b * floor(a / b)"},
    {"min", 2, .op = OP_MIN, .variadic = true},
    {"max", 2, .op = OP_MAX, .variadic = true},
    {"if", 3, .op = OP_IF},
};

const ExprFunction *function_at(Count place) {
    return place < COUNT_OF(functions) ? &functions[place] : NULL;
}

/* A quotient that can be 0 / 0 is written as a product, which makes it 0. */
static const char *const partials[OP_COUNT][3] = {
    [OP_ABS] = {"if(a < 0, -1, 1)"},
    [OP_SQRT] = {"0.5 / f"},
    [OP_CBRT] = {"1 / (3 * f^2)"},
    [OP_EXP] = {"f"},
    [OP_LOG] = {"1 / a"},
    [OP_SIN] = {"cos(a)"},
    [OP_COS] = {"-sin(a)"},
    [OP_ASIN] = {"(1 - a^2)^-0.5"},
    [OP_ACOS] = {"-(1 - a^2)^-0.5"},
    [OP_SINH] = {"cosh(a)"},
    [OP_COSH] = {"sinh(a)"},
    [OP_TANH] = {"1 - f^2"},
    [OP_ASINH] = {"(a^2 + 1)^-0.5"},
    [OP_ACOSH] = {"(a^2 - 1)^-0.5"},
    [OP_ATANH] = {"1 / (1 - a^2)"},
    [OP_ERF] = {"2 / sqrt(pi) * exp(-a^2)"},
    [OP_ERFC] = {"-2 / sqrt(pi) * exp(-a^2)"},
    [OP_ADD] = {"1", "1"},
    [OP_SUBTRACT] = {"1", "-1"},
    [OP_MULTIPLY] = {"b", "a"},
    [OP_DIVIDE] = {"1 / b", "-f * (1 / b)"},
    [OP_POWER] = {"b * a^(b - 1)", "f * log(a)"},
    [OP_ATAN2] = {"b * (a^2 + b^2)^-1", "-a * (a^2 + b^2)^-1"},
    [OP_MIN] = {"f == a", "f != a"},
    [OP_MAX] = {"f == a", "f != a"},
    [OP_IF] = {"0", "a != 0", "a == 0"},
};

const char *function_partial(Operation op, int operand) {
    return partials[op][operand] ? partials[op][operand] : "0";
}
