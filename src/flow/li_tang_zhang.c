/* LTZ02's Algorithm 1. The logical mesh that minimises the energy on the present physical mesh is
 * found, interior and boundary together; its distance from the reference mesh then says how the
 * physical vertices are to move. For winslow and harmonic the first is one linear solve. */
#include "flow/li_tang_zhang.h"

#include "base/parallel.h"
#include "flow/integrator.h"
#include "linear/vector.h"

static const double reduction = 1e-3;
static const double longest_step = 0.618;
static const double shortest_step = 0.03;
enum { MAX_HALVINGS = 12, PATIENCE = 8, BISECTIONS = 40 };

/* (4.10): the mean by volume over the cells round v of dx/dxi, times -dxi at v. dx/dxi is taken
 * from the reference mesh. (4.9) takes it from the solved logical mesh, which is the same at rest,
 * but far from rest that may be folded, and it drives vertices into a front faster than they leave.
 */
static void displace_vertex(const Mesh *mesh, const double *x, const double *xi, const double *dxi,
                            Count v, double *dx) {
    const int dim = mesh->dim;
    double total = 0;
    double sum[3] = {0};
    for (Count k = mesh->star_start[v]; k < mesh->star_start[v + 1]; k++) {
        const Index *corner = mesh->cells + (Count)mesh->star[k] * (dim + 1);
        const Matrix edges = simplex_edges(dim, dim, x, corner);
        const Matrix reference = simplex_edges(dim, dim, xi, corner);

        const Matrix inverse = matrix_inverse(dim, &reference);
        const double volume = matrix_det(dim, &edges);
        for (int j = 0; j < dim; j++) {
            const double along = volume * small_dot(dim, inverse.at[j], dxi + v * dim);
            for (int i = 0; i < dim; i++) {
                sum[i] += edges.at[i][j] * along;
            }
        }
        total += volume;
    }
    for (int i = 0; i < dim; i++) {
        dx[v * dim + i] = -sum[i] / total;
    }
}

void li_tang_zhang_displacement(const Mesh *mesh, const double *x, const double *xi,
                                const double *dxi, double *dx) {
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN / 4)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        displace_vertex(mesh, x, xi, dxi, v, dx);
    }
}

static double cubic(const double *c, double s) {
    return c[0] + s * (c[1] + s * (c[2] + s * c[3]));
}

/* The least root in (0, limit) of a cubic that is positive at zero, or else the limit. */
static double least_root(const double *c, double limit) {
    if (c[0] > limit * (fabs(c[1]) + limit * (fabs(c[2]) + limit * fabs(c[3])))) {
        return limit;
    }
    /* Up to a local minimum it crosses zero at most once, and so too after it. */
    const double minimum = -c[1] / (c[2] + sqrt(c[2] * c[2] - 3 * c[1] * c[3]));
    double high = minimum > 0 && minimum < limit && cubic(c, minimum) <= 0 ? minimum : limit;
    if (cubic(c, high) > 0) {
        return limit;
    }
    double low = 0;
    for (int k = 0; k < BISECTIONS; k++) {
        *(cubic(c, (low + high) / 2) > 0 ? &low : &high) = (low + high) / 2;
    }
    return low;
}

/* det(E + s D) is the sum, over the sets of columns taken from D, of s^(their number) det. */
static double cell_limit(const Mesh *mesh, const double *x, const double *dx, Count cell,
                         double limit) {
    const int dim = mesh->dim;
    const Matrix edges = simplex_edges(dim, dim, x, mesh->cells + cell * (dim + 1));
    const Matrix moves = simplex_edges(dim, dim, dx, mesh->cells + cell * (dim + 1));
    double c[4] = {0};
    for (unsigned set = 0; set < 1U << dim; set++) {
        Matrix mixed = edges;
        for (int j = 0; j < dim; j++) {
            for (int i = 0; i < dim && (set >> j & 1); i++) {
                mixed.at[i][j] = moves.at[i][j];
            }
        }
        c[__builtin_popcount(set)] += matrix_det(dim, &mixed);
    }
    return least_root(c, limit);
}

double li_tang_zhang_limit(const Mesh *mesh, const double *x, const double *dx, double limit) {
    double least = limit;
#pragma omp parallel for reduction(min : least) if (mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        least = real_min(cell_limit(mesh, x, dx, c, limit), least);
    }
    return least;
}

/* (3.5): the greatest |dxi|, here against the shortest edge of the reference mesh at the vertex. */
static double greatest_difference(const Mesh *mesh, const double *xi, const double *dxi) {
    const int dim = mesh->dim;
    double greatest = 0;
#pragma omp parallel for reduction(max : greatest) if (mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double edge = INFINITY;
        for (Count k = mesh->ring_start[v]; k < mesh->ring_start[v + 1]; k++) {
            if (mesh->ring[k] != v) {
                edge = real_min(small_distance(dim, xi + v * dim, xi + mesh->ring[k] * dim), edge);
            }
        }
        greatest = real_max(sqrt(small_dot(dim, dxi + v * dim, dxi + v * dim)) / edge, greatest);
    }
    return greatest;
}

/* The step is halved whenever the residual has not fallen for a while, as when it hovers. */
static void adapt_damping(Stepper *stepper, double residual) {
    if (stepper->steps == 0 || residual < stepper->best) {
        stepper->best = residual;
        stepper->idle = 0;
    } else if (++stepper->idle == PATIENCE) {
        stepper->damping /= 2;
        stepper->best = residual;
        stepper->idle = 0;
    }
}

Status step_li_tang_zhang(Stepper *stepper, Advance *advance) {
    State *state = stepper->state;
    System *system = &state->system;
    const Mesh *mesh = system->mesh;
    if (stepper->steps == 0) {
        stepper->dxi = POOL_NEW(&stepper->pool, double, system->length);
        stepper->damping = longest_step;
        system_shift(system, 1e-4 * system_least_shift(system), NULL);
    }
    double *dxi = stepper->dxi;
    state_linearise(state, true);
    advance->iterations = system_solve(system, system->gradient, reduction, dxi);
    advance->residual = greatest_difference(mesh, state_z(state), dxi);
    if (advance->residual <= stepper->options->tolerance) {
        advance->outcome = OUTCOME_AT_REST;
        return STATUS_OK;
    }
    adapt_damping(stepper, advance->residual);
    li_tang_zhang_displacement(mesh, state->now.x, state_z(state), dxi, state->step);
    system_constrain(system, state->problem->geometry, state->now.x, state->now.feet);
    system_project(system, state->step);

    advance->dt = li_tang_zhang_limit(mesh, state->now.x, state->step, 2 * stepper->damping) / 2;
    Verdict verdict = VERDICT_REFUSED;
    if (advance->dt > shortest_step * stepper->damping) {
        TRY(state_try_x(state, advance->dt, state->step, &verdict));
    }
    /* Where (4.10) would crush one cell step after step, the map that it is the first term of is
     * evaluated in full. */
    for (int tries = 0; verdict != VERDICT_GOOD && tries < MAX_HALVINGS; tries++) {
        advance->dt = ldexp(stepper->damping, -tries);
        TRY(state_try(state, advance->dt, dxi, &verdict));
    }
    advance->moved = verdict == VERDICT_GOOD;
    if (!advance->moved || stepper->damping < shortest_step) {
        advance->outcome = advance->residual < 1 ? OUTCOME_SETTLED : OUTCOME_STALLED;
    }
    return STATUS_OK;
}
