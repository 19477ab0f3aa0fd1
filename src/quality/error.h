/* The error of interpolating a function u with the shape functions of a mesh's cells. */
#pragma once

#include "field/field.h"
#include "quality/quality.h"

typedef struct {
    const Mesh *mesh;
    const Frame *frame;
    const double *x; /* [vertex][space] */
    Function u;
    const double *kappa; /* [vertex], in world units, for an expression that uses it; or NULL. */
} ErrorInput;

/* On a curve or surface, u is taken on the cells themselves and h1 is of the tangential gradient.
 * The result is not `known` when u is not finite at a vertex. */
QualityError error_measure(const ErrorInput *input);
