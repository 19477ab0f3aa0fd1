/* An expression at the vertices. */
#pragma once

#include "expr/expr.h"
#include "metric/sites.h"

/* Fills `out`, which has `value`. Whatever is undefined at a vertex is taken from just beside it,
 * inside the mesh: the vertex may be a singular point, or outside the function's domain by
 * round-off. With `singular` the same is done for what is infinite. Returns the first vertex in the
 * file at which something is still not finite, or -1. */
Count evaluate_at_vertices(const Expr *expr, Sites *sites, bool singular, ExprValues out);
