/* A function u and its linear interpolant on a mesh. All of it is in three world coordinates,
 * whatever the mesh's embedding, which is how an expression sees it. */
#pragma once

#include "quality/error.h"

typedef struct {
    double x[3], kappa;
    double u, gradient[3];
} Knot;

typedef struct {
    const Mesh *mesh;
    Function u;
    Frame frame;  /* To the world. A field's has neither origin nor turn, which it does not need. */
    Knot *knots;  /* [vertex] */
    Index *hints; /* [vertex]: where a field was found; NULL for an expression. */
} Interpolant;

/* It has no values until it is placed. */
Interpolant interpolant_create(const ErrorInput *input);

/* Takes u at the vertices x, with ErrorInput's kappa. False when some value is not finite. */
bool interpolant_place(Interpolant *interpolant, const double *x, const double *kappa);

void interpolant_free(Interpolant *interpolant);

/* Points at which to take u. */
typedef struct {
    ExprBatch batch;
    /* For each point a vertex near it, from which a field is sought; or -1 to go on from the point
     * before it in the same lane. */
    Index near[EXPR_BATCH][LANES];
    Index found[LANES];
} __attribute__((aligned(64))) Probe;

/* As expr_evaluate_batch, for either kind of function. */
void interpolant_probe(const Interpolant *interpolant, int order, Count width, Probe *probe);
