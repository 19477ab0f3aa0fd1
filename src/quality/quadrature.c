#include "quality/quadrature.h"

#include <math.h>

enum { LARGEST_ORDER = 90, NEWTON_STEPS = 5 };

int rule_order(int level) {
    static const int orders[RULE_LEVELS] = {3, 4, 6, 9, 14, 22, 35, 56, LARGEST_ORDER};
    return orders[level];
}

Count rule_size(int dim, int level) {
    return dim == 0 ? 1 : rule_order(level) * rule_size(dim - 1, level);
}

/* The Jacobi polynomial P_n^(alpha, 0) and its derivative, by their recurrences. */
static double jacobi(int n, double alpha, double x, double *slope) {
    double before = 1;
    double p = (alpha + (alpha + 2) * x) / 2;
    for (int k = 2; k <= n; k++) {
        const double s = 2 * k + alpha;
        const double next = ((s - 1) * (s * (s - 2) * x + alpha * alpha) * p -
                             2 * (k + alpha - 1) * (k - 1) * s * before) /
                            (2 * k * (k + alpha) * (s - 2));
        before = p;
        p = next;
    }
    const double s = 2 * n + alpha;
    *slope = (n * (alpha - s * x) * p + 2 * (n + alpha) * n * before) / (s * (1 - x * x));
    return p;
}

/* The Gauss rule for the weight (1 - t)^alpha on [0, 1], scaled to a sum of one. */
static void gauss_jacobi(int n, double alpha, double *nodes, double *weights) {
    double sum = 0;
    for (int k = 0; k < n; k++) {
        double x = (double)cosl(M_PI * (k + 0.75 + alpha / 2) / (n + (alpha + 1) / 2));
        double slope = 1;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            const double value = jacobi(n, alpha, x, &slope);
            x -= value / slope;
        }
        nodes[k] = (x + 1) / 2;
        weights[k] = 1 / ((1 - x * x) * slope * slope);
        sum += weights[k];
    }
    for (int k = 0; k < n; k++) {
        weights[k] /= sum;
    }
}

Rule rule_create(int dim, int level, Pool *pool) {
    const int n = rule_order(level);
    double nodes[3][LARGEST_ORDER];
    double weights[3][LARGEST_ORDER];
    for (int axis = 0; axis < dim; axis++) {
        gauss_jacobi(n, dim - 1 - axis, nodes[axis], weights[axis]);
    }
    const Count count = rule_size(dim, level);
    RulePoint *points = POOL_NEW(pool, RulePoint, count);
    for (Count q = 0; q < count; q++) {
        RulePoint point = {{1}, 1};
        Count digits = q;
        for (int axis = 0; axis < dim; axis++, digits /= n) {
            point.lambda[axis + 1] = point.lambda[0] * nodes[axis][digits % n];
            point.lambda[0] -= point.lambda[axis + 1];
            point.weight *= weights[axis][digits % n];
        }
        points[q] = point;
    }
    return (Rule){count, points};
}
