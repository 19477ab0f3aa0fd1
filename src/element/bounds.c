#include "element/bounds.h"

#include "base/lanes_math.h"
#include "element/batch.h"
#include "element/cube.h"

#include <assert.h>

enum {
    /* A search stops at these, with bounds that still hold. A determinant that comes within
     * rounding of zero along a whole surface would otherwise be halved without end. */
    MAX_DEPTH = 30,
    MAX_HALVINGS = 2000,
};

/* A determinant smaller than this part of the greatest may be rounding alone. */
static const double ROUNDING = 1e-12;

/* det J on a box of the cube. The first axis runs fastest. */
typedef struct {
    int dim, count;
    int size[3], stride[3];
} Layout;

static Layout layout_of(const Element *element) {
    const int *degree = element->degree;
    const Layout layout = {element->dim,
                           (int)element->grid_count,
                           {degree[0] + 1, degree[1] + 1, degree[2] + 1},
                           {1, degree[0] + 1, (degree[0] + 1) * (degree[1] + 1)}};
    assert(layout.count > 0 && layout.count == layout.stride[2] * layout.size[2]);
    return layout;
}

/* The tangent of a curve or the normal of a surface, at the cell's centre. */
static void central_facing(const Element *element, int space, const double *x, double facing[3]) {
    const int dim = element->dim;
    const double middle = element->kind.shape == SHAPE_TRIANGLE ? 1 / 3.0 : 0.5;
    double gradients[MAX_FACET_NODES * 2];
    element_basis(element, (double[3]){middle, dim == 2 ? middle : 0, 0}, NULL, gradients);
    const Matrix j = element_jacobian(dim, space, element->node_count, gradients, x);
    const double first[3] = {j.at[0][0], j.at[1][0], j.at[2][0]};
    const double second[3] = {j.at[0][1], j.at[1][1], j.at[2][1]};
    if (dim == 1) {
        COPY(facing, first, 3);
    } else {
        small_cross(first, second, facing);
    }
}

INLINE void sample_grid(int dim, int space, const Element *element, const double *x,
                        const double facing[3], double *values) {
    const int nodes = element->node_count;
    for (Count q = 0; q < element->grid_count; q += LANES) {
        const Columns j =
            columns_at(dim, space, nodes, element->grid_gradients + q / LANES * nodes * dim, x);
        Lanes normal[3];
        lanes_cross(j.column[0], j.column[1], normal);
        const Lanes along[3] = {lanes_all(facing[0]), lanes_all(facing[1]), lanes_all(facing[2])};
        const Lanes det =
            lanes_dot(3, dim == 1 ? j.column[0] : normal, dim == 3 ? j.column[2] : along);
        for (Count lane = 0; lane < count_min(LANES, element->grid_count - q); lane++) {
            values[q + lane] = det[lane];
        }
    }
}

DISPATCHED static void sample_determinants(const Element *element, int space, const double *x,
                                           double *values) {
    double facing[3] = {space == 1, 0, space == 2};
    if (element->dim < space) {
        central_facing(element, space, x, facing);
    }
#define CALL(dim)                                                                                  \
    (space == (dim) ? sample_grid(dim, dim, element, x, facing, values)                            \
                    : sample_grid(dim, space, element, x, facing, values))
    SIZE_SPECIALISE(element->dim, CALL);
#undef CALL
}

/* Returns the greatest |det J| at the grid's points; NaN if any is not finite. */
static double bezier_coefficients(const Element *element, int space, const double *x, double *c) {
    const Layout layout = layout_of(element);
    sample_determinants(element, space, x, c);
    double greatest = 0;
    double sum = 0;
    for (int i = 0; i < layout.count; i++) {
        greatest = real_max(fabs(c[i]), greatest);
        sum += c[i];
    }
    for (int axis = 0; axis < element->dim; axis++) {
        const int n = layout.size[axis];
        const int stride = layout.stride[axis];
        for (int block = 0; n > 2 && block < layout.count; block += n * stride) {
            for (double *line = c + block; line < c + block + stride; line++) {
                double values[MAX_DEGREE + 1] = {0};
                for (int i = 0; i < n; i++) {
                    values[i] = line[i * stride];
                }
                for (int i = 1; i < n - 1; i++) {
                    double coefficient = 0;
                    for (int q = 0; q < n; q++) {
                        coefficient += element->to_bezier[axis][i * n + q] * values[q];
                    }
                    line[i * stride] = coefficient;
                }
            }
        }
    }
    return isfinite(sum) ? greatest : NAN;
}

