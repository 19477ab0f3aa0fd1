/* Gauss rules on a simplex, and on the other shapes. */
#pragma once

#include "base/memory.h"
#include "element/shape.h"

typedef struct {
    double lambda[4]; /* Barycentric coordinates. */
    double weight;
} RulePoint;

/* The weights are positive and sum to one. */
typedef struct {
    Count count;
    const RulePoint *points;

    /* For any shape: the rules along an axis of element/cube.h, by the power of its collapse. */
    int order;
    const double *nodes[3], *weights[3];
} Rule;

/* Each level has about half as many points again along each axis as the one before. */
enum { RULE_LEVELS = 9 };

/* The n for which a level's rule is exact to degree 2n - 1. */
int rule_order(int level);

Count rule_size(int dim, int level);

Rule rule_create(int dim, int level, Pool *pool);

static inline Count rule_shape_size(const Rule *rule, Shape shape) {
    return (Count)rule->order * rule->order * (shape_dim(shape) == 3 ? rule->order : 1);
}

/* Point q on the reference cell of a shape with two or three dimensions. Returns its weight; these
 * sum to one. */
double rule_shape_point(const Rule *rule, Shape shape, Count q, double reference[3]);
