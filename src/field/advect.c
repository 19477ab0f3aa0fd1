#include "field/advect.h"

#include "base/parallel.h"
#include "mesh/locate_cell.h"
#include "mesh/whole.h"

/* The steps allowed are FREE_STEPS, or on a small mesh as many as make CELL_STEPS in all. */
enum { FREE_STEPS = 8, CELL_STEPS = 1000000, PATH_CHECKS = 8, MASS_ITERATIONS = 6 };

/* The most that a step may change a barycentric coordinate. The scheme is stable to about 1. */
static const double COURANT = 0.5;

typedef struct {
    const Mesh *mesh;
    double *move;                    /* [vertex][space]: dx */
    double *x;                       /* [vertex][space]: at the current tau */
    double *measure;                 /* [cell] */
    double *slope;                   /* [cell][space]: |K| grad u */
    double *sum;                     /* [cell] */
    double *mass, *load, *direction; /* [vertex] */
    Pool pool;
} Path;

static void go_to(Path *path, double tau) {
    const Count length = path->mesh->vertex_count * path->mesh->space;
    PARALLEL_FOR(length > 4 * PARALLEL_GRAIN)
    for (Count i = 0; i < length; i++) {
        path->x[i] = path->mesh->x[i] + tau * path->move[i];
    }
}

/* The fastest change of a barycentric coordinate in a cell; infinite when it is folded. */
static double cell_speed(const Path *path, Count cell) {
    const int dim = path->mesh->dim;
    const Index *corner = path->mesh->cells + cell * (dim + 1);
    if (!(simplex_measure(dim, dim, path->x, corner) > 0)) {
        return INFINITY;
    }
    const Matrix gradients = simplex_gradients(dim, dim, path->x, corner);
    double most = 0;
    for (int i = 0; i <= dim; i++) {
        double first = 0;
        for (int j = 0; j < dim; j++) {
            const double rate =
                small_dot(dim, gradients.at[j], path->move + (Count)corner[i] * dim);
            most = real_max(most, fabs(rate));
            first -= rate;
        }
        most = real_max(most, fabs(first));
    }
    return most;
}

/* 0 when the move cannot be made. */
static Count count_steps(Path *path) {
    const Count cells = path->mesh->cell_count;
    const double allowed = (double)count_max(FREE_STEPS, CELL_STEPS / cells);
    double speed = 0;
    for (int check = PATH_CHECKS; check >= 0 && speed <= COURANT * allowed; check--) {
        go_to(path, (double)check / PATH_CHECKS);
#pragma omp parallel for reduction(max : speed) if (cells > PARALLEL_GRAIN)
        for (Count c = 0; c < cells; c++) {
            speed = real_max(speed, cell_speed(path, c));
        }
    }
    return speed <= COURANT * allowed ? (Count)(speed / COURANT) + 1 : 0;
}

/* With f linear on a cell, (f, phi_j) = |K| (f_j + the sum of f at the corners) / ((d+1) (d+2)).
 * The constant is dropped from both sides. */
INLINE void prepare_cell(int dim, Path *path, const double *u, Count c) {
    const Index *corner = path->mesh->cells + c * (dim + 1);
    const Matrix gradients = simplex_gradients(dim, dim, path->x, corner);
    path->measure[c] = simplex_measure(dim, dim, path->x, corner) * sample_share(path->mesh, c);
    path->sum[c] = 0;
    FOR_SMALL (k, dim) {
        double slope = 0;
        double moves = path->move[(Count)corner[0] * dim + k];
        FOR_SMALL (j, dim) {
            slope += (u[corner[j + 1]] - u[corner[0]]) * gradients.at[j][k];
            moves += path->move[(Count)corner[j + 1] * dim + k];
        }
        path->slope[c * dim + k] = path->measure[c] * slope;
        path->sum[c] += path->measure[c] * slope * moves;
    }
}

