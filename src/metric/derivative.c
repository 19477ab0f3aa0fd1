#include "metric/derivative.h"

#include "field/recover.h"
#include "metric/blocks.h"
#include "metric/evaluate.h"
#include "metric/unseen.h"

/* A derivative may predict this many times the change in u that a vertex's edges show. */
static const double OVERSHOOT = 4;

/* Exact curvature below this share of the size of u, over the unit domain, is round-off. */
static const double FLAT = 1e-13;

static int order_of(const Entry *entry) {
    return entry->options.type == METRIC_HESSIAN ? 2 : 1;
}

static bool by_least_squares(const Entry *entry) {
    return order_of(entry) == 2 && entry->options.recovery == RECOVERY_LEAST_SQUARES;
}

static Status evaluate_u(const Entry *entry, Sites *sites, ExprValues out, Log *log) {
    const Count bad = evaluate_at_vertices(entry->options.source.expr[0][0], sites, true, out);
    char vertex[VERTEX_TEXT];
    return bad < 0 ? STATUS_OK
                   : FAIL(log, STATUS_DATA,
                          "%s is not finite at or near %s; give a function that is defined on the "
                          "whole mesh",
                          isfinite(out.value[bad]) ? "a derivative of u" : "u",
                          sites_vertex_text(sites, bad, vertex));
}

/* Near a singular point, or on a front thinner than the cells, the derivative at a vertex says
 * nothing of the cells round it, and would take the whole metric for itself. So it is scaled down
 * until its Taylor term along the edges is in proportion to the change in u along them. */
INLINE void temper_range(int order, int space, const Sites *sites, const double *u,
                         double *derivative, Count begin, Count end) {
    const Mesh *mesh = sites->mesh;
    const int width = order == 1 ? space : sym_size(space);
    for (Count v = begin; v < end; v++) {
        double *own = derivative + v * width;
        double predicted = 0;
        double shown = 16 * DBL_EPSILON * fabs(u[v]);
        for (Index r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
            const Count other = mesh->ring[r];
            double edge[3];
            FOR_SMALL (k, space) {
                edge[k] = sites->x[other * space + k] - sites->x[v * space + k];
            }
            predicted +=
                fabs(order == 1 ? small_dot(space, own, edge) : sym_square(space, own, edge));
            shown += fabs(u[other] - u[v]);
        }
        const double allowed = order * OVERSHOOT * shown;
        for (int k = 0; predicted > allowed && k < width; k++) {
            own[k] *= allowed / predicted;
        }
    }
}

static void temper(int order, const Sites *sites, const double *u, double *derivative) {
    const Chunks chunks = chunks_of(sites->mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Count begin = chunk_begin(chunks, c);
        const Count end = chunk_begin(chunks, c + 1);
#define CALL(space)                                                                                \
    (order == 1 ? temper_range(1, space, sites, u, derivative, begin, end)                         \
                : temper_range(2, space, sites, u, derivative, begin, end))
        SIZE_SPECIALISE(sites->mesh->space, CALL);
#undef CALL
    }
}

static RecoverInput recover_input(const Sites *sites, const double *u) {
    return (RecoverInput){
        .mesh = sites->mesh, .x = sites->x, .values = u, .precision = FULL_PRECISION};
}

Status derivative_prepare(Entry *entry, Sites *sites, double *m, Log *log) {
    const Mesh *mesh = sites->mesh;
    if (entry->options.source.field) {
        return STATUS_OK;
    }
    ExprValues exact = {sites_work(sites, WORK_VALUE), NULL, NULL};
    if (by_least_squares(entry)) {
        TRY(evaluate_u(entry, sites, exact, log));
        const RecoverInput input = recover_input(sites, exact.value);
        double gradient[3];
        entry->linear = recover_linear(&input, gradient);
        return STATUS_OK;
    }
    exact.gradient = sites_work(sites, WORK_TENSOR); /* Large enough, and needed later anyway. */
    exact.hessian = order_of(entry) == 2 ? m : NULL;
    TRY(evaluate_u(entry, sites, exact, log));
    double size = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        size += fabs(exact.value[v]) / (double)mesh->vertex_count;
    }
    entry->floor = FLAT * size;
    entry->unseen = unseen_create(entry->options.source.expr[0][0], sites, exact);
    return STATUS_OK;
}

static void square_gradients(const Mesh *mesh, const double *gradient, double *m) {
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        sym_set_outer(mesh->space, gradient + v * mesh->space, m + v * sym_size(mesh->space));
    }
}

static void add_unseen(Entry *entry, Sites *sites, double *m) {
    const Mesh *mesh = sites->mesh;
    const int width = sym_size(mesh->space);
    double *unseen = sites_work(sites, WORK_TENSOR);
    field_sample(entry->unseen, mesh->vertex_count, sites->x, entry->hints, unseen);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (sym_trace(mesh->space, unseen + v * width) > 0) {
            sym_abs(mesh->space, m + v * width);
            for (int k = 0; k < width; k++) {
                m[v * width + k] += unseen[v * width + k];
            }
        }
    }
}

static Status least_squares_sample(const Entry *entry, Sites *sites, double *m, Log *log) {
    double *u = sites_work(sites, WORK_VALUE);
    TRY(evaluate_u(entry, sites, (ExprValues){.value = u}, log));
    if (entry->linear) {
        ZERO(m, sites->mesh->vertex_count * sym_size(sites->mesh->space));
    } else {
        const RecoverInput input = recover_input(sites, u);
        recover_derivatives(&input, (Recovered){.hessian = m});
    }
    return STATUS_OK;
}

Status derivative_sample(Entry *entry, Sites *sites, double *m, Log *log) {
    const Field *field = entry->options.source.field;
    const int order = order_of(entry);
    if (!field && by_least_squares(entry)) {
        return least_squares_sample(entry, sites, m, log);
    }
    double *derivative = order == 1 ? sites_work(sites, WORK_GRADIENT) : m;
    if (field) {
        field_sample_derivative(field, order, sites->mesh->vertex_count, sites->x, entry->hints,
                                derivative);
    } else {
        double *u = sites_work(sites, WORK_VALUE);
        TRY(evaluate_u(entry, sites,
                       (ExprValues){u, order == 1 ? derivative : NULL, order == 2 ? m : NULL},
                       log));
        temper(order, sites, u, derivative);
    }
    if (order == 1) {
        square_gradients(sites->mesh, derivative, m);
    }
    if (entry->unseen) {
        add_unseen(entry, sites, m);
    }
    return STATUS_OK;
}
