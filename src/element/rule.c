#include "element/rule.h"

#include "element/cube.h"

#include <assert.h>

enum { NEWTON_STEPS = 5 };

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

void gauss_jacobi(int n, double alpha, double *nodes, double *weights) {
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

ElementRule element_rule(const Element *element, int n, Pool *pool) {
    assert(n >= 1 && n <= MAX_RULE_POINTS);
    const Shape shape = element->kind.shape;
    double nodes[3][MAX_RULE_POINTS] = {{0}};
    double shares[3][MAX_RULE_POINTS] = {{0}};
    Count count = 1;
    for (int axis = 0; axis < element->dim; axis++, count *= n) {
        gauss_jacobi(n, cube_collapse_power(shape, axis), nodes[axis], shares[axis]);
    }
    const Count size = element->node_count;
    double *points = POOL_NEW(pool, double, 3 * count);
    double *weights = POOL_NEW(pool, double, count);
    double *values = POOL_NEW(pool, double, (count * size));
    double *gradients = POOL_NEW(pool, double, (count * size * element->dim));
    for (Count q = 0; q < count; q++) {
        double t[3] = {0};
        weights[q] = shape_table(shape)->reference_measure;
        Count digits = q;
        for (int axis = 0; axis < element->dim; axis++, digits /= n) {
            t[axis] = nodes[axis][digits % n];
            weights[q] *= shares[axis][digits % n];
        }
        cube_to_reference(shape, t, points + 3 * q);
        cube_basis(element, t, values + q * size, gradients + q * size * element->dim);
    }
    return (ElementRule){count, points, weights, values, gradients};
}
