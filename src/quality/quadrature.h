/* Gauss rules on a simplex. */
#pragma once

#include "base/memory.h"

typedef struct {
    double lambda[4]; /* Barycentric coordinates. */
    double weight;
} RulePoint;

/* The weights are positive and sum to one. */
typedef struct {
    Count count;
    const RulePoint *points;
} Rule;

/* Each level has about half as many points again along each axis as the one before. */
enum { RULE_LEVELS = 9 };

/* The points along each axis of a level's rule. With n of them it is exact to degree 2n - 1. */
int rule_order(int level);

Count rule_size(int dim, int level);

/* The product of Gauss-Jacobi rules on the cube, collapsed onto the simplex. */
Rule rule_create(int dim, int level, Pool *pool);
