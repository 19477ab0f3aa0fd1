#include "optimise/stiffness.h"

#include "base/parallel.h"
#include "linear/cg.h"

/* They carry a move about as many cells. More lower the error no sooner. */
enum { ITERATIONS = 16 };

Stiffness stiffness_create(Objective *objective, Pool *pool) {
    const Mesh *mesh = objective->energy.mesh;
    const Count length = objective->system.length;
    return (Stiffness){.objective = objective,
                       .row_sum = POOL_NEW(pool, double, mesh->space *length),
                       .diagonal =
                           POOL_NEW(pool, double, sym_size(mesh->space) * mesh->vertex_count),
                       .damping = POOL_NEW(pool, double, 2 * mesh->cell_count),
                       .work = POOL_NEW(pool, double, 3 * length)};
}

/* out += row_sum in, or out = diagonal in. */
INLINE void apply_blocks(int space, const Stiffness *stiffness, bool sums, Count begin, Count end,
                         const double *restrict in, double *restrict out) {
    for (Count v = begin; v < end && sums; v++) {
        FOR_SMALL (k, space) {
            out[v * space + k] +=
                small_dot(space, stiffness->row_sum + (v * space + k) * space, in + v * space);
        }
    }
    for (Count v = begin; v < end && !sums; v++) {
        sym_apply(space, stiffness->diagonal + v * sym_size(space), in + v * space,
                  out + v * space);
    }
}

static void apply_vertex_blocks(const Stiffness *stiffness, bool sums, const double *in,
                                double *out) {
    const Mesh *mesh = stiffness->objective->energy.mesh;
    const Chunks chunks = chunks_of(mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 4)
    for (Count c = 0; c < chunks.count; c++) {
#define APPLY(space)                                                                               \
    apply_blocks(space, stiffness, sums, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), in,   \
                 out)
        SIZE_SPECIALISE(mesh->space, APPLY);
    }
    system_project(&stiffness->objective->system, out);
}

static void apply(void *stiffness, const double *in, double *out) {
    edge_matrix_apply(&((Stiffness *)stiffness)->objective->system.assembly.matrix, NULL, in, out);
    apply_vertex_blocks(stiffness, true, in, out);
}

static void precondition(void *stiffness, const double *in, double *out) {
    apply_vertex_blocks(stiffness, false, in, out);
}

void stiffness_solve(void *stiffness, const double *in, double *out) {
    Stiffness *self = stiffness;
    const Count length = self->objective->system.length;
    double *residual = self->work + 2 * length;
    COPY(residual, in, length);
    self->iterations += cg_solve(&(CgSystem){length, apply, precondition, stiffness, self->work},
                                 (CgLimits){0, ITERATIONS}, residual, out);
}
