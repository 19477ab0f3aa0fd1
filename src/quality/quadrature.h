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

/* The n for which a level's rule is exact to degree 2n - 1. */
int rule_order(int level);

Count rule_size(int dim, int level);

Rule rule_create(int dim, int level, Pool *pool);
