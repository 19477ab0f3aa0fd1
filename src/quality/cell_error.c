#include "quality/cell_error.h"

#include "base/parallel.h"
#include "quality/pieces.h"
#include "quality/whole_error.h"

/* Along the edge from corner i to j, the cubic that fits u's values and slopes has the error
 * t (1 - t) (a + b (1 - 2t)). The quadratic model is the sum of a lambda_i lambda_j. */
typedef struct {
    Lanes sum;     /* Of the a. */
    Lanes square;  /* The model's mean square. */
    Lanes rest;    /* That of the terms in b. */
    Lanes largest; /* Error on an edge. */
} EdgeModel;

INLINE EdgeModel edge_model(int dim, const Pieces *p) {
    EdgeModel model = {0};
    Lanes at_corner[4] = {{0}};
    FOR_SMALL (i, dim + 1) {
        FOR_SMALL (j, i) {
            const Triple edge = triple_minus(p->x[j], p->x[i]);
            const Lanes from = triple_dot(p->gradient[i], edge);
            const Lanes to = triple_dot(p->gradient[j], edge);
            const Lanes a = 0.5 * (from - to);
            const Lanes b = 0.5 * (from + to) - (p->u[j] - p->u[i]);
            model.sum += a;
            model.square += a * a;
            model.rest += b * b;
            model.largest = lanes_max(0.25 * lanes_abs(a), model.largest);
            at_corner[i] += a;
            at_corner[j] += a;
        }
    }
    /* The mean of a product of four lambdas is d! / (d + 4)! times its exponents' factorials. */
    const double moment = 1.0 / ((dim + 1) * (dim + 2) * (dim + 3) * (dim + 4));
    FOR_SMALL (i, dim + 1) {
        model.square += at_corner[i] * at_corner[i];
    }
    model.square = moment * (model.square + model.sum * model.sum);
    model.rest *= moment;
    return model;
}

/* Given the mean squares of a model and of what it leaves out. Returns where it is trusted. */
INLINE LaneMask judge(ErrorNorm norm, Lanes measure, Lanes model, Lanes rest, Count count,
                      CellEstimate *estimates) {
    const LaneMask trusted = (rest <= 0.25 * model) & (model <= DBL_MAX);
    const Lanes square = measure * lanes_where(trusted, model);
    const Lanes doubt = measure * (rest + lanes_select(trusted, lanes_sqrt(model * rest), model));
    for (int lane = 0; lane < count_min(count, LANES); lane++) {
        estimates[lane].error.square[norm] = square[lane];
        estimates[lane].doubt[norm] = real_min(doubt[lane], INFINITY);
    }
    return trusted;
}

INLINE void estimate_group(int dim, const Pieces *p, const double *centre, const Probe *probe,
                           Count row, Count count, CellEstimate *estimates) {
    const EdgeModel edges = edge_model(dim, p);
    const Lanes error = pieces_error(dim, p, centre, probe->batch.out[0][row]);
    const Lanes miss = error - edges.sum * (centre[0] * centre[0]);
    const Lanes rest = edges.rest + miss * miss;
    const LaneMask trusted = judge(ERROR_L2, p->measure, edges.square, rest, count, estimates);

    /* The model of grad e is linear between its values at the corners. */
    Triple sum = {0};
    Lanes squares = {0};
    FOR_SMALL (i, dim + 1) {
        const Triple r = pieces_error_gradient(dim, p, p->gradient[i]);
        sum = triple_plus(sum, r);
        squares += triple_dot(r, r);
    }
    const Triple off = triple_minus(pieces_error_gradient(dim, p, probe_gradient(probe, row)),
                                    triple_times(lanes_all(centre[0]), sum));
    judge(ERROR_H1, p->measure, (squares + triple_dot(sum, sum)) * (1.0 / ((dim + 1) * (dim + 2))),
          triple_dot(off, off), count, estimates);

    const Lanes peak = lanes_max(lanes_abs(error), lanes_where(trusted, edges.largest));
    for (int lane = 0; lane < count_min(count, LANES); lane++) {
        estimates[lane].error.peak = peak[lane];
    }
}

