#include "linear/lbfgs.h"

#include "linear/vector.h"

void lbfgs_start(Lbfgs *lbfgs, Pool *pool) {
    lbfgs->memory = lbfgs->memory ? lbfgs->memory : 3;
    for (int k = 0; k < lbfgs->memory; k++) {
        lbfgs->step[k] = POOL_NEW(pool, double, lbfgs->length);
        lbfgs->turn[k] = POOL_NEW(pool, double, lbfgs->length);
    }
    lbfgs->work = POOL_NEW(pool, double, lbfgs->length);
}

void lbfgs_direction(Lbfgs *lbfgs, const double *gradient, double *direction) {
    const Count n = lbfgs->length;
    const int count = (int)count_min(lbfgs->count, LBFGS_MAX_MEMORY);
    double alpha[LBFGS_MAX_MEMORY] = {0};
    vector_scale(n, -1, gradient, lbfgs->work);
    for (int k = 0; k < count; k++) {
        alpha[k] = vector_dot(n, lbfgs->step[k], lbfgs->work) / lbfgs->curvature[k];
        vector_add(n, lbfgs->work, -alpha[k], lbfgs->turn[k], lbfgs->work);
    }
    lbfgs->solve(lbfgs->context, lbfgs->work, direction);
    for (int k = count - 1; k >= 0; k--) {
        const double beta = vector_dot(n, lbfgs->turn[k], direction) / lbfgs->curvature[k];
        vector_add(n, direction, alpha[k] - beta, lbfgs->step[k], direction);
    }
}

void lbfgs_learn(Lbfgs *lbfgs, const double *from, const double *to, const double *gradient_from,
                 const double *gradient_to) {
    const Count n = lbfgs->length;
    const int last = lbfgs->memory - 1;
    double *step = lbfgs->step[last];
    double *turn = lbfgs->turn[last];
    vector_add(n, to, -1, from, step);
    vector_add(n, gradient_to, -1, gradient_from, turn);
    const double curvature = vector_dot(n, step, turn);
    lbfgs->count = (int)count_min(lbfgs->count, last);
    if (!(curvature > 0)) {
        return;
    }
    for (int k = last; k > 0; k--) {
        lbfgs->step[k] = lbfgs->step[k - 1];
        lbfgs->turn[k] = lbfgs->turn[k - 1];
        lbfgs->curvature[k] = lbfgs->curvature[k - 1];
    }
    lbfgs->step[0] = step;
    lbfgs->turn[0] = turn;
    lbfgs->curvature[0] = curvature;
    lbfgs->count++;
}
