#include "optimise/terms.h"

#include "base/parallel.h"
#include "optimise/terms_curved.h"
#include "quality/pieces.h"

typedef struct {
    Lanes value;
    Triple gradient[4];
} Term;

/* Multiplies a mean over the cell by the measure, whose gradient at corner i is |K| dual_i. */
INLINE Term times_measure(int dim, const Pieces *p, Term half) {
    Term term = {.value = p->measure * half.value};
    FOR_SMALL (i, dim + 1) {
        term.gradient[i] = triple_plus(triple_times(term.value, p->dual[i]),
                                       triple_times(2 * p->measure, half.gradient[i]));
    }
    return term;
}

/* With g the gradient of u, moving corner i changes e by lambda_i (g - g_i). */
INLINE Term l2_term(int dim, const Interpolant *interpolant, const Pieces *p, Rule rule) {
    Probe probe;
    Term mean = {0}; /* Of e^2, and half its gradient. */
    Lanes moment[4] = {{0}};
    for (Count first = 0; first < rule.count; first += EXPR_BATCH) {
        const Count width = pieces_probe(dim, interpolant, p, rule, first, 1, &probe);
        for (Count row = 0; row < width; row++) {
            const RulePoint *point = &rule.points[first + row];
            const Lanes e = pieces_error(dim, p, point->lambda, probe.batch.out[0][row]);
            const Triple g = triple_or_zero(probe_gradient(&probe, row));
            const Lanes weighted = point->weight * lanes_or_zero(e);
            mean.value += weighted * lanes_or_zero(e);
            FOR_SMALL (i, dim + 1) {
                const Lanes share = point->lambda[i] * weighted;
                moment[i] += share;
                mean.gradient[i] = triple_plus(mean.gradient[i], triple_times(share, g));
            }
        }
    }
    FOR_SMALL (i, dim + 1) {
        mean.gradient[i] =
            triple_minus(mean.gradient[i], triple_times(moment[i], triple_or_zero(p->gradient[i])));
    }
    return times_measure(dim, p, mean);
}

/* With r the gradient of e along the cell and H the Hessian of u, half the gradient of |r|^2 at
 * corner i is lambda_i H r + (r . dual_i) (g - r - g_i). */
INLINE Term h1_term(int dim, const Interpolant *interpolant, const Pieces *p, Rule rule) {
    Probe probe;
    Term mean = {0};
    Triple corner[4];
    FOR_SMALL (i, dim + 1) {
        corner[i] = triple_or_zero(p->gradient[i]);
    }
    for (Count first = 0; first < rule.count; first += EXPR_BATCH) {
        const Count width = pieces_probe(dim, interpolant, p, rule, first, 2, &probe);
        for (Count row = 0; row < width; row++) {
            const RulePoint *point = &rule.points[first + row];
            const Triple g = probe_gradient(&probe, row);
            const Triple r = triple_or_zero(pieces_error_gradient(dim, p, g));
            const Triple weighted = triple_times(lanes_all(point->weight), r);
            const Triple bend = triple_or_zero(hessian_times(&probe, row, weighted));
            const Triple rest = triple_or_zero(triple_minus(g, r));
            mean.value += triple_dot(weighted, r);
            FOR_SMALL (i, dim + 1) {
                const Triple tilt =
                    triple_times(triple_dot(weighted, p->dual[i]), triple_minus(rest, corner[i]));
                mean.gradient[i] = triple_plus(triple_plus(mean.gradient[i], tilt),
                                               triple_times(lanes_all(point->lambda[i]), bend));
            }
        }
    }
    return times_measure(dim, p, mean);
}

