/* Gauss rules on the reference cells, with the shape functions at their points. */
#pragma once

#include "element/element.h"

typedef struct {
    Count count;
    const double *points;    /* [point][3] */
    const double *weights;   /* [point]: positive, and their sum is the reference cell's measure. */
    const double *values;    /* [point][node] */
    const double *gradients; /* [point][node][dim] */
} ElementRule;

enum { MAX_RULE_POINTS = 90 };

/* A product of n points along each axis, which is exact to degree 2n - 1. */
ElementRule element_rule(const Element *element, int n, Pool *pool);

/* The Gauss rule for the weight (1 - t)^alpha on [0, 1], scaled to a sum of one. */
void gauss_jacobi(int n, double alpha, double *nodes, double *weights);
