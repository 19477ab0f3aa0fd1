#include "metric/relief.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "metric/limit.h"

/* The field's components are the logarithms of two factors: on the small eigenvalues of M, which
 * stop at the greatest, and on its density. */
enum { ROUNDING, SHRINKING, WIDTH };

/* The factors are powers of the excess of Q_eq over what any mesh at rest has. A rounder metric
 * opens out a spike, and can do little harm; a denser one soon takes too many vertices. */
static const double USUAL_Q_EQ = 1.3;
static const double ROUNDING_POWER = 1.5;
static const double SHRINKING_POWER = 0.75;
static const double MOST_SHRINKING = 2.5;

void relief_add(Relief *relief, const Mesh *mesh, const Frame *frame, const double *x,
                const double *q_eq) {
    const Count count = mesh->vertex_count;
    Relief next = {0};
    Mesh *copy = POOL_COPY(&next.pool, Mesh, mesh, 1);
    copy->x = POOL_COPY(&next.pool, double, x, count * mesh->space);
    double *values = POOL_NEW(&next.pool, double, count *WIDTH);
    if (relief->field) {
        field_sample(relief->field, count, x, relief->hints, values);
    }
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        double mean = 0;
        for (Index s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
            mean += q_eq[mesh->star[s]] / (mesh->star_start[v + 1] - mesh->star_start[v]);
        }
        const double excess = log(real_max(mean / USUAL_Q_EQ, 1));
        values[v * WIDTH + ROUNDING] += ROUNDING_POWER * excess;
        values[v * WIDTH + SHRINKING] += real_min(SHRINKING_POWER * excess, log(MOST_SHRINKING));
    }
    next.field = field_create(&(FieldData){copy, frame, frame, WIDTH, false, values});
    next.hints = field_hints(next.field, mesh, &next.pool);
    relief_free(relief);
    *relief = next;
}

void relief_apply(Relief *relief, Sites *sites, double *m) {
    const Mesh *mesh = sites->mesh;
    if (relief->isotropic) {
        limit_aspect(sites, 1, m);
        return;
    }
    double *factors = sites_work(sites, WORK_TENSOR);
    field_sample(relief->field, mesh->vertex_count, sites->x, relief->hints, factors);
    sites_restrict(sites, m);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (factors[v * WIDTH + ROUNDING] > 0) {
            double *tensor = m + v * sym_size(mesh->space);
            Eigen eigen = eigen_of(mesh->dim, tensor);
            const double most = eigen.value[0];
            const double rounder = exp(factors[v * WIDTH + ROUNDING]);
            const double smaller = exp(factors[v * WIDTH + SHRINKING] * 2 / mesh->dim);
            for (int k = 0; k < mesh->dim; k++) {
                eigen.value[k] = smaller * real_min(rounder * eigen.value[k], most);
            }
            eigen_compose(mesh->dim, &eigen, tensor);
        }
    }
    sites_lift(sites, m);
}

void relief_free(Relief *relief) {
    field_free(relief->field);
    pool_free(&relief->pool);
    *relief = (Relief){0};
}
