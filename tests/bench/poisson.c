/* poisson-SOLVER DIM N: times a job's worth of CG, with one solver as the preconditioner. */
#include "bench/poisson.h"

#include "base/clock.h"
#include "bench/problem.h"
#include "linear/cg.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

/* A job takes three or four steps, and gains a digit in each. */
static const CgLimits job = {.reduction = 1e-3, .iterations = 500};

typedef struct {
    const Sparse *laplacian;
    const bool *held;
} HeldLaplacian;

static void matrix_row(const void *context, Count i, SparseRow *row) {
    const HeldLaplacian *of = context;
    const Sparse *a = of->laplacian;
    double total = 0;
    for (Count k = a->start[i]; k < a->start[i + 1] && !of->held[i]; k++) {
        total += a->value[k];
        if (!of->held[a->column[k]]) {
            sparse_row_append(row, a->column[k], -a->value[k]);
        }
    }
    sparse_row_append(row, (Index)i, of->held[i] ? 1 : total);
}

Sparse poisson_matrix(Sparse *laplacian, const bool *held) {
    const Count n = laplacian->rows;
    const Sparse matrix = sparse_build(n, n, matrix_row, &(HeldLaplacian){laplacian, held});
    sparse_free(laplacian);
    return matrix;
}

typedef struct {
    BenchProblem problem;
    Poisson *poisson;
} Solve;

static void hold(const BenchProblem *problem, double *move) {
    const int dim = problem->mesh.dim;
    for (Count v = 0; v < problem->mesh.vertex_count; v++) {
        if (problem->held[v]) {
            ZERO(move + v * dim, dim);
        }
    }
}

static void apply(void *context, const double *in, double *out) {
    const Solve *solve = context;
    edge_matrix_apply(&solve->problem.assembly.matrix, NULL, in, out);
    hold(&solve->problem, out);
}

static void precondition(void *context, const double *in, double *out) {
    const Solve *solve = context;
    poisson_apply(solve->poisson, in, out);
    hold(&solve->problem, out);
}

int main(int count, char **words) {
    const int dim = count == 3 ? (int)strtol(words[1], NULL, 10) : 0;
    const Count n = count == 3 ? strtol(words[2], NULL, 10) : 0;
    if (dim < 2 || dim > 3 || n < 2) {
        fprintf(stderr, "usage: %s DIM N, with DIM 2 or 3 and N from 2\n", words[0]);
        return EXIT_FAILURE;
    }
    omp_set_num_threads(1); /* Debian's hypre has no threads. */
    poisson_start();
    Solve solve = {.problem = problem_create(dim, n)};
    BenchProblem *problem = &solve.problem;
    const Count length = problem->mesh.vertex_count * dim;
    double *step = POOL_NEW(&problem->mesh.pool, double, 3 * length);
    hold(problem, problem->gradient);

    const double started = clock_seconds();
    solve.poisson = poisson_create(&problem->laplacian, problem->held, dim);
    const double ready = clock_seconds();
    const CgSystem system = {length, apply, precondition, &solve, step + length};
    const Count iterations = cg_solve(&system, job, problem->gradient, step);
    printf("{\"cells\": %td, \"setup\": %g, \"solve\": %g, \"iterations\": %td}\n",
           problem->mesh.cell_count, ready - started, clock_seconds() - ready, iterations);

    poisson_free(solve.poisson);
    problem_free(problem);
    poisson_stop();
    return iterations < job.iterations ? EXIT_SUCCESS : EXIT_FAILURE;
}
