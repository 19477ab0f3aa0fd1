/* The interpolant on LANES cells at once, for kernels that are specialised by dimension. */
#pragma once

#include "base/lanes_math.h"
#include "quality/interpolant.h"
#include "quality/quadrature.h"

typedef struct {
    Lanes at[3];
} Vector;

typedef struct {
    Index first_corner[LANES];
    Vector x[4];        /* [corner] */
    Vector gradient[4]; /* Of u. */
    Lanes u[4], kappa[4];
    Vector dual[4]; /* The gradient of each barycentric coordinate. */
    Vector slope;   /* The gradient of the interpolant. */
    Lanes measure;  /* Never negative. */
} Pieces;

/* Runs CALL(dim) with a constant. */
#define DIM_SPECIALISE(dim, CALL)                                                                  \
    do {                                                                                           \
        if ((dim) == 1) {                                                                          \
            CALL(1);                                                                               \
        } else if ((dim) == 2) {                                                                   \
            CALL(2);                                                                               \
        } else {                                                                                   \
            CALL(3);                                                                               \
        }                                                                                          \
    } while (0)

INLINE Lanes vector_dot(Vector a, Vector b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

INLINE Vector vector_plus(Vector a, Vector b) {
    return (Vector){{a.at[0] + b.at[0], a.at[1] + b.at[1], a.at[2] + b.at[2]}};
}

INLINE Vector vector_minus(Vector a, Vector b) {
    return (Vector){{a.at[0] - b.at[0], a.at[1] - b.at[1], a.at[2] - b.at[2]}};
}

INLINE Vector vector_times(Lanes s, Vector a) {
    return (Vector){{s * a.at[0], s * a.at[1], s * a.at[2]}};
}

INLINE Vector vector_cross(Vector a, Vector b) {
    return (Vector){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

/* The gradients of a simplex's barycentric coordinates, which are 0 if it is flat. Returns its
 * measure, which only a tetrahedron's has a sign. */
INLINE Lanes simplex_duals(int dim, const Vector *x, Vector *dual) {
    Vector edge[3] = {0};
    FOR_SMALL (j, dim) {
        edge[j] = vector_minus(x[j + 1], x[0]);
    }
    if (dim == 2) {
        edge[2] = vector_cross(edge[0], edge[1]);
    }
    FOR_SMALL (j, dim) {
        dual[j + 1] = dim == 1 ? edge[0] : vector_cross(edge[(j + 1) % 3], edge[(j + 2) % 3]);
    }
    const Lanes det = dim == 2 ? vector_dot(edge[2], edge[2]) : vector_dot(edge[0], dual[1]);
    const Lanes inverse = lanes_where(det != 0, 1 / det);
    dual[0] = (Vector){0};
    FOR_SMALL (j, dim) {
        dual[j + 1] = vector_times(inverse, dual[j + 1]);
        dual[0] = vector_minus(dual[0], dual[j + 1]);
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
    pieces->slope = (Vector){0};
    FOR_SMALL (j, dim) {
        const Lanes rise = pieces->u[j + 1] - pieces->u[0];
        pieces->slope = vector_plus(pieces->slope, vector_times(rise, pieces->dual[j + 1]));
    }
}

/* Makes a point of each cell the probe's row. */
INLINE void pieces_aim(int dim, const Pieces *pieces, const double *lambda, Count row, bool follows,
                       Probe *probe) {
    Vector x = pieces->x[0];
    Lanes kappa = pieces->kappa[0];
    FOR_SMALL (j, dim) {
        const Vector edge = vector_minus(pieces->x[j + 1], pieces->x[0]);
        x = vector_plus(x, vector_times(lanes_all(lambda[j + 1]), edge));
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

INLINE Vector probe_gradient(const Probe *probe, Count row) {
    const ExprBatch *batch = &probe->batch;
    return (Vector){{batch->out[EXPR_GRADIENT][row], batch->out[EXPR_GRADIENT + 1][row],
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
INLINE Vector pieces_error_gradient(int dim, const Pieces *pieces, Vector gradient) {
    Vector along = gradient;
    if (dim < 3) {
        along = (Vector){0};
        FOR_SMALL (j, dim) {
            const Lanes rise = vector_dot(gradient, vector_minus(pieces->x[j + 1], pieces->x[0]));
            along = vector_plus(along, vector_times(rise, pieces->dual[j + 1]));
        }
    }
    return vector_minus(along, pieces->slope);
}

/* Points where u is undefined, as a chord may have, count for nothing. */
INLINE Lanes lanes_or_zero(Lanes a) {
    return lanes_where(lanes_abs(a) <= DBL_MAX, a);
}
