/* The part of the cost that is the interpolation error, by one Gauss rule on every simplex. */
#include "reconnect/cost.h"

#include "reconnect/gather.h"

#include <assert.h>

void cost_sample_function(const Cost *cost, Complex *complex, Index first, Count count) {
    enum { BLOCK = 64 };
    const int space = complex->space;
    for (Vertex *vertex = complex->vertices + first; count > 0; count -= BLOCK) {
        const Count size = count_min(count, BLOCK);
        double x[3 * BLOCK];
        double u[BLOCK] = {0};
        for (Count i = 0; i < size; i++) {
            Site *site = &vertex[i].site;
            COPY(x + i * space, site->x, space);
            if (cost->u.field) {
                field_evaluate(cost->u.field, 1, site->x, &site->near_u, &u[i], NULL);
            }
        }
        if (cost->u.expr) {
            expr_evaluate(cost->u.expr, (ExprPoints){cost->frame, size, x, NULL},
                          (ExprValues){.value = u});
        }
        for (Count i = 0; i < size; i++) {
            vertex++->site.u = u[i];
        }
    }
}

/* The frame in which the batch holds its points and gradients. */
static Frame batch_frame(const Cost *cost, int space) {
    return cost->u.expr ? *cost->frame : frame_identity(space);
}

/* Puts the rule's points on the simplices into the batch, from `row` on. */
INLINE void aim(int dim, int space, Rule rule, const Frame *frame, const Gathered *g, Count row,
                ExprBatch *batch) {
    FOR_SMALL (w, 3) {
        Lanes origin = lanes_all(frame->origin[w]);
        Lanes edge[3] = {{0}};
        FOR_SMALL (k, space) {
            const double factor = frame->scale * frame->axis[k][w];
            origin += factor * SITE_LANES(g->site[0], x[k]);
            FOR_SMALL (j, dim) {
                edge[j] += factor * g->edge[j][k];
            }
        }
        for (Count q = 0; q < rule.count; q++) {
            Lanes x = origin;
            FOR_SMALL (j, dim) {
                x += rule.points[q].lambda[j + 1] * edge[j];
            }
            batch->in[w][row + q] = x;
        }
    }
}

static void evaluate_field(const Cost *cost, int space, const Gathered *g, Count row,
                           ExprBatch *batch) {
    for (int lane = 0; lane < LANES; lane++) {
        Index hint = g->site[0][lane]->near_u;
        for (Count q = row; q < row + cost->rule.count; q++) {
            const double x[3] = {batch->in[0][q][lane], batch->in[1][q][lane],
                                 batch->in[2][q][lane]};
            double jet[4] = {0};
            field_evaluate(cost->u.field, 1, x, &hint, jet, cost->h1 ? jet + EXPR_GRADIENT : NULL);
            for (int k = 0; k <= (cost->h1 ? 3 : 0); k++) {
                batch->out[k][q][lane] = k <= space ? jet[k] : 0;
            }
        }
    }
}

/* The square of the error's gradient along the simplex, from its rise along each edge. */
INLINE Lanes gradient_error(int dim, int space, const Frame *frame, const Gathered *g,
                            const Lanes *rise, const ExprBatch *batch, Count row) {
    Lanes gradient[3] = {{0}};
    FOR_SMALL (k, space) {
        FOR_SMALL (w, 3) {
            gradient[k] += frame->scale * frame->axis[k][w] * batch->out[EXPR_GRADIENT + w][row];
        }
    }
    Lanes error[3] = {{0}};
    FOR_SMALL (j, dim) {
        const Lanes miss = lanes_dot(space, gradient, g->edge[j]) - rise[j];
        FOR_SMALL (k, space) {
            error[k] += miss * g->dual[j + 1][k];
        }
    }
    return lanes_dot(space, error, error) / (g->det * g->det);
}

/* A point where u is undefined, as a chord may have, counts for nothing. */
INLINE Lanes integrate(int dim, int space, const Cost *cost, const Frame *frame, const Gathered *g,
                       const ExprBatch *batch, Count row) {
    const Lanes first = SITE_LANES(g->site[0], u);
    Lanes rise[3];
    LaneMask finite = {-1, -1, -1, -1};
    FOR_SMALL (j, dim) {
        rise[j] = SITE_LANES(g->site[j + 1], u) - first;
        finite &= lanes_abs(rise[j]) <= DBL_MAX;
    }
    Lanes sum = {0};
    for (Count q = 0; q < cost->rule.count; q++) {
        const RulePoint *point = &cost->rule.points[q];
        Lanes e = batch->out[0][row + q] - first;
        FOR_SMALL (j, dim) {
            e -= point->lambda[j + 1] * rise[j];
        }
        Lanes square = e * e;
        if (cost->h1) {
            square = gradient_error(dim, space, frame, g, rise, batch, row + q);
        }
        sum += point->weight * lanes_where(square <= DBL_MAX, square);
    }
    return lanes_select(finite, sum * lanes_abs(g->det) * (1 / factorial(dim)),
                        lanes_all(INFINITY));
}

INLINE void score(int dim, int space, const Cost *cost, const Complex *complex, Simplex *simplices,
                  Count count) {
    enum { MAX_GROUPS = 4 };
    const Frame frame = batch_frame(cost, space);
    const Count rows = cost->rule.count;
    const Count most = count_min(EXPR_BATCH / rows, MAX_GROUPS);
    ExprBatch batch __attribute__((aligned(64)));
    Gathered g[MAX_GROUPS];
    for (; count > 0; simplices += most * LANES, count -= most * LANES) {
        const Count groups = count_min((count + LANES - 1) / LANES, most);
        for (Count i = 0; i < groups; i++) {
            gather(dim, space, complex, simplices + i * LANES, count - i * LANES, &g[i]);
            aim(dim, space, cost->rule, &frame, &g[i], i * rows, &batch);
            if (cost->u.field) {
                evaluate_field(cost, space, &g[i], i * rows, &batch);
            }
        }
        if (cost->u.expr) {
            expr_evaluate_batch(cost->u.expr, cost->h1, groups * rows, &batch);
        }
        for (Count i = 0; i < groups; i++) {
            const Lanes error = integrate(dim, space, cost, &frame, &g[i], &batch, i * rows);
            for (Count lane = 0; lane < count_min(count - i * LANES, LANES); lane++) {
                simplices[i * LANES + lane].score.error = error[lane];
            }
        }
        if (count <= most * LANES) {
            break;
        }
    }
}

DISPATCHED static void score_any(const Cost *cost, const Complex *complex, Simplex *simplices,
                                 Count count) {
#define SCORE(dim, space) score(dim, space, cost, complex, simplices, count)
    COMPLEX_SPECIALISE(complex, SCORE);
}

void cost_score_errors(const Cost *cost, const Complex *complex, Simplex *simplices, Count count) {
    if (cost_has_error(cost)) {
        assert(cost->rule.count <= EXPR_BATCH);
        score_any(cost, complex, simplices, count);
    }
}
