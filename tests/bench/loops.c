/* The hottest loops on a million cells and two threads, against what the machine can do. The bytes
 * are the least that must move: each array once for each pass that reads or writes it. */
#include "bench/machine.h"
#include "bench/problem.h"
#include "linear/coarsen.h"
#include "linear/grid.h"

#include <omp.h>
#include <stdio.h>

typedef struct {
    double bytes, operations;
} Work;

/* A row of the benchmark's table, as JSON. */
static void print_loop(Work work, double seconds) {
    const Work limit = {machine_bandwidth(), machine_peak()};
    printf("{\"Milliseconds\": %.2f, \"GB/s\": %.2f, \"Of the bandwidth\": \"%.0f%%\", "
           "\"GFLOP/s\": %.2f, \"Of the peak\": \"%.0f%%\"}\n",
           1e3 * seconds, 1e-9 * work.bytes / seconds, 100 * work.bytes / seconds / limit.bytes,
           1e-9 * work.operations / seconds, 100 * work.operations / seconds / limit.operations);
}

typedef struct {
    Grid grid;
    double *b, *x, *coarse;
} Sweeps;

static void sweep(void *context) {
    Sweeps *sweeps = context;
    grid_descend(&sweeps->grid, sweeps->b, sweeps->x, sweeps->coarse);
    grid_ascend(&sweeps->grid, sweeps->b, sweeps->coarse, sweeps->x);
}

static Work sweep_work(const Grid *grid) {
    /* The four passes touch a vector eight times, and the inverse diagonal twice. */
    const Sparse *read[] = {&grid->before,       &grid->after,  &grid->outside, &grid->prolongation,
                            &grid->prolongation, &grid->before, &grid->outside, &grid->after};
    const double rows = (double)grid->chunks.length;
    Work work = {rows * (8 * grid->width + 2) * sizeof(double), rows * 4 * grid->width};
    for (Count i = 0; i < COUNT_OF(read); i++) {
        const double entries = read[i]->start[read[i]->rows];
        work.bytes += entries * sizeof(double) + (entries + (double)read[i]->rows) * sizeof(Index);
        work.operations += entries * 2 * grid->width;
    }
    return work;
}

/* The finest level's part of a V-cycle. */
static void time_sweeps(BenchProblem *problem) {
    const int dim = problem->mesh.dim;
    const Count n = problem->mesh.vertex_count;
    Pool *pool = &problem->mesh.pool;
    const Sparse *laplacian = &problem->laplacian;
    Sweeps sweeps = {grid_create(laplacian, coarsen_prolongation(laplacian), dim),
                     problem->gradient, POOL_NEW(pool, double, (dim * n)),
                     POOL_NEW(pool, double, (dim * n))};
    Grid *grid = &sweeps.grid;
    for (Count v = 0; v < n; v++) {
        grid->inverse[v] = 1 / grid->total[v];
    }
    print_loop(sweep_work(grid), machine_least_seconds(sweep, &sweeps));
    grid_free(grid);
}

static void assemble(void *context) {
    BenchProblem *problem = context;
    problem_linearise(problem, problem->m);
}

static Work assembly_work(const BenchProblem *problem) {
    /* A rough count from the source: the cell's map, its density, its gradient and its blocks. */
    static const double operations[] = {[2] = 240, [3] = 700};
    const int dim = problem->mesh.dim;
    const Count n = problem->mesh.vertex_count;
    const double cells = (double)problem->mesh.cell_count;
    const double edges = problem->assembly.matrix.upper_start[n];
    /* The blocks and the gradient are cleared, read and written. */
    const double numbers = 3 * edges * dim * dim + (double)n * (4 * dim + sym_size(dim));
    return (Work){numbers * sizeof(double) + cells * (dim + 2 + sym_size(dim)) * sizeof(Index),
                  cells * operations[dim]};
}

int main(int argc, char **argv) {
    if (argc != 3) {
        (void)fputs("usage: loops sweeps|assembly 2|3\n", stderr);
        return 2;
    }
    omp_set_num_threads(2);
    BenchProblem problem = argv[2][0] == '2' ? problem_create(2, 500) : problem_create(3, 55);
    if (strcmp(argv[1], "sweeps") == 0) {
        time_sweeps(&problem);
    } else {
        print_loop(assembly_work(&problem), machine_least_seconds(assemble, &problem));
    }
    problem_free(&problem);
    return 0;
}
