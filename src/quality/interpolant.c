#include "quality/interpolant.h"

#include "base/parallel.h"

#include <stdlib.h>

/* The step, in working units, over which a field's gradient is differenced. */
#define FIELD_STEP 1e-9

enum { BLOCK = EXPR_BATCH * LANES };

Interpolant interpolant_create(const ErrorInput *input) {
    const Mesh *mesh = input->mesh;
    Interpolant interpolant = {mesh, input->u, *input->frame, NEW(Knot, mesh->vertex_count), NULL};
    if (input->u.field) {
        interpolant.frame = frame_identity(mesh->space);
        interpolant.frame.scale = input->frame->scale;
        interpolant.hints = NEW(Index, mesh->vertex_count);
        memset(interpolant.hints, -1, (size_t)mesh->vertex_count * sizeof(Index));
    }
    return interpolant;
}

void interpolant_free(Interpolant *interpolant) {
    free(interpolant->knots);
    free(interpolant->hints);
    *interpolant = (Interpolant){0};
}

/* The field and its derivatives at a world point, in the order of ExprBatch. */
static void field_jet(const Interpolant *interpolant, int order, const double world[3], Index *hint,
                      double jet[EXPR_OUTPUTS]) {
    const Frame *frame = &interpolant->frame;
    const double unit = 1 / frame->scale;
    double x[3] = {world[0] * unit, world[1] * unit, world[2] * unit};
    double gradient[3] = {0};
    field_evaluate(interpolant->u.field, 1, x, hint, jet, order > 0 ? gradient : NULL);
    for (int k = 0; k < frame->space; k++) {
        jet[EXPR_GRADIENT + k] = gradient[k] * unit;
        if (order == 2) {
            double ahead[3] = {x[0], x[1], x[2]};
            double value;
            double changed[3];
            ahead[k] += FIELD_STEP;
            field_evaluate(interpolant->u.field, 1, ahead, hint, &value, changed);
            for (int l = 0; l <= k; l++) {
                jet[EXPR_HESSIAN + sym_at(k, l)] =
                    (changed[l] - gradient[l]) * unit * unit / FIELD_STEP;
            }
        }
    }
}

void interpolant_probe(const Interpolant *interpolant, int order, Count width, Probe *probe) {
    ExprBatch *batch = &probe->batch;
    if (interpolant->u.expr) {
        expr_evaluate_batch(interpolant->u.expr, order, width, batch);
        return;
    }
    for (int lane = 0; lane < LANES; lane++) {
        for (Count i = 0; i < width; i++) {
            const double x[3] = {batch->in[0][i][lane], batch->in[1][i][lane],
                                 batch->in[2][i][lane]};
            double jet[EXPR_OUTPUTS] = {0};
            if (probe->near[i][lane] >= 0) {
                probe->found[lane] = interpolant->hints[probe->near[i][lane]];
            }
            field_jet(interpolant, order, x, &probe->found[lane], jet);
            for (int k = 0; k < (order == 2 ? EXPR_OUTPUTS : EXPR_HESSIAN); k++) {
                batch->out[k][i][lane] = jet[k];
            }
        }
    }
}

/* Where to seek a vertex first: where it began, which tells the sides of a slit apart, unless the
 * vertex before it is far nearer. */
static Index first_hint(const Interpolant *interpolant, const double *x, Count v, Count first) {
    const Mesh *mesh = interpolant->mesh;
    const int space = mesh->space;
    const Index home = field_hint(interpolant->u.field, mesh, v);
    const double *here = x + v * space;
    const bool follow =
        v > first && (home < 0 || small_distance(space, here, mesh->x + v * space) >
                                      8 * small_distance(space, here, here - space));
    return follow ? interpolant->hints[v - 1] : home;
}

static void place_field(Interpolant *interpolant, const double *x, Count first, Count end) {
    for (Count v = first; v < end; v++) {
        Knot *knot = &interpolant->knots[v];
        double jet[EXPR_OUTPUTS] = {0};
        if (interpolant->hints[v] < 0) {
            interpolant->hints[v] = first_hint(interpolant, x, v, first);
        }
        field_jet(interpolant, 1, knot->x, &interpolant->hints[v], jet);
        knot->u = jet[0];
        COPY(knot->gradient, jet + EXPR_GRADIENT, 3);
    }
}

static void place_expression(const Expr *expr, Count count, Knot *knots) {
    ExprBatch batch __attribute__((aligned(64)));
    const Count width = (count + LANES - 1) / LANES;
    for (Count p = 0; p < width * LANES; p++) {
        const Knot *knot = &knots[count_min(p, count - 1)];
        FOR_SMALL (k, 3) {
            ((double *)batch.in[k])[p] = knot->x[k];
        }
        ((double *)batch.in[EXPR_KAPPA])[p] = knot->kappa;
    }
    expr_evaluate_batch(expr, 1, width, &batch);
    for (Count p = 0; p < count; p++) {
        knots[p].u = ((double *)batch.out[0])[p];
        FOR_SMALL (k, 3) {
            knots[p].gradient[k] = ((double *)batch.out[EXPR_GRADIENT + k])[p];
        }
    }
}

static bool place_block(Interpolant *interpolant, const double *x, const double *kappa, Count first,
                        Count end) {
    Knot *knots = interpolant->knots;
    for (Count v = first; v < end; v++) {
        frame_to_world(&interpolant->frame, x + v * interpolant->frame.space, knots[v].x);
        knots[v].kappa = kappa ? kappa[v] : 0;
    }
    if (interpolant->u.expr) {
        place_expression(interpolant->u.expr, end - first, knots + first);
    } else {
        place_field(interpolant, x, first, end);
    }
    bool finite = true;
    for (Count v = first; v < end; v++) {
        finite = finite && isfinite(knots[v].u);
    }
    return finite;
}

bool interpolant_place(Interpolant *interpolant, const double *x, const double *kappa) {
    const Chunks chunks = chunks_of(interpolant->mesh->vertex_count);
    double faults[MAX_CHUNKS] = {0};
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Count end = chunk_begin(chunks, c + 1);
        for (Count v = chunk_begin(chunks, c); v < end; v += BLOCK) {
            faults[c] += !place_block(interpolant, x, kappa, v, count_min(v + BLOCK, end));
        }
    }
    return chunks_sum(chunks, faults) == 0;
}
