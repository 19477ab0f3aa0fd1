#include "optimise/terms.h"

#include "quality/whole_pieces.h"

typedef struct {
    Lanes value;
    Triple gradient[MAX_CORNERS];
} Term;

/* With g the gradient of u, r that of e along the cell, H the Hessian of u and N the shape function
 * of corner i, half the gradient there of e^2 is e N (g - g_i), and that of |r|^2 is
 * N H r + (r . grad N) (g - r - g_i). That of the measure is the measure times grad N. */
INLINE void add_point(ErrorNorm norm, const WholePieces *p, const WholePoints *points, Count row,
                      Term *term) {
    const CornerBasis *basis = &points->basis[row];
    const PointError at = point_error(p, basis, &points->probe, row);
    const Lanes weight = points->weight[row] * at.measure;
    const bool l2 = norm == ERROR_L2;
    Lanes square = weight * at.error * at.error;
    if (!l2) {
        square = weight * triple_dot(at.slope, at.slope);
    }
    const Triple g = triple_or_zero(probe_gradient(&points->probe, row));
    const Triple rest = l2 ? g : triple_minus(g, at.slope);
    const Triple bend =
        l2 ? (Triple){0} : triple_or_zero(hessian_times(&points->probe, row, at.slope));
    term->value += square;
    for (int i = 0; i < p->corners; i++) {
        Triple slope = {0};
        for (int j = 0; j < p->dim; j++) {
            slope = triple_plus(slope, triple_times(lanes_all(basis->slope[i][j]), at.dual[j + 1]));
        }
        Lanes rate = at.error * basis->value[i];
        if (!l2) {
            rate = triple_dot(at.slope, slope);
        }
        const Triple half =
            triple_plus(triple_times(rate, triple_minus(rest, triple_or_zero(p->gradient[i]))),
                        triple_times(lanes_all(basis->value[i]), bend));
        term->gradient[i] =
            triple_plus(term->gradient[i],
                        triple_plus(triple_times(square, slope), triple_times(2 * weight, half)));
    }
}

/* q_shape = |F|^2 / (d det F^(2/d)) for the map F from the perfect sample to this one. */
INLINE Term shape_term(int dim, const Triple *x, const Matrix *perfect, Lanes allowance) {
    const Matrix inverse = matrix_inverse(dim, perfect);
    Triple dual[4];
    const Lanes det =
        lanes_abs(simplex_duals(dim, x, dual)) * (factorial(dim) / matrix_det(dim, perfect));
    Term term = {0};
    Lanes squares = {0};
    FOR_SMALL (k, dim) {
        Triple column = {0};
        FOR_SMALL (j, dim) {
            column = triple_plus(
                column, triple_times(lanes_all(inverse.at[j][k]), triple_minus(x[j + 1], x[0])));
        }
        squares += triple_dot(column, column);
        FOR_SMALL (j, dim) {
            const Triple part = triple_times(lanes_all(inverse.at[j][k]), column);
            term.gradient[j + 1] = triple_plus(term.gradient[j + 1], part);
            term.gradient[0] = triple_minus(term.gradient[0], part);
        }
    }
    Lanes rate;
    term.value =
        shape_cost(squares / (dim * (dim == 2 ? det : lanes_cbrt(det * det)) * allowance), &rate);
    FOR_SMALL (i, dim + 1) {
        term.gradient[i] = triple_minus(triple_times(rate / squares, term.gradient[i]),
                                        triple_times(rate * (1.0 / dim), dual[i]));
    }
    return term;
}

/* For the sample at place `own` in each cell. */
INLINE void store(const Terms *terms, const WholePieces *p, int own, int which, const Term *term) {
    const Frame *frame = &terms->interpolant->frame;
    for (int lane = 0; lane < p->count; lane++) {
        const Count sample = whole_first(terms->interpolant->mesh, p->cell[lane]) + own;
        terms->value[sample * TERM_COUNT + which] = term->value[lane];
        for (int i = 0; i <= p->dim; i++) {
            const Lanes *g = term->gradient[i].at;
            double *to =
                terms->gradient + ((sample * (p->dim + 1) + i) * TERM_COUNT + which) * frame->space;
            for (int k = 0; k < frame->space; k++) {
                to[k] = frame->scale * small_dot(3, frame->axis[k],
                                                 (double[]){g[0][lane], g[1][lane], g[2][lane]});
            }
        }
    }
}

INLINE void share_out(int dim, const Terms *terms, const WholePieces *p, const Term *error) {
    const Mesh *mesh = terms->interpolant->mesh;
    const ShapeTable *table = shape_table(p->shape);
    int holders[MAX_CORNERS] = {0};
    for (int s = 0; s < table->corner_simplex_count; s++) {
        FOR_SMALL (i, dim + 1) {
            holders[table->corner_simplices[s][i]]++;
        }
    }
    for (int s = 0; s < table->corner_simplex_count; s++) {
        Term part = {.value = error->value / table->corner_simplex_count};
        Triple x[4];
        FOR_SMALL (i, dim + 1) {
            const int corner = table->corner_simplices[s][i];
            part.gradient[i] =
                triple_times(lanes_all(1.0 / holders[corner]), error->gradient[corner]);
            x[i] = p->x[corner];
        }
        store(terms, p, s, TERM_ERROR, &part);
        Lanes allowance;
        FOR_LANES (lane) {
            allowance[lane] = terms->allowance[whole_first(mesh, p->cell[lane]) + s];
        }
        const Term shape = shape_term(dim, x, &mesh->whole->kind[p->shape].perfect, allowance);
        store(terms, p, s, TERM_SHAPE, &shape);
    }
}

DISPATCHED static void evaluate_any(const Terms *terms, const Rule *rule, const Index *cells,
                                    Count count) {
    WholePieces p;
    WholePoints points;
    for (Count done = 0; done < count; done += p.count) {
        whole_pieces_load(terms->interpolant, cells + done, count - done, &p);
        Term error = {0};
        for (Count first = 0; first < rule_shape_size(rule, p.shape); first += EXPR_BATCH) {
            whole_pieces_probe(terms->interpolant, &p, rule, first, terms->norm == ERROR_L2 ? 1 : 2,
                               &points);
            for (Count row = 0; row < points.width; row++) {
                add_point(terms->norm, &p, &points, row, &error);
            }
        }
        if (p.dim == 2) {
            share_out(2, terms, &p, &error);
        } else {
            share_out(3, terms, &p, &error);
        }
    }
}

void terms_of_whole_cells(const Terms *terms, const Rule *rule, const Index *cells, Count count) {
    evaluate_any(terms, rule, cells, count);
}