INLINE void estimate(int dim, const Interpolant *interpolant, const Index *cells, Count count,
                     CellEstimate *estimates) {
    const double share = 1.0 / (dim + 1);
    const double centre[4] = {share, share, share, share};
    const Count width = (count + LANES - 1) / LANES;
    Pieces pieces[ESTIMATE_BLOCK / LANES];
    Probe probe;
    for (Count row = 0; row < width; row++) {
        pieces_load(dim, interpolant, cells + row * LANES, count - row * LANES, &pieces[row]);
        pieces_aim(dim, &pieces[row], centre, row, false, &probe);
    }
    interpolant_probe(interpolant, 1, width, &probe);
    for (Count row = 0; row < width; row++) {
        estimate_group(dim, &pieces[row], centre, &probe, row, count - row * LANES,
                       estimates + row * LANES);
    }
}

DISPATCHED static void estimate_any(const Interpolant *interpolant, const Index *cells, Count count,
                                    CellEstimate *estimates) {
#define ESTIMATE(dim) estimate(dim, interpolant, cells, count, estimates)
    SIZE_SPECIALISE(interpolant->mesh->dim, ESTIMATE);
}

void cell_error_estimate(const Interpolant *interpolant, const Index *cells, Count count,
                         CellEstimate *estimates) {
    if (interpolant->mesh->whole) {
        whole_error_estimate(interpolant, cells, count, estimates);
    } else {
        estimate_any(interpolant, cells, count, estimates);
    }
}

INLINE void integrate(int dim, const Interpolant *interpolant, Rule rule, const Index *cells,
                      Count count, CellError *errors) {
    Pieces pieces;
    Probe probe;
    pieces_load(dim, interpolant, cells, count, &pieces);
    Lanes l2 = {0};
    Lanes h1 = {0};
    Lanes peak = {0};
    for (Count first = 0; first < rule.count; first += EXPR_BATCH) {
        const Count width = pieces_probe(dim, interpolant, &pieces, rule, first, 1, &probe);
        for (Count row = 0; row < width; row++) {
            const RulePoint *point = &rule.points[first + row];
            const Lanes e =
                lanes_or_zero(pieces_error(dim, &pieces, point->lambda, probe.batch.out[0][row]));
            const Triple r = pieces_error_gradient(dim, &pieces, probe_gradient(&probe, row));
            l2 += point->weight * e * e;
            h1 += point->weight * lanes_or_zero(triple_dot(r, r));
            peak = lanes_max(peak, lanes_abs(e));
        }
    }
    for (int lane = 0; lane < count_min(count, LANES); lane++) {
        const double measure = pieces.measure[lane];
        errors[lane] = (CellError){{measure * l2[lane], measure * h1[lane]}, peak[lane]};
    }
}

DISPATCHED static void integrate_any(const Interpolant *interpolant, Rule rule, const Index *cells,
                                     Count count, CellError *errors) {
#define INTEGRATE(dim) integrate(dim, interpolant, rule, cells, count, errors)
    SIZE_SPECIALISE(interpolant->mesh->dim, INTEGRATE);
}

void cell_error_integrate(const Interpolant *interpolant, Rule rule, const Index *cells,
                          Count count, CellError *errors) {
    PARALLEL_FOR(count * rule.count > 16 * (Count)PARALLEL_GRAIN)
    for (Count first = 0; first < count; first += LANES) {
        if (interpolant->mesh->whole) {
            whole_error_integrate(interpolant, &rule, cells + first,
                                  count_min(count - first, LANES), errors + first);
        } else {
            integrate_any(interpolant, rule, cells + first, count - first, errors + first);
        }
    }
}
