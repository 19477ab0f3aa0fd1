#include "optimise/terms_curved.h"

#include "base/parallel.h"
#include "mesh/whole.h"
#include "quality/pieces.h"

/* The most points along an axis, by dimension. The tables of finer rules would not fit in memory.
 */
enum { MOST_SIDE = 32 };
static const int MOST_SIDES[4] = {0, MOST_SIDE, MOST_SIDE, 12};

typedef struct {
    ElementRule own, straight;
} RulePair;

struct CurvedTerms {
    const CurvedMesh *mesh;
    RulePair rules[MOST_SIDE + 1][SHAPE_COUNT]; /* Each is made when it is first needed. */
    Pool *pool;
};

/* Up to LANES cells of one shape, in world coordinates, and the sums over their points. */
typedef struct {
    const CurvedKind *kind;
    int dim, corners, nodes, count;
    Index cell[LANES], near[LANES];
    Triple x[MAX_CORNERS];
    Lanes u[MAX_NODES];
    Triple slope[MAX_NODES]; /* Of u at the nodes. */

    Lanes value;
    Lanes by_value[MAX_NODES]; /* The derivative of `value` in u at each node. */
    Triple gradient[MAX_CORNERS];
} Group;

CurvedTerms *curved_terms_create(const CurvedMesh *mesh, Pool *pool) {
    CurvedTerms *terms = POOL_NEW(pool, CurvedTerms, 1);
    terms->mesh = mesh;
    terms->pool = pool;
    return terms;
}

/* [SHAPE_COUNT]. Each order of the cells adds two to the degree of the squared error. */
static const RulePair *rules_for(CurvedTerms *terms, int rule_order) {
    const CurvedMesh *mesh = terms->mesh;
    const int side = (int)count_min(rule_order + mesh->order - 1, MOST_SIDES[mesh->dim]);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const CurvedKind *kind = &mesh->kinds[shape];
        if (kind->element && terms->rules[side][shape].own.count == 0) {
            terms->rules[side][shape] = (RulePair){element_rule(kind->element, side, terms->pool),
                                                   element_rule(kind->straight, side, terms->pool)};
        }
    }
    return terms->rules[side];
}

/* sum_c weights[c * stride] (x_c - x_0) */
INLINE Triple blend_arms(const Group *g, const double *weights, int stride) {
    Triple sum = {0};
    for (int c = 1; c < g->corners; c++) {
        sum = triple_plus(
            sum, triple_times(lanes_all(weights[c * stride]), triple_minus(g->x[c], g->x[0])));
    }
    return sum;
}

/* Takes u at the points that weights[row][corner] give. */
INLINE void probe_rows(const Terms *terms, const Group *g, const double *weights, Count rows,
                       int order, Probe *probe) {
    for (Count row = 0; row < rows; row++) {
        const Triple point = triple_plus(g->x[0], blend_arms(g, weights + row * g->corners, 1));
        FOR_SMALL (k, 3) {
            probe->batch.in[k][row] = point.at[k];
        }
        FOR_LANES (lane) {
            probe->near[row][lane] = row == 0 ? g->near[lane] : -1;
        }
    }
    interpolant_probe(terms->interpolant, order, rows, probe);
}

INLINE void load_group(const Terms *terms, const Index *cells, Count count, Probe *probe,
                       Group *g) {
    const CurvedMesh *mesh = terms->curved->mesh;
    g->kind = curved_kind(mesh, cells[0]);
    g->dim = mesh->dim;
    g->corners = g->kind->straight->node_count;
    g->nodes = g->kind->element->node_count;
    g->count = 1;
    while (g->count < count && curved_kind(mesh, cells[g->count]) == g->kind) {
        g->count++;
    }
    FOR_LANES (lane) {
        g->cell[lane] = cells[count_min(lane, g->count - 1)];
        const Index *corner = curved_nodes(mesh, g->cell[lane]);
        g->near[lane] = corner[0];
        for (int i = 0; i < 3 * g->corners; i++) {
            g->x[i / 3].at[i % 3][lane] = terms->interpolant->knots[corner[i / 3]].x[i % 3];
        }
    }
    for (int first = 0; first < g->nodes; first += EXPR_BATCH) {
        const Count rows = count_min(EXPR_BATCH, g->nodes - first);
        probe_rows(terms, g, g->kind->blend + first * g->corners, rows, 1, probe);
        for (Count row = 0; row < rows; row++) {
            g->u[first + row] = probe->batch.out[0][row];
            g->slope[first + row] = triple_or_zero(probe_gradient(probe, row));
        }
    }
    g->value = lanes_all(0);
    ZERO(g->by_value, g->nodes);
    ZERO(g->gradient, g->corners);
}

/* As add_point of terms_whole.c, but that u at node n acts on corner c by the node's share of it.
 */
