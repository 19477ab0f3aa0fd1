/* SuiteSparse's Cholesky factorisation, with its default ordering. */
#include "bench/poisson.h"

#include <cholmod.h>
#include <stdlib.h>

struct Poisson {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *b, *x, *work[2]; /* [component][vertex] */
};

void poisson_start(void) {
}

void poisson_stop(void) {
}

Poisson *poisson_create(Sparse *laplacian, const bool *held, int width) {
    Poisson *poisson = NEW(Poisson, 1);
    cholmod_common *common = &poisson->common;
    cholmod_start(common);
    Sparse a = poisson_matrix(laplacian, held);
    const size_t n = (size_t)a.rows;
    cholmod_sparse matrix = {.nrow = n,
                             .ncol = n,
                             .nzmax = (size_t)a.start[n],
                             .p = a.start,
                             .i = a.column,
                             .x = a.value,
                             .stype = 1,
                             .itype = CHOLMOD_INT,
                             .xtype = CHOLMOD_REAL,
                             .dtype = CHOLMOD_DOUBLE,
                             .packed = true};
    poisson->factor = cholmod_analyze(&matrix, common);
    if (!cholmod_factorize(&matrix, poisson->factor, common) || common->status != CHOLMOD_OK) {
        exit(EXIT_FAILURE); /* It has printed why. */
    }
    poisson->b = cholmod_zeros(n, (size_t)width, CHOLMOD_REAL, common);
    sparse_free(&a);
    return poisson;
}

void poisson_free(Poisson *poisson) {
    cholmod_common *common = &poisson->common;
    cholmod_free_factor(&poisson->factor, common);
    cholmod_free_dense(&poisson->b, common);
    cholmod_free_dense(&poisson->x, common);
    cholmod_free_dense(&poisson->work[0], common);
    cholmod_free_dense(&poisson->work[1], common);
    cholmod_finish(common);
    free(poisson);
}

static void transpose(size_t rows, size_t columns, const double *from, double *to) {
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            to[j * rows + i] = from[i * columns + j];
        }
    }
}

void poisson_apply(Poisson *poisson, const double *b, double *x) {
    transpose(poisson->b->nrow, poisson->b->ncol, b, poisson->b->x);
    cholmod_solve2(CHOLMOD_A, poisson->factor, poisson->b, NULL, &poisson->x, NULL,
                   &poisson->work[0], &poisson->work[1], &poisson->common);
    transpose(poisson->x->ncol, poisson->x->nrow, poisson->x->x, x);
}
