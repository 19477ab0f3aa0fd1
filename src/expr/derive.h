/* Symbolic differentiation. */
#pragma once

#include "expr/expr.h"
#include "expr/graph.h"

/* Copies the source into the empty graph `target`, with derivatives in x, y and z. `outputs` are
 * the root's value, gradient and Hessian there, in the order of ExprBatch. Each node's derivatives
 * closely follow it, so that few values are needed at any one time. */
void derive_graph(const Graph *source, Index root, Graph *target, Index outputs[EXPR_OUTPUTS]);
