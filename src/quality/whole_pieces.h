/* As quality/pieces.h, for a mesh with whole cells: the cells' own interpolant on up to LANES cells
 * of one shape. */
#pragma once

#include "mesh/whole_map.h"
#include "quality/pieces.h"

typedef struct {
    Shape shape;
    int dim, corners;
    int count; /* The last cell fills the other lanes. */
    Count cell[LANES];
    Index first_corner[LANES];
    Triple x[MAX_CORNERS], gradient[MAX_CORNERS];
    Lanes u[MAX_CORNERS], kappa[MAX_CORNERS];
} WholePieces;

/* Loads as many cells from the start of a list as have one shape. */
INLINE void whole_pieces_load(const Interpolant *interpolant, const Index *cells, Count count,
                              WholePieces *p) {
    const Mesh *mesh = interpolant->mesh;
    p->shape = whole_shape(mesh, cells[0]);
    p->dim = mesh->dim;
    p->corners = shape_corners(p->shape);
    p->count = 1;
    while (p->count < count_min(count, LANES) && whole_shape(mesh, cells[p->count]) == p->shape) {
        p->count++;
    }
    FOR_LANES (lane) {
        p->cell[lane] = lane_cell(cells, p->count, lane);
        p->first_corner[lane] = whole_corners(mesh, p->cell[lane])[0];
    }
    for (int i = 0; i < p->corners; i++) {
        const Knot *knot[LANES];
        FOR_LANES (lane) {
            knot[lane] = &interpolant->knots[whole_corners(mesh, p->cell[lane])[i]];
        }
        FOR_SMALL (k, 3) {
            p->x[i].at[k] = KNOT_LANES(knot, x[k]);
            p->gradient[i].at[k] = KNOT_LANES(knot, gradient[k]);
        }
        p->u[i] = KNOT_LANES(knot, u);
        p->kappa[i] = KNOT_LANES(knot, kappa);
    }
}

/* Makes the point with these weights of the corners the probe's row. */
INLINE void whole_pieces_aim(const WholePieces *p, const double *weight, Count row, bool follows,
                             Probe *probe) {
    Triple x = p->x[0];
    Lanes kappa = p->kappa[0];
    for (int i = 1; i < p->corners; i++) {
        x = triple_plus(x, triple_times(lanes_all(weight[i]), triple_minus(p->x[i], p->x[0])));
        kappa += weight[i] * (p->kappa[i] - p->kappa[0]);
    }
    FOR_SMALL (k, 3) {
        probe->batch.in[k][row] = x.at[k];
    }
    probe->batch.in[EXPR_KAPPA][row] = kappa;
    FOR_LANES (lane) {
        probe->near[row][lane] = follows ? -1 : p->first_corner[lane];
    }
}

/* A rule's points that one probe holds. */
typedef struct {
    Count width;
    double weight[EXPR_BATCH];
    CornerBasis basis[EXPR_BATCH];
    Probe probe;
} WholePoints;

/* Takes u at as many of the rule's points, from `first` on, as fit. */
INLINE void whole_pieces_probe(const Interpolant *interpolant, const WholePieces *p,
                               const Rule *rule, Count first, int order, WholePoints *points) {
    points->width = count_min(EXPR_BATCH, rule_shape_size(rule, p->shape) - first);
    for (Count row = 0; row < points->width; row++) {
        double r[3];
        points->weight[row] = rule_shape_point(rule, p->shape, first + row, r);
        corner_basis(p->shape, r, &points->basis[row]);
        whole_pieces_aim(p, points->basis[row].value, row, first + row > 0, &points->probe);
    }
    interpolant_probe(interpolant, order, points->width, &points->probe);
}

/* The error at one point. */
typedef struct {
    Lanes measure;  /* The cell's, if det J were everywhere as it is here. */
    Lanes error;    /* e, or 0 where u is undefined. */
    Triple slope;   /* The gradient of e along the cell, likewise. */
    Triple dual[4]; /* From 1: the gradient of each reference coordinate. */
} PointError;

INLINE PointError point_error_in(int dim, const WholePieces *p, const CornerBasis *basis,
                                 const Probe *probe, Count row) {
    Triple axis[4] = {0};
    Lanes rise[3] = {{0}};
    Lanes error = probe->batch.out[0][row] - p->u[0];
    for (int i = 1; i < p->corners; i++) {
        const Triple offset = triple_minus(p->x[i], p->x[0]);
        const Lanes change = p->u[i] - p->u[0];
        error -= basis->value[i] * change;
        FOR_SMALL (j, dim) {
            axis[j + 1] =
                triple_plus(axis[j + 1], triple_times(lanes_all(basis->slope[i][j]), offset));
            rise[j] += basis->slope[i][j] * change;
        }
    }
    PointError at = {.error = lanes_or_zero(error)};
    at.measure = lanes_abs(simplex_duals(dim, axis, at.dual)) * factorial(dim) *
                 shape_table(p->shape)->reference_measure;
    FOR_SMALL (j, dim) {
        const Lanes along = triple_dot(probe_gradient(probe, row), axis[j + 1]) - rise[j];
        at.slope = triple_plus(at.slope, triple_times(lanes_or_zero(along), at.dual[j + 1]));
    }
    return at;
}

INLINE PointError point_error(const WholePieces *p, const CornerBasis *basis, const Probe *probe,
                              Count row) {
    return p->dim == 2 ? point_error_in(2, p, basis, probe, row)
                       : point_error_in(3, p, basis, probe, row);
}
