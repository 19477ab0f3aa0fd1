/* Expressions in x, y, z and kappa, with exact first and second derivatives.
 *
 * From the loosest to the tightest binding, the operators are ||; &&; < <= > >= == != (which chain,
 * as in 0 < x < 1); + -; * /; the signs + - !; and ^ or ** (from the right). A condition is 1 or 0.
 * expr/functions.c lists the functions. A product with a zero factor is zero, whatever the other
 * factor is, and a derivative at a kink is that of one side. */
#pragma once

#include "base/frame.h"
#include "base/lanes.h"
#include "base/memory.h"
#include "base/status.h"

enum { EXPR_MAX_LENGTH = 65536, EXPR_MAX_DEPTH = 200 };

typedef struct Expr Expr; /* Immutable, so threads may share one. */

typedef struct {
    const char *name;
    double value;
} Constant;

typedef struct {
    const Constant *items;
    Count count;
} Constants;

/* Refuses, with STATUS_USAGE, a name that a constant cannot have. */
Status expr_check_name(const char *name, Log *log);

/* The pool owns the result. A failure is STATUS_USAGE, and names the column but no file. */
Status expr_parse(const char *text, Constants constants, Pool *pool, const Expr **expr, Log *log);

const char *expr_text(const Expr *expr);
bool expr_uses_kappa(const Expr *expr);

/* The operations that one point takes, with derivatives up to `order`. */
Count expr_cost(const Expr *expr, int order);

/* True, with the value, when the expression depends on no variable. */
bool expr_constant(const Expr *expr, double *value);

/* Points in working coordinates; the expression sees their world coordinates. */
typedef struct {
    const Frame *frame;
    Count count;
    const double *x;     /* [point][frame->space] */
    const double *kappa; /* [point], in world units, held constant in derivatives; NULL is 0. */
} ExprPoints;

/* Derivatives are with respect to the working coordinates. Each array may be NULL. */
typedef struct {
    double *value;    /* [point] */
    double *gradient; /* [point][space] */
    double *hessian;  /* [point][sym_size(space)] */
} ExprValues;

/* Runs on the calling thread and allocates nothing. Fastest on 64 points or more. */
void expr_evaluate(const Expr *expr, ExprPoints points, ExprValues out);

enum { EXPR_BATCH = 32, EXPR_KAPPA = 3, EXPR_GRADIENT = 1, EXPR_HESSIAN = 4, EXPR_OUTPUTS = 10 };

/* For callers that hold their points in Lanes already. Everything is in world coordinates. */
typedef struct {
    Lanes in[4][EXPR_BATCH];             /* x, y, z, and kappa if the expression uses it */
    Lanes out[EXPR_OUTPUTS][EXPR_BATCH]; /* The value, the gradient and the packed Hessian. */
} ExprBatch;

/* Takes the first `width` Lanes of each row, with derivatives up to `order`. */
void expr_evaluate_batch(const Expr *expr, int order, Count width, ExprBatch *batch);
