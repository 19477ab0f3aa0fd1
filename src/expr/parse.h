/* Turns the text of an expression into nodes of a graph. */
#pragma once

#include "expr/expr.h"
#include "expr/graph.h"

Status parse_expression(Graph *graph, const char *text, Constants constants, Index *root, Log *log);

/* One of the program's own formulas, in which a, b, c and f stand for these nodes. */
Index parse_formula(Graph *graph, const char *formula, const Index abcf[4]);