/* q_shape is the mean squared edge, over that of the regular simplex of the same measure. */
INLINE Term shape_term(int dim, const Pieces *p, Lanes allowance) {
    Term term = {.value = 1 / (allowance * allowance)};
    if (dim == 1) {
        return term;
    }
    Lanes squares = {0};
    FOR_SMALL (i, dim + 1) {
        FOR_SMALL (j, i) {
            const Triple edge = triple_minus(p->x[i], p->x[j]);
            squares += triple_dot(edge, edge);
            term.gradient[i] = triple_plus(term.gradient[i], edge);
            term.gradient[j] = triple_minus(term.gradient[j], edge);
        }
    }
    const Lanes regular =
        dim == 2 ? 4 * sqrt(3) * p->measure : 6 * lanes_cbrt(72 * p->measure * p->measure);
    Lanes rate;
    term.value = shape_cost(squares / (regular * allowance), &rate);
    const Lanes stretch = rate / squares;
    FOR_SMALL (i, dim + 1) {
        term.gradient[i] = triple_minus(triple_times(stretch, term.gradient[i]),
                                        triple_times(rate * (1.0 / dim), p->dual[i]));
    }
    return term;
}

INLINE void store(int dim, const Terms *terms, int which, const Term *term, const Index *cells,
                  Count count) {
    const Frame *frame = &terms->interpolant->frame;
    const int space = frame->space;
    Count cell[LANES];
    FOR_LANES (lane) {
        cell[lane] = lane_cell(cells, count, lane);
        terms->value[cell[lane] * TERM_COUNT + which] = term->value[lane];
    }
    for (int k = 0; k < space; k++) {
        const double *axis = frame->axis[k];
        const Triple along = {{lanes_all(axis[0]), lanes_all(axis[1]), lanes_all(axis[2])}};
        FOR_SMALL (i, dim + 1) {
            const Lanes slope = frame->scale * triple_dot(along, term->gradient[i]);
            FOR_LANES (lane) {
                terms->gradient[((cell[lane] * (dim + 1) + i) * TERM_COUNT + which) * space + k] =
                    slope[lane];
            }
        }
    }
}

INLINE void evaluate(int dim, const Terms *terms, Rule rule, const Index *cells, Count count) {
    Pieces pieces;
    pieces_load(dim, terms->interpolant, cells, count, &pieces);
    const Term error = terms->norm == ERROR_L2 ? l2_term(dim, terms->interpolant, &pieces, rule)
                                               : h1_term(dim, terms->interpolant, &pieces, rule);
    store(dim, terms, TERM_ERROR, &error, cells, count);
    Lanes allowance;
    FOR_LANES (lane) {
        allowance[lane] = terms->allowance[lane_cell(cells, count, lane)];
    }
    const Term shape = shape_term(dim, &pieces, allowance);
    store(dim, terms, TERM_SHAPE, &shape, cells, count);
}

DISPATCHED static void evaluate_any(const Terms *terms, Rule rule, const Index *cells,
                                    Count count) {
#define EVALUATE(dim) evaluate(dim, terms, rule, cells, count)
    SIZE_SPECIALISE(terms->interpolant->mesh->dim, EVALUATE);
}

void terms_integrate(const Terms *terms, Rule rule, const Index *cells, Count count,
                     CellError *errors) {
    if (terms->curved) {
        curved_terms_integrate(terms, rule.order, cells, count, errors);
    } else {
        cell_error_integrate(terms->interpolant, rule, cells, count, errors);
    }
}

void terms_evaluate(const Terms *terms, Rule rule, const Index *cells, Count count) {
    const int order = rule.order;
    rule = terms->curved ? (Rule){0} : rule; /* With no points, it gives the shapes alone. */
    PARALLEL_FOR(count * rule.count > 8 * (Count)PARALLEL_GRAIN)
    for (Count first = 0; first < count; first += LANES) {
        if (terms->interpolant->mesh->whole) {
            terms_of_whole_cells(terms, &rule, cells + first, count_min(count - first, LANES));
        } else {
            evaluate_any(terms, rule, cells + first, count - first);
        }
    }
    if (terms->curved) {
        curved_terms_evaluate(terms, order, cells, count);
    }
}
