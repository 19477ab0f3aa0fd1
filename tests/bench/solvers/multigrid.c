/* Our own solver. */
#include "linear/multigrid.h"

#include "base/small.h"
#include "bench/poisson.h"

#include <stdlib.h>

struct Poisson {
    Multigrid *multigrid;
};

void poisson_start(void) {
}

void poisson_stop(void) {
}

Poisson *poisson_create(Sparse *laplacian, const bool *held, int width) {
    const Count n = laplacian->rows;
    Poisson *poisson = NEW(Poisson, 1);
    poisson->multigrid = multigrid_create(*laplacian, width);
    *laplacian = (Sparse){0};

    Pool pool = {0};
    double *shift = POOL_NEW(&pool, double, n);
    Index *list = POOL_NEW(&pool, Index, n);
    double *directions = POOL_NEW(&pool, double, sym_size(width) * n);
    Count count = 0;
    for (Count v = 0; v < n; v++) {
        shift[v] = 1e-4 / (double)n;
        if (held[v]) {
            for (int k = 0; k < width; k++) {
                directions[count * sym_size(width) + sym_at(k, k)] = 1;
            }
            list[count++] = (Index)v;
        }
    }
    multigrid_set_diagonal(poisson->multigrid,
                           &(MultigridDiagonal){shift, count, list, directions});
    pool_free(&pool);
    return poisson;
}

void poisson_free(Poisson *poisson) {
    multigrid_free(poisson->multigrid);
    free(poisson);
}

void poisson_apply(Poisson *poisson, const double *b, double *x) {
    multigrid_cycle(poisson->multigrid, b, x);
}
