/* Expressions in x, y, z and kappa, with exact first and second derivatives. */
#pragma once

#include "base/frame.h"
#include "base/memory.h"
#include "base/status.h"

typedef struct Expr Expr; /* Immutable, so threads may share one. */

typedef struct {
    const char *name;
    double value;
} Constant;

typedef struct {
    const Constant *items;
    Count count;
} Constants;

/* The pool owns the result. A failure is STATUS_USAGE, and names the column but no file. */
Status expr_parse(const char *text, Constants constants, Pool *pool, const Expr **expr, Log *log);

const char *expr_text(const Expr *expr);
bool expr_uses_kappa(const Expr *expr);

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
