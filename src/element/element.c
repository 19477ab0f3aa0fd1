#include "element/element.h"

#include "element/batch.h"
#include "element/cube.h"

#include <assert.h>
#include <stdlib.h>

/* Gauss-Jordan elimination with partial pivoting. Overwrites `matrix`. */
static double *invert(int n, double *matrix, Pool *pool) {
    double *inverse = POOL_NEW(pool, double, (n * n));
    for (int i = 0; i < n; i++) {
        inverse[i * n + i] = 1;
    }
    for (int column = 0; column < n; column++) {
        int pivot = column;
        for (int i = column + 1; i < n; i++) {
            pivot = fabs(matrix[i * n + column]) > fabs(matrix[pivot * n + column]) ? i : pivot;
        }
        assert(fabs(matrix[pivot * n + column]) > 1e-10);
        const double scale = 1 / matrix[pivot * n + column];
        for (int j = 0; j < n; j++) {
            SWAP(double, matrix[pivot * n + j], matrix[column * n + j]);
            SWAP(double, inverse[pivot * n + j], inverse[column * n + j]);
            matrix[column * n + j] *= scale;
            inverse[column * n + j] *= scale;
        }
        for (int i = 0; i < n; i++) {
            const double factor = matrix[i * n + column];
            for (int j = 0; j < n && i != column && factor != 0; j++) {
                matrix[i * n + j] -= factor * matrix[column * n + j];
                inverse[i * n + j] -= factor * inverse[column * n + j];
            }
        }
    }
    return inverse;
}

/* Whether the shape functions have the monomial with the powers i, j and k. A serendipity cell
 * has those of its edges' polynomials, blended linearly across the cell. */
static bool has_monomial(Kind kind, int i, int j, int k) {
    const int p = kind.order;
    const bool complete = !kind.serendipity;
    const bool on_triangle_edge = i == 0 || j == 0 || i + j == p;
    switch (kind.shape) {
    case SHAPE_PYRAMID:
        return i <= k && j <= k &&
               (complete || (i <= 1 && j <= 1) || (i == k && j <= 1) || (j == k && i <= 1));
    case SHAPE_PRISM:
        return i + j <= p && (complete || i + j <= 1 || (k <= 1 && on_triangle_edge));
    case SHAPE_QUADRILATERAL:
    case SHAPE_HEXAHEDRON:
        return complete || (i > 1) + (j > 1) + (k > 1) <= 1;
    default:
        return i + j + k <= p && (complete || (i > 0) + (j > 0) + (k > 0) + (i + j + k < p) <= 2);
    }
}

static void choose_monomials(Element *element) {
    const int p = element->kind.order;
    int count = 0;
    for (int k = 0; k <= (element->dim > 2 ? p : 0); k++) {
        for (int j = 0; j <= (element->dim > 1 ? p : 0); j++) {
            for (int i = 0; i <= (element->dim > 0 ? p : 0); i++) {
                if (has_monomial(element->kind, i, j, k)) {
                    COPY(element->powers[count], ((int[3]){i, j, k}), 3);
                    count++;
                }
            }
        }
    }
    assert(count == element->node_count);
}

/* The variables of the monomials are `point`, or run from -1 to 1 where that spans the same
 * functions, which rounds better. A pyramid's point is on the cube, and its third variable is the
 * distance from the apex. Fills monomial[m] = {value, gradient by the reference coordinates}. */
static void evaluate_monomials(const Element *element, const double point[3],
                               double monomial[][4]) {
    const Shape shape = element->kind.shape;
    double power[3][MAX_ORDER + 1] = {{1}, {1}, {1}};
    double slope[3][MAX_ORDER + 1] = {{0}};
    for (int axis = 0; axis < 3; axis++) {
        const bool plain = shape <= SHAPE_TETRAHEDRON || (shape == SHAPE_PRISM && axis < 2);
        const double scale = plain ? 1 : shape == SHAPE_PYRAMID && axis == 2 ? -1 : 2;
        const double variable = scale * point[axis] + (plain ? 0 : scale < 0 ? 1 : -1);
        for (int i = 1; i <= element->kind.order; i++) {
            power[axis][i] = power[axis][i - 1] * variable;
            slope[axis][i] = scale * i * power[axis][i - 1];
        }
    }
    for (int m = 0; m < element->node_count; m++) {
        const int *e = element->powers[m];
        /* On a pyramid t = r / (1 - z) across, so a derivative across lowers the third power. */
        const bool collapsed = shape == SHAPE_PYRAMID && e[2] > 0;
        const double third = power[2][e[2] - collapsed];
        monomial[m][0] = power[0][e[0]] * power[1][e[1]] * power[2][e[2]];
        monomial[m][1] = slope[0][e[0]] * power[1][e[1]] * third;
        monomial[m][2] = power[0][e[0]] * slope[1][e[1]] * third;
        monomial[m][3] = power[0][e[0]] * power[1][e[1]] * slope[2][e[2]] +
                         (collapsed ? point[0] * monomial[m][1] + point[1] * monomial[m][2] : 0);
    }
}

