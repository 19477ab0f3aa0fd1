/* Looks up the names in an expression. A name that matches none exactly may match one in another
 * letter case. A failure is STATUS_USAGE, and suggests a known name. */
#pragma once

#include "expr/expr.h"
#include "expr/functions.h"
#include "expr/graph.h"
#include "expr/scan.h"

/* A variable or a constant. The job's constants may redefine pi and e. */
Status names_value(Token name, Constants constants, Graph *graph, Index *node, Log *log);

Status names_function(Token name, Constants constants, const ExprFunction **function, Log *log);
