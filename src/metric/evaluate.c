#include "metric/evaluate.h"

#include "base/parallel.h"
#include "mesh/locate_cell.h"

enum { BATCH = 1024 };

static ExprValues values_from(ExprValues all, int space, Count vertex) {
    return (ExprValues){all.value + vertex, all.gradient ? all.gradient + vertex * space : NULL,
                        all.hessian ? all.hessian + vertex * sym_size(space) : NULL};
}

static bool all_finite(const double *values, Count count) {
    bool finite = true;
    for (Count i = 0; i < count; i++) {
        finite &= isfinite(values[i]) != 0;
    }
    return finite;
}

static bool values_finite(ExprValues values, int space, Count count) {
    return all_finite(values.value, count) &&
           (!values.gradient || all_finite(values.gradient, count * space)) &&
           (!values.hessian || all_finite(values.hessian, count * sym_size(space)));
}

/* A point `step` of the way from a vertex into one of its cells, on no line of symmetry. */
static void point_beside(const Sites *sites, Count vertex, Index cell, double step, double *point) {
    static const double uneven[3][4] = {
        {0.5, 0.5}, {0.2718, 0.3141, 0.4141}, {0.1732, 0.2236, 0.2645, 0.3387}};
    const Mesh *mesh = sites->mesh;
    simplex_point(mesh->dim, mesh->space, sites->x, mesh->cells + (Count)cell * (mesh->dim + 1),
                  uneven[mesh->dim - 1], point);
    for (int k = 0; k < mesh->space; k++) {
        const double own = sites->x[vertex * mesh->space + k];
        point[k] = own + step * (point[k] - own);
    }
}

static bool take_from_beside(const Expr *expr, const Sites *sites, const double *kappa,
                             Count vertex, ExprValues out) {
    static const double steps[] = {1e-6, 1e-2};
    const Mesh *mesh = sites->mesh;
    const double own = *out.value;
    for (int i = 0; i < COUNT_OF(steps); i++) {
        for (Index s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
            double point[3];
            point_beside(sites, vertex, mesh->star[s], steps[i], point);
            expr_evaluate(expr, (ExprPoints){sites->frame, 1, point, kappa ? kappa + vertex : NULL},
                          out);
            if (values_finite(out, mesh->space, 1)) {
                *out.value = isfinite(own) ? own : *out.value;
                return true;
            }
        }
    }
    *out.value = own;
    return false;
}

static Count evaluate_range(const Expr *expr, const Sites *sites, const double *kappa,
                            bool singular, Count begin, Count end, ExprValues out) {
    const int space = sites->mesh->space;
    Count bad = -1;
    for (Count first = begin; first < end; first += BATCH) {
        const ExprPoints points = {sites->frame, count_min(BATCH, end - first),
                                   sites->x + first * space, kappa ? kappa + first : NULL};
        expr_evaluate(expr, points, values_from(out, space, first));
        if (values_finite(values_from(out, space, first), space, points.count)) {
            continue;
        }
        for (Count v = first; v < first + points.count; v++) {
            const ExprValues own = values_from(out, space, v);
            if (!values_finite(own, space, 1) && first_in_file(sites->mesh, bad, v) == v &&
                ((!singular && isinf(*own.value)) ||
                 !take_from_beside(expr, sites, kappa, v, own))) {
                bad = v;
            }
        }
    }
    return bad;
}

Count evaluate_at_vertices(const Expr *expr, Sites *sites, bool singular, ExprValues out) {
    const double *kappa = expr_uses_kappa(expr) ? sites_kappa(sites) : NULL;
    const Chunks chunks = chunks_of(sites->mesh->vertex_count);
    Count bad[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        bad[c] = evaluate_range(expr, sites, kappa, singular, chunk_begin(chunks, c),
                                chunk_begin(chunks, c + 1), out);
    }
    Count first = -1;
    for (Count c = 0; c < chunks.count; c++) {
        first = first_in_file(sites->mesh, first, bad[c]);
    }
    return first;
}