static double least_of(const Layout *layout, const double *c) {
    double least = INFINITY;
    for (int i = 0; i < layout->count; i++) {
        least = real_min(least, c[i]);
    }
    return least;
}

static double greatest_of(const Layout *layout, const double *c) {
    double greatest = -INFINITY;
    for (int i = 0; i < layout->count; i++) {
        greatest = real_max(greatest, c[i]);
    }
    return greatest;
}

/* The coefficients at the corners of a box are values of the polynomial. */
static double least_at_corners(const Layout *layout, const double *c) {
    double least = c[0];
    for (int corner = 1; corner < 1 << layout->dim; corner++) {
        int at = 0;
        for (int axis = 0; axis < 3; axis++) {
            at += (corner >> axis & 1) * (layout->size[axis] - 1) * layout->stride[axis];
        }
        least = real_min(least, c[at]);
    }
    return least;
}

/* The coefficients stray from the polynomial by as much as their second differences. */
static int most_bent_axis(const Layout *layout, const double *c) {
    int best = 0;
    double most = -1;
    for (int axis = 0; axis < 3; axis++) {
        const int stride = layout->stride[axis];
        const int span = layout->size[axis] * stride;
        assert(stride > 0 && span >= stride && span <= layout->count);
        for (int block = 0; block < layout->count; block += span) {
            for (int i = block + stride; i < block + span - stride; i++) {
                const double bend = fabs(c[i - stride] - 2 * c[i] + c[i + stride]);
                best = bend > most ? axis : best;
                most = real_max(bend, most);
            }
        }
    }
    return best;
}

/* De Casteljau's algorithm: leaves the upper half in `c`. */
static void halve(const Layout *layout, int axis, double *c, double *lower) {
    const int n = layout->size[axis];
    const int stride = layout->stride[axis];
    for (int block = 0; block < layout->count; block += n * stride) {
        for (int round = 0; round < n; round++) {
            for (int i = block; i < block + stride; i++) {
                lower[i + round * stride] = c[i];
            }
            for (int i = block; i < block + (n - 1 - round) * stride; i++) {
                c[i] = (c[i] + c[i + stride]) / 2;
            }
        }
    }
}

/* Branch and bound for the least value. A box is not halved when its bound is above `enough`, or
 * within `tolerance` of a value that was met, and the sign is known. A value at or below `hopeless`
 * ends the halving. */
typedef struct {
    Layout layout;
    double enough, hopeless, tolerance;
    double met;
    int halvings;
} Search;

/* Returns a bound from below. Overwrites `c`. */
static double bound_least(Search *search, double *c, int depth) {
    const Layout *layout = &search->layout;
    const double bound = least_of(layout, c);
    search->met = real_min(search->met, least_at_corners(layout, c));
    const bool close = bound >= search->met - search->tolerance && (bound > 0 || search->met <= 0);
    if (bound > search->enough || close || search->met <= search->hopeless || depth == MAX_DEPTH ||
        search->halvings++ >= MAX_HALVINGS) {
        return bound;
    }
    assert(layout->count > 0);
    double lower[layout->count];
    ZERO(lower, layout->count);
    halve(layout, most_bent_axis(layout, c), c, lower);
    const bool lower_first = least_of(layout, lower) < least_of(layout, c);
    const double first = bound_least(search, lower_first ? lower : c, depth + 1);
    return real_min(first, bound_least(search, lower_first ? c : lower, depth + 1));
}

static bool proved_above(const Element *element, double *c, double floor) {
    Search search = {layout_of(element), floor, floor, 0, INFINITY, 0};
    return bound_least(&search, c, 0) > floor;
}

/* A bound on the least of sign * det J. */
static double least_within(const Element *element, const double *c, double sign, double tolerance) {
    Search search = {layout_of(element), INFINITY, -INFINITY, tolerance, INFINITY, 0};
    assert(search.layout.count > 0);
    double copy[search.layout.count];
    for (int i = 0; i < search.layout.count; i++) {
        copy[i] = sign * c[i];
    }
    return bound_least(&search, copy, 0);
}

/* In a cell of first order, each column of J is a mean of the edges that run along its axis. So
 * det J lies between the least and the greatest triple product of three such edges. */