INLINE void add_point(int dim, ErrorNorm norm, const RulePair *rule, Count q, const Probe *probe,
                      Count row, Group *g) {
    const double *value = rule->own.values + q * g->nodes;
    const double *slopes = rule->own.gradients + q * g->nodes * dim;
    const double *corner_slopes = rule->straight.gradients + q * g->corners * dim;
    Triple column[4] = {{{{0}}}};
    Triple dual[4];
    FOR_SMALL (j, dim) {
        column[j + 1] = blend_arms(g, corner_slopes + j, dim);
    }
    const Lanes weight =
        rule->own.weights[q] * factorial(dim) * lanes_abs(simplex_duals(dim, column, dual));
    const Triple slope = triple_or_zero(probe_gradient(probe, row));
    Lanes square;
    Triple by_point;                 /* The derivative in the point's place, */
    Triple by_column[3] = {{{{0}}}}; /* and in each column of J. */
    if (norm == ERROR_L2) {
        Lanes error = probe->batch.out[0][row] - g->u[0];
        for (int n = 1; n < g->nodes; n++) {
            error -= value[n] * (g->u[n] - g->u[0]);
        }
        const Lanes twice = 2 * weight * lanes_or_zero(error);
        for (int n = 0; n < g->nodes; n++) {
            g->by_value[n] -= value[n] * twice;
        }
        square = 0.5 * twice * lanes_or_zero(error);
        by_point = triple_times(twice, slope);
    } else {
        Triple r = {0};
        FOR_SMALL (j, dim) {
            Lanes along = triple_dot(probe_gradient(probe, row), column[j + 1]);
            for (int n = 1; n < g->nodes; n++) {
                along -= slopes[n * dim + j] * (g->u[n] - g->u[0]);
            }
            r = triple_plus(r, triple_times(lanes_or_zero(along), dual[j + 1]));
        }
        FOR_SMALL (j, dim) {
            const Lanes twice = 2 * weight * triple_dot(r, dual[j + 1]);
            for (int n = 0; n < g->nodes; n++) {
                g->by_value[n] -= slopes[n * dim + j] * twice;
            }
            by_column[j] = triple_times(twice, triple_minus(slope, r));
        }
        square = weight * triple_dot(r, r);
        by_point = triple_times(2 * weight, triple_or_zero(hessian_times(probe, row, r)));
    }
    g->value += square;
    FOR_SMALL (j, dim) {
        by_column[j] = triple_plus(by_column[j], triple_times(square, dual[j + 1]));
    }
    for (int c = 0; c < g->corners; c++) {
        Triple sum = triple_times(lanes_all(rule->straight.values[q * g->corners + c]), by_point);
        FOR_SMALL (j, dim) {
            sum =
                triple_plus(sum, triple_times(lanes_all(corner_slopes[c * dim + j]), by_column[j]));
        }
        g->gradient[c] = triple_plus(g->gradient[c], sum);
    }
}

INLINE void integrate_group(const Terms *terms, const RulePair *rule, Probe *probe, Group *g) {
    for (Count first = 0; first < rule->own.count; first += EXPR_BATCH) {
        const Count rows = count_min(EXPR_BATCH, rule->own.count - first);
        probe_rows(terms, g, rule->straight.values + first * g->corners, rows,
                   terms->norm == ERROR_L2 ? 1 : 2, probe);
        for (Count row = 0; row < rows; row++) {
#define CALL(dim) add_point(dim, terms->norm, rule, first + row, probe, row, g)
            SIZE_SPECIALISE(g->dim, CALL);
#undef CALL
        }
    }
    for (int n = 0; n < g->nodes; n++) {
        for (int c = 0; c < g->corners; c++) {
            const Lanes share = g->kind->blend[n * g->corners + c] * g->by_value[n];
            g->gradient[c] = triple_plus(g->gradient[c], triple_times(share, g->slope[n]));
        }
    }
}

static void store_cell(const Terms *terms, const Group *g, int lane) {
    const Mesh *mesh = terms->interpolant->mesh;
    const Frame *frame = &terms->interpolant->frame;
    const Index *corner = curved_nodes(terms->curved->mesh, g->cell[lane]);
    const Count begin = whole_first(mesh, g->cell[lane]),
                end = whole_first(mesh, g->cell[lane] + 1);
    const int width = g->dim + 1;
    for (Count sample = begin; sample < end; sample++) {
        terms->value[sample * TERM_COUNT + TERM_ERROR] = g->value[lane] / (double)(end - begin);
    }
    for (int c = 0; c < g->corners; c++) {
        int holders = 0;
        for (Count i = begin * width; i < end * width; i++) {
            holders += mesh->cells[i] == corner[c];
        }
        const Lanes *at = g->gradient[c].at;
        const double world[3] = {at[0][lane], at[1][lane], at[2][lane]};
        for (Count i = begin * width; i < end * width; i++) {
            for (int k = 0; mesh->cells[i] == corner[c] && k < frame->space; k++) {
                terms->gradient[(i * TERM_COUNT + TERM_ERROR) * frame->space + k] =
                    frame->scale * small_dot(3, frame->axis[k], world) / holders;
            }
        }
    }
}

/* With no `errors`, it stores the terms. */
DISPATCHED static void take_cells(const Terms *terms, const RulePair *rules, const Index *cells,
                                  Count count, CellError *errors) {
    Probe probe;
    Group group;
    for (Count done = 0; done < count; done += group.count) {
        load_group(terms, cells + done, count - done, &probe, &group);
        integrate_group(terms, &rules[group.kind->element->kind.shape], &probe, &group);
        for (int lane = 0; lane < group.count; lane++) {
            if (errors) {
                errors[done + lane].square[terms->norm] = group.value[lane];
            } else {
                store_cell(terms, &group, lane);
            }
        }
    }
}

void curved_terms_integrate(const Terms *terms, int rule_order, const Index *cells, Count count,
                            CellError *errors) {
    const RulePair *rules = count > 0 ? rules_for(terms->curved, rule_order) : NULL;
    PARALLEL_FOR(count * rule_order > PARALLEL_GRAIN)
    for (Count first = 0; first < count; first += LANES) {
        take_cells(terms, rules, cells + first, count_min(count - first, LANES),
                   errors ? errors + first : NULL);
    }
}

void curved_terms_evaluate(const Terms *terms, int rule_order, const Index *cells, Count count) {
    curved_terms_integrate(terms, rule_order, cells, count, NULL);
}