/* Sets the right side, and a first rate that is right already for a linear function. */
static void assemble(Path *path, const double *u, double *rate) {
    const Mesh *mesh = path->mesh;
    const int dim = mesh->dim;
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
#define CALL(d) prepare_cell(d, path, u, c)
        SIZE_SPECIALISE(dim, CALL);
#undef CALL
    }
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double mass = 0;
        double own = 0;
        double shared = 0;
        for (Index s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
            const Count c = mesh->star[s];
            mass += path->measure[c];
            own += small_dot(dim, path->slope + c * dim, path->move + v * dim);
            shared += path->sum[c];
        }
        path->mass[v] = mass;
        path->load[v] = own + shared;
        rate[v] = own / mass;
    }
}

/* Chebyshev's iteration. On any mesh the mass matrix over its lumped form has its eigenvalues in
 * [1 / (d + 2), 1], so each turn divides the error by about three. */
static void solve_mass(Path *path, double *rate) {
    const Mesh *mesh = path->mesh;
    const int corners = mesh->dim + 1;
    const double centre = (corners + 2) / 2.0;
    const double radius = corners / 2.0;
    double ratio = radius / centre;
    for (int turn = 0; turn < MASS_ITERATIONS; turn++) {
        const double next = turn == 0 ? ratio : 1 / (2 * centre / radius - ratio);
        const double of_direction = turn == 0 ? 0 : next * ratio;
        const double of_residual = turn == 0 ? 1 / centre : 2 * next / radius;
        ratio = next;
        PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
        for (Count c = 0; c < mesh->cell_count; c++) {
            double sum = 0;
            for (int i = 0; i < corners; i++) {
                sum += rate[mesh->cells[c * corners + i]];
            }
            path->sum[c] = path->measure[c] * sum;
        }
        PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
        for (Count v = 0; v < mesh->vertex_count; v++) {
            double residual = path->load[v] - path->mass[v] * rate[v];
            for (Index s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
                residual -= path->sum[mesh->star[s]];
            }
            path->direction[v] =
                of_direction * path->direction[v] + of_residual * residual / path->mass[v];
            rate[v] += path->direction[v];
        }
    }
}

/* The three-stage Runge-Kutta scheme of Shu and Osher. */
static void integrate(Path *path, Count steps, double *u) {
    static const double at[3] = {0, 1, 0.5};
    static const double share[3] = {1, 0.25, 2.0 / 3};
    const Count count = path->mesh->vertex_count;
    double *start = POOL_NEW(&path->pool, double, count);
    double *rate = POOL_NEW(&path->pool, double, count);
    for (Count step = 0; step < steps; step++) {
        COPY(start, u, count);
        for (int stage = 0; stage < 3; stage++) {
            go_to(path, ((double)step + at[stage]) / (double)steps);
            assemble(path, u, rate);
            solve_mass(path, rate);
            for (Count v = 0; v < count; v++) {
                u[v] = start[v] + share[stage] * (u[v] - start[v] + rate[v] / (double)steps);
            }
        }
    }
}

bool advect_values(const Mesh *mesh, const double *x, double *values) {
    const Count length = mesh->vertex_count * mesh->space;
    Path path = {.mesh = mesh};
    path.move = POOL_NEW(&path.pool, double, length);
    path.x = POOL_NEW(&path.pool, double, length);
    for (Count i = 0; i < length; i++) {
        path.move[i] = x[i] - mesh->x[i];
    }
    const Count steps = count_steps(&path);
    if (steps > 0) {
        path.measure = POOL_NEW(&path.pool, double, mesh->cell_count);
        path.slope = POOL_NEW(&path.pool, double, mesh->cell_count * mesh->space);
        path.sum = POOL_NEW(&path.pool, double, mesh->cell_count);
        path.mass = POOL_NEW(&path.pool, double, mesh->vertex_count);
        path.load = POOL_NEW(&path.pool, double, mesh->vertex_count);
        path.direction = POOL_NEW(&path.pool, double, mesh->vertex_count);
        integrate(&path, steps, values);
    }
    pool_free(&path.pool);
    return steps > 0;
}