static void to_monomial_point(Shape shape, const double reference[3], double point[3]) {
    COPY(point, reference, 3);
    for (int axis = 0; shape == SHAPE_PYRAMID && axis < 2; axis++) {
        point[axis] = fabs(1 - reference[2]) > 1e-12 ? reference[axis] / (1 - reference[2]) : 0.5;
    }
}

static void combine(const Element *element, const double point[3], double *values,
                    double *gradients) {
    const int count = element->node_count;
    double monomial[MAX_NODES][4];
    evaluate_monomials(element, point, monomial);
    for (int n = 0; n < count; n++) {
        double sum[4] = {0};
        for (int m = 0; m < count; m++) {
            FOR_SMALL (k, 4) {
                sum[k] += element->coefficients[m * count + n] * monomial[m][k];
            }
        }
        if (values) {
            values[n] = sum[0];
        }
        for (int j = 0; gradients && j < element->dim; j++) {
            gradients[n * element->dim + j] = sum[1 + j];
        }
    }
}

void element_basis(const Element *element, const double reference[3], double *values,
                   double *gradients) {
    double point[3];
    to_monomial_point(element->kind.shape, reference, point);
    combine(element, point, values, gradients);
}

void cube_basis(const Element *element, const double t[3], double *values, double *gradients) {
    double reference[3];
    cube_to_reference(element->kind.shape, t, reference);
    combine(element, element->kind.shape == SHAPE_PYRAMID ? t : reference, values, gradients);
}

/* The inverse of the Vandermonde matrix, so that each function is 1 at its own node alone. */
static const double *solve_coefficients(const Element *element, Pool *pool) {
    const int count = element->node_count;
    double *vandermonde = NEW(double, (count * count));
    for (int n = 0; n < count; n++) {
        double reference[3];
        double point[3];
        double monomial[MAX_NODES][4];
        for (int k = 0; k < 3; k++) {
            reference[k] = (double)element->lattice[n][k] / element->kind.order;
        }
        to_monomial_point(element->kind.shape, reference, point);
        evaluate_monomials(element, point, monomial);
        for (int m = 0; m < count; m++) {
            vandermonde[n * count + m] = monomial[m][0];
        }
    }
    const double *coefficients = invert(count, vandermonde, pool);
    free(vandermonde);
    return coefficients;
}

/* The determinant is a product of dim derivatives of degree p, each one less along its own axis. */
static int determinant_degree(Kind kind, int axis) {
    const int dim = shape_dim(kind.shape);
    const int p = kind.order;
    if (axis >= dim) {
        return 0;
    }
    if (kind.shape <= SHAPE_TETRAHEDRON || (kind.shape == SHAPE_PYRAMID && axis == 2)) {
        return dim * (p - 1);
    }
    const bool flat_pyramid = kind.shape == SHAPE_PYRAMID && p == 1;
    return flat_pyramid || (kind.shape == SHAPE_PRISM && axis < 2) ? 3 * p - 2 : dim * p - 1;
}

/* Chebyshev's extreme points, at which interpolation is well conditioned. */
static double grid_point(int i, int degree) {
    return degree == 0 ? 0.5 : (double)(1 - cosl(M_PIl * i / degree)) / 2;
}

static const double *bezier_from_values(int degree, Pool *pool) {
    const int n = degree + 1;
    double bernstein[(MAX_DEGREE + 1) * (MAX_DEGREE + 1)] = {0};
    for (int i = 0; i < n; i++) {
        const double t = grid_point(i, degree);
        double *row = bernstein + i * n;
        row[0] = 1;
        for (int raised = 1; raised < n; raised++) {
            for (int j = raised; j >= 0; j--) {
                row[j] = (1 - t) * row[j] + (j > 0 ? t * row[j - 1] : 0);
            }
        }
    }
    return invert(n, bernstein, pool);
}

static void prepare_bounds(Element *element, Pool *pool) {
    element->grid_count = 1;
    for (int axis = 0; axis < 3; axis++) {
        element->degree[axis] = determinant_degree(element->kind, axis);
        element->to_bezier[axis] = bezier_from_values(element->degree[axis], pool);
        element->grid_count *= element->degree[axis] + 1;
    }
    const Count stride = (Count)element->node_count * element->dim;
    double *gradients = NEW(double, (element->grid_count * stride));
    for (Count q = 0; q < element->grid_count; q++) {
        double t[3] = {0};
        int digits = (int)q;
        for (int axis = 0; axis < element->dim; digits /= element->degree[axis++] + 1) {
            t[axis] = grid_point(digits % (element->degree[axis] + 1), element->degree[axis]);
        }
        cube_basis(element, t, NULL, gradients + q * stride);
    }
    element->grid_gradients = batches_of_rows(element->grid_count, stride, gradients, pool);
    free(gradients);
}

const Element *element_create(Kind kind, Pool *pool) {
    Element *element = POOL_NEW(pool, Element, 1);
    element->kind = kind;
    element->dim = shape_dim(kind.shape);
    element->node_count = kind_lattice(kind, element->lattice);
    choose_monomials(element);
    element->coefficients = solve_coefficients(element, pool);
    prepare_bounds(element, pool);
    return element;
}
