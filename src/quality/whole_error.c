#include "quality/whole_error.h"

#include "quality/whole_pieces.h"

/* Along an edge, the cubic that fits u's values and slopes has the error
 * t (1 - t) (a + b (1 - 2t)), whose mean square is a^2 / 30 + b^2 / 210. */
INLINE void estimate_group(const WholePieces *p, const CornerBasis *centre, const Probe *probe,
                           Count row, CellEstimate *estimates) {
    const ShapeTable *table = shape_table(p->shape);
    const PointError at = point_error(p, centre, probe, row);
    Lanes squares = {0};
    Lanes peak = lanes_abs(at.error);
    for (int e = 0; e < table->edge_count; e++) {
        const int i = table->edges[e][0], j = table->edges[e][1];
        const Triple edge = triple_minus(p->x[j], p->x[i]);
        const Lanes from = triple_dot(p->gradient[i], edge);
        const Lanes to = triple_dot(p->gradient[j], edge);
        const Lanes a = 0.5 * (from - to);
        const Lanes b = 0.5 * (from + to) - (p->u[j] - p->u[i]);
        squares += a * a * (1 / 30.0) + b * b * (1 / 210.0);
        peak = lanes_max(lanes_where(b * b < a * a, 0.25 * lanes_abs(a)), peak);
    }
    const Lanes l2 = (squares * ((double)p->dim / table->edge_count) + at.error * at.error) / 3;
    /* The error rises and falls within the cell's extent along each reference axis. */
    Lanes sharpness = {0};
    for (int j = 1; j <= p->dim; j++) {
        sharpness += triple_dot(at.dual[j], at.dual[j]);
    }
    const Lanes h1 = l2 * sharpness * (10.0 / (p->dim * p->dim)) + triple_dot(at.slope, at.slope);
    for (int lane = 0; lane < p->count; lane++) {
        estimates[lane] =
            (CellEstimate){.error.peak = peak[lane],
                           .doubt = {real_min(at.measure[lane] * l2[lane], INFINITY),
                                     real_min(at.measure[lane] * h1[lane], INFINITY)}};
    }
}

enum { GROUPS = 8 }; /* That share one probe. */

DISPATCHED static void estimate_any(const Interpolant *interpolant, const Index *cells, Count count,
                                    CellEstimate *estimates) {
    WholePieces pieces[GROUPS];
    CornerBasis centre[GROUPS];
    Probe probe;
    for (Count loaded = 0, done = 0; done < count;) {
        Count width = 0;
        for (; width < GROUPS && loaded < count; loaded += pieces[width++].count) {
            double r[3];
            whole_pieces_load(interpolant, cells + loaded, count - loaded, &pieces[width]);
            reference_centre(pieces[width].shape, r);
            corner_basis(pieces[width].shape, r, &centre[width]);
            whole_pieces_aim(&pieces[width], centre[width].value, width, false, &probe);
        }
        interpolant_probe(interpolant, 1, width, &probe);
        for (Count row = 0; row < width; done += pieces[row++].count) {
            estimate_group(&pieces[row], &centre[row], &probe, row, estimates + done);
        }
    }
}

void whole_error_estimate(const Interpolant *interpolant, const Index *cells, Count count,
                          CellEstimate *estimates) {
    estimate_any(interpolant, cells, count, estimates);
}

DISPATCHED static void integrate_any(const Interpolant *interpolant, const Rule *rule,
                                     const Index *cells, Count count, CellError *errors) {
    WholePieces p;
    WholePoints points;
    for (Count done = 0; done < count; done += p.count) {
        whole_pieces_load(interpolant, cells + done, count - done, &p);
        Lanes l2 = {0};
        Lanes h1 = {0};
        Lanes peak = {0};
        for (Count first = 0; first < rule_shape_size(rule, p.shape); first += EXPR_BATCH) {
            whole_pieces_probe(interpolant, &p, rule, first, 1, &points);
            for (Count row = 0; row < points.width; row++) {
                const PointError at = point_error(&p, &points.basis[row], &points.probe, row);
                l2 += points.weight[row] * at.measure * at.error * at.error;
                h1 += points.weight[row] * at.measure * triple_dot(at.slope, at.slope);
                peak = lanes_max(peak, lanes_abs(at.error));
            }
        }
        for (int lane = 0; lane < p.count; lane++) {
            errors[done + lane] = (CellError){{l2[lane], h1[lane]}, peak[lane]};
        }
    }
}

void whole_error_integrate(const Interpolant *interpolant, const Rule *rule, const Index *cells,
                           Count count, CellError *errors) {
    integrate_any(interpolant, rule, cells, count, errors);
}
