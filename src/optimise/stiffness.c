#include "optimise/stiffness.h"

#include "base/eigen.h"
#include "base/parallel.h"
#include "linear/cg.h"

/* Of conjugate gradients. Each spreads a move by one cell; more do not lower the error sooner. */
enum { ITERATIONS = 10 };

Stiffness stiffness_create(Objective *objective, Pool *pool) {
    const Mesh *mesh = objective->energy.mesh;
    const Count length = objective->system.length;
    return (Stiffness){.objective = objective,
                       .row_sum = POOL_NEW(pool, double, length * mesh->space),
                       .diagonal =
                           POOL_NEW(pool, double, sym_size(mesh->space) * mesh->vertex_count),
                       .damping = POOL_NEW(pool, double, 2 * mesh->cell_count),
                       .work = POOL_NEW(pool, double, 3 * length)};
}

/* The diagonal block D is the row's sum less its other blocks. On a tangent space with the
 * projector P, its inverse is taken as (P D P + c (I - P))^-1. */
INLINE void invert_block(int space, const Stiffness *stiffness, Count v) {
    const System *system = &stiffness->objective->system;
    const EdgeMatrix *a = &system->assembly.matrix;
    const EdgeRow row = edge_matrix_row(a, v);
    const int size = space * space;
    double sum[9] = {0};
    for (Count j = 0; j < row.lesser_count + row.greater_count; j++) {
        const Count edge =
            j < row.lesser_count ? row.lower[j] : row.first_upper + j - row.lesser_count;
        FOR_SMALL (k, size) {
            sum[k] += a->blocks[edge * size + k];
        }
    }
    double *block = stiffness->diagonal + v * sym_size(space);
    const double *total = stiffness->row_sum + v * size;
    double trace = 0;
    FOR_SMALL (k, space) {
        FOR_SMALL (l, k + 1) {
            const int kl = k * space + l, lk = l * space + k;
            block[sym_at(k, l)] = (total[kl] + total[lk] - sum[kl] - sum[lk]) / 2;
        }
        trace += block[sym_at(k, k)];
    }
    const Count bound = system->constraints->slot[v];
    if (bound >= 0) {
        const Matrix p = sym_unpack(space, system->tangents + bound * sym_size(space));
        sym_congruence(space, space, &p, block, block);
        FOR_SMALL (k, space) {
            FOR_SMALL (l, k + 1) {
                block[sym_at(k, l)] += trace * ((k == l) - p.at[k][l]);
            }
        }
    }
    const Matrix matrix = sym_unpack(space, block);
    const Matrix inverse = matrix_inverse(space, &matrix);
    sym_pack(space, &inverse, block);
}

void stiffness_finish(Stiffness *stiffness) {
    const Mesh *mesh = stiffness->objective->energy.mesh;
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
#define INVERT(space) invert_block(space, stiffness, v)
        SIZE_SPECIALISE(mesh->space, INVERT);
    }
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
