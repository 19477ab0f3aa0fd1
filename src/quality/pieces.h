/* The interpolant on LANES cells at once, for kernels that are specialised by dimension. */
#pragma once

#include "base/lanes_math.h"
#include "quality/interpolant.h"
#include "quality/quadrature.h"

typedef struct {
    Lanes at[3];
} Triple;

typedef struct {
    Index first_corner[LANES];
    Triple x[4];        /* [corner] */
    Triple gradient[4]; /* Of u. */
    Lanes u[4], kappa[4];
    Triple dual[4]; /* The gradient of each barycentric coordinate. */
    Triple slope;   /* The gradient of the interpolant. */
    Lanes measure;  /* Never negative. */
} Pieces;

INLINE Lanes triple_dot(Triple a, Triple b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

INLINE Triple triple_plus(Triple a, Triple b) {
    return (Triple){{a.at[0] + b.at[0], a.at[1] + b.at[1], a.at[2] + b.at[2]}};
}

INLINE Triple triple_minus(Triple a, Triple b) {
    return (Triple){{a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]}};
}

INLINE Triple triple_times(Lanes s, Triple a) {
    return (Triple){{s * a.at[0], s * a.at[1], s * a.at[2]}};
}

INLINE Triple triple_cross(Triple a, Triple b) {
    return (Triple){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

/* The gradients of a simplex's barycentric coordinates, which are 0 if it is flat. Returns its
 * measure, which only a tetrahedron's has a sign. */
INLINE Lanes simplex_duals(int dim, const Triple *x, Triple *dual) {
    Triple edge[3] = {0};
    FOR_SMALL (j, dim) {
        edge[j] = triple_minus(x[j + 1], x[0]);
    }
    if (dim == 2) {
        edge[2] = triple_cross(edge[0], edge[1]);
    }
    FOR_SMALL (j, dim) {
        dual[j + 1] = dim == 1 ? edge[0] : triple_cross(edge[(j + 1) % 3], edge[(j + 2) % 3]);
    }
    const Lanes det = dim == 2 ? triple_dot(edge[2], edge[2]) : triple_dot(edge[0], dual[1]);
    const Lanes inverse = lanes_where(det != 0, 1 / det);
    dual[0] = (Triple){0};
    FOR_SMALL (j, dim) {
        dual[j + 1] = triple_times(inverse, dual[j + 1]);
        dual[0] = triple_minus(dual[0], dual[j + 1]);
    }
    return (dim == 3 ? det : lanes_sqrt(det)) * (1 / factorial(dim));
}

/* The cell in a lane of the group that starts a list of `count`; the last one fills the rest. */
INLINE Count lane_cell(const Index *cells, Count count, int lane) {
    return cells[count_min(lane, count - 1)];
}

#define KNOT_LANES(knot, member)                                                                   \
    ((Lanes){(knot)[0]->member, (knot)[1]->member, (knot)[2]->member, (knot)[3]->member})

INLINE void pieces_load(int dim, const Interpolant *interpolant, const Index *cells, Count count,
                        Pieces *pieces) {
    const Index *corners[LANES];
    FOR_LANES (lane) {
        corners[lane] = interpolant->mesh->cells + lane_cell(cells, count, lane) * (dim + 1);
        pieces->first_corner[lane] = corners[lane][0];
    }
    FOR_SMALL (i, dim + 1) {
        const Knot *knot[LANES];
        FOR_LANES (lane) {
            knot[lane] = &interpolant->knots[corners[lane][i]];
        }
        FOR_SMALL (k, 3) {
            pieces->x[i].at[k] = KNOT_LANES(knot, x[k]);
            pieces->gradient[i].at[k] = KNOT_LANES(knot, gradient[k]);
        }
        pieces->u[i] = KNOT_LANES(knot, u);
        pieces->kappa[i] = KNOT_LANES(knot, kappa);
    }
    pieces->measure = lanes_abs(simplex_duals(dim, pieces->x, pieces->dual));
    pieces->slope = (Triple){0};
    FOR_SMALL (j, dim) {
        const Lanes rise = pieces->u[j + 1] - pieces->u[0];
        pieces->slope = triple_plus(pieces->slope, triple_times(rise, pieces->dual[j + 1]));
    }
}

/* Makes a point of each cell the probe's row. */
INLINE void pieces_aim(int dim, const Pieces *pieces, const double *lambda, Count row, bool follows,
                       Probe *probe) {
    Triple x = pieces->x[0];
    Lanes kappa = pieces->kappa[0];
    FOR_SMALL (j, dim) {
        const Triple edge = triple_minus(pieces->x[j + 1], pieces->x[0]);
        x = triple_plus(x, triple_times(lanes_all(lambda[j + 1]), edge));
        kappa += lambda[j + 1] * (pieces->kappa[j + 1] - pieces->kappa[0]);
    }
    FOR_SMALL (k, 3) {
        probe->batch.in[k][row] = x.at[k];
    }
    probe->batch.in[EXPR_KAPPA][row] = kappa;
    FOR_LANES (lane) {
        probe->near[row][lane] = follows ? -1 : pieces->first_corner[lane];
    }
}

/* Takes u at as many of the rule's points, from `first` on, as a probe holds. Returns how many. */
INLINE Count pieces_probe(int dim, const Interpolant *interpolant, const Pieces *pieces, Rule rule,
                          Count first, int order, Probe *probe) {
    const Count width = count_min(EXPR_BATCH, rule.count - first);
    for (Count row = 0; row < width; row++) {
        pieces_aim(dim, pieces, rule.points[first + row].lambda, row, first + row > 0, probe);
    }
    interpolant_probe(interpolant, order, width, probe);
    return width;
}

INLINE Triple probe_gradient(const Probe *probe, Count row) {
    const ExprBatch *batch = &probe->batch;
    return (Triple){{batch->out[EXPR_GRADIENT][row], batch->out[EXPR_GRADIENT + 1][row],
                     batch->out[EXPR_GRADIENT + 2][row]}};
}

/* The error at a point where the function has the value u. */
INLINE Lanes pieces_error(int dim, const Pieces *pieces, const double *lambda, Lanes u) {
    Lanes error = u - pieces->u[0];
    FOR_SMALL (j, dim) {
        error -= lambda[j + 1] * (pieces->u[j + 1] - pieces->u[0]);
    }
    return error;
}

/* The error's gradient along the cell, at a point where the function has this gradient. */
INLINE Triple pieces_error_gradient(int dim, const Pieces *pieces, Triple gradient) {
    Triple along = gradient;
    if (dim < 3) {
        along = (Triple){0};
        FOR_SMALL (j, dim) {
            const Lanes rise = triple_dot(gradient, triple_minus(pieces->x[j + 1], pieces->x[0]));
            along = triple_plus(along, triple_times(rise, pieces->dual[j + 1]));
        }
    }
    return triple_minus(along, pieces->slope);
}

/* Points where u is undefined, as a chord may have, count for nothing. */
INLINE Lanes lanes_or_zero(Lanes a) {
    return lanes_where(lanes_abs(a) <= DBL_MAX, a);
}

INLINE Triple triple_or_zero(Triple a) {
    return (Triple){{lanes_or_zero(a.at[0]), lanes_or_zero(a.at[1]), lanes_or_zero(a.at[2])}};
}

INLINE Triple hessian_times(const Probe *probe, Count row, Triple v) {
    Triple product = {0};
    FOR_SMALL (k, 3) {
        FOR_SMALL (l, 3) {
            product.at[k] += probe->batch.out[EXPR_HESSIAN + sym_at(k, l)][row] * v.at[l];
        }
    }
    return product;
}
