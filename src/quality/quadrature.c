#include "quality/quadrature.h"

#include "element/cube.h"
#include "element/rule.h"

#include <math.h>

enum { LARGEST_ORDER = MAX_RULE_POINTS };

int rule_order(int level) {
    static const int orders[RULE_LEVELS] = {3, 4, 6, 9, 14, 22, 35, 56, LARGEST_ORDER};
    return orders[level];
}

Count rule_size(int dim, int level) {
    const Count n = rule_order(level);
    return dim == 1 ? n : dim == 2 ? (level == 0 ? 7 : n * n) : level == 0 ? 15 : n * n * n;
}

/* Adds the points whose coordinates are `high` at `highs` corners and equal at the others. */
static RulePoint *add_orbit(int dim, int highs, double high, double weight, RulePoint *point) {
    for (unsigned corners = 0; corners < 2U << dim; corners++) {
        if (__builtin_popcount(corners) == highs) {
            for (int i = 0; i <= dim; i++) {
                point->lambda[i] = corners >> i & 1 ? high : (1 - highs * high) / (dim + 1 - highs);
            }
            point++->weight = weight;
        }
    }
    return point;
}

/* Radon's and Stroud's rules of degree five, which need fewer points than the product does. */
static void symmetric_rule(int dim, RulePoint *point) {
    point = add_orbit(dim, 0, 0, dim == 2 ? 9 / 40.0 : 16 / 135.0, point);
    for (int sign = -1; sign <= 1; sign += 2) {
        const double root = sign * sqrt(15);
        point = dim == 2 ? add_orbit(2, 1, (9 + 2 * root) / 21, (155 - root) / 1200, point)
                         : add_orbit(3, 1, (13 + 3 * root) / 34, (2665 + 14 * root) / 37800, point);
    }
    if (dim == 3) {
        add_orbit(3, 2, (5 + sqrt(15)) / 20, 10 / 189.0, point);
    }
}

/* The product of Gauss-Jacobi rules on the cube, collapsed onto the simplex. */
static void product_rule(int dim, const Rule *rule, RulePoint *points) {
    const int n = rule->order;
    for (Count q = 0; q < rule->count; q++) {
        RulePoint point = {{1}, 1};
        Count digits = q;
        for (int axis = 0; axis < dim; axis++, digits /= n) {
            point.lambda[axis + 1] = point.lambda[0] * rule->nodes[dim - 1 - axis][digits % n];
            point.lambda[0] -= point.lambda[axis + 1];
            point.weight *= rule->weights[dim - 1 - axis][digits % n];
        }
        points[q] = point;
    }
}

Rule rule_create(int dim, int level, Pool *pool) {
    const Count count = rule_size(dim, level);
    RulePoint *points = POOL_NEW(pool, RulePoint, count);
    Rule rule = {count, points, .order = rule_order(level)};
    for (int power = 0; power < dim; power++) {
        double *nodes = POOL_NEW(pool, double, 2 * (Count)rule.order);
        gauss_jacobi(rule.order, power, nodes, nodes + rule.order);
        rule.nodes[power] = nodes;
        rule.weights[power] = nodes + rule.order;
    }
    if (dim > 1 && level == 0) {
        symmetric_rule(dim, points);
    } else {
        product_rule(dim, &rule, points);
    }
    return rule;
}

double rule_shape_point(const Rule *rule, Shape shape, Count q, double reference[3]) {
    double t[3] = {0};
    double weight = 1;
    for (int axis = 0; axis < shape_dim(shape); axis++, q /= rule->order) {
        const int power = cube_collapse_power(shape, axis);
        t[axis] = rule->nodes[power][q % rule->order];
        weight *= rule->weights[power][q % rule->order];
    }
    cube_to_reference(shape, t, reference);
    return weight;
}