typedef struct {
    int from[4], to[4];
} ParallelEdges;

static const ParallelEdges HEXAHEDRON_EDGES[3] = {
    {{0, 3, 4, 7}, {1, 2, 5, 6}}, {{0, 1, 4, 5}, {3, 2, 7, 6}}, {{0, 1, 2, 3}, {4, 5, 6, 7}}};
static const ParallelEdges PRISM_EDGES[3] = {
    {{0, 3, 0, 3}, {1, 4, 1, 4}}, {{0, 3, 0, 3}, {2, 5, 2, 5}}, {{0, 1, 2, 0}, {3, 4, 5, 3}}};

INLINE bool edge_products_above(const ParallelEdges edges[3], int distinct, const double *x,
                                double ratio) {
    Lanes e[3][3];
    FOR_SMALL (axis, 3) {
        FOR_SMALL (k, 3) {
            FOR_LANES (lane) {
                e[axis][k][lane] =
                    x[3 * edges[axis].to[lane] + k] - x[3 * edges[axis].from[lane] + k];
            }
        }
    }
    Lanes least = lanes_all(INFINITY);
    Lanes greatest = lanes_all(0);
    Lanes sum = {0};
    FOR_SMALL (i, distinct) {
        Lanes cross[3];
        FOR_SMALL (k, 3) {
            cross[k] =
                e[2][(k + 1) % 3] * e[0][(k + 2) % 3][i] - e[2][(k + 2) % 3] * e[0][(k + 1) % 3][i];
        }
        FOR_SMALL (j, distinct) {
            const Lanes product =
                cross[0] * e[1][0][j] + cross[1] * e[1][1][j] + cross[2] * e[1][2][j];
            least = lanes_min(product, least);
            greatest = lanes_max(product, greatest);
            sum += product;
        }
    }
    const double most =
        real_max(real_max(greatest[0], greatest[1]), real_max(greatest[2], greatest[3]));
    const LaneMask above = (least > ratio * most) & (sum > 0);
    return above[0] & above[1] & above[2] & above[3];
}

DISPATCHED static bool plainly_above(const Element *element, const double *x, double ratio) {
    if (element->kind.order > 1 || element->kind.shape < SHAPE_PRISM) {
        return false;
    }
    return element->kind.shape == SHAPE_HEXAHEDRON
               ? edge_products_above(HEXAHEDRON_EDGES, 4, x, ratio)
               : edge_products_above(PRISM_EDGES, 2, x, ratio);
}

bool element_valid(const Element *element, int space, const double *x) {
    if (plainly_above(element, x, 0)) {
        return true;
    }
    double c[element->grid_count];
    ZERO(c, element->grid_count);
    const double greatest = bezier_coefficients(element, space, x, c);
    return greatest > 0 && proved_above(element, c, ROUNDING * greatest);
}

bool element_ratio_above(const Element *element, int space, const double *x, double ratio) {
    if (plainly_above(element, x, ratio)) {
        return true;
    }
    double c[element->grid_count];
    ZERO(c, element->grid_count);
    const double sampled = bezier_coefficients(element, space, x, c);
    if (!(sampled > 0)) {
        return false;
    }
    const Layout layout = layout_of(element);
    ratio = real_max(ratio, ROUNDING);
    return least_of(&layout, c) > ratio * greatest_of(&layout, c) ||
           proved_above(element, c,
                        ratio * real_max(sampled, -least_within(element, c, -1,
                                                                RATIO_TOLERANCE / 2 * sampled)));
}

double element_ratio_up_to(const Element *element, int space, const double *x, double cap) {
    double c[element->grid_count];
    ZERO(c, element->grid_count);
    const double sampled = bezier_coefficients(element, space, x, c);
    if (!(sampled > 0)) {
        return sampled == 0 ? 0 : -1;
    }
    const Layout layout = layout_of(element);
    if (least_of(&layout, c) >= real_max(cap, RATIO_TOLERANCE) * greatest_of(&layout, c) &&
        c[0] > 0) {
        return cap;
    }
    const double least = least_within(element, c, 1, RATIO_TOLERANCE / 2 * sampled);
    const double greatest = -least_within(element, c, -1, RATIO_TOLERANCE / 2 * sampled);
    const double ratio = least / real_max(greatest, -least);
    return ratio > ROUNDING ? real_min(ratio, cap) : real_min(ratio, 0);
}
