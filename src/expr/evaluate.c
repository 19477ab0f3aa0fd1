/* Evaluation at points in working coordinates: into the world's and back. */
#include "expr/expr.h"

/* One derivative in working coordinates, as a combination of the rows of a batch. Rows of no weight
 * are left out, since they may be infinite. */
typedef struct {
    int count;
    int row[6];
    double weight[6];
} Combination;

static void add_row(Combination *sum, int row, double weight) {
    if (weight != 0) {
        sum->row[sum->count] = row;
        sum->weight[sum->count++] = weight;
    }
}

static void gradient_rows(const Frame *frame, Combination *rows) {
    for (int k = 0; k < frame->space; k++) {
        rows[k].count = 0;
        for (int i = 0; i < 3; i++) {
            add_row(&rows[k], EXPR_GRADIENT + i, frame->scale * frame->axis[k][i]);
        }
    }
}

static void hessian_rows(const Frame *frame, Combination *rows) {
    for (int k = 0; k < frame->space; k++) {
        for (int l = 0; l <= k; l++) {
            const double *a = frame->axis[k];
            const double *b = frame->axis[l];
            rows[sym_at(k, l)].count = 0;
            for (int i = 0; i < 3; i++) {
                for (int j = 0; j <= i; j++) {
                    const double weight = a[i] * b[j] + (i == j ? 0 : a[j] * b[i]);
                    add_row(&rows[sym_at(k, l)], EXPR_HESSIAN + sym_at(i, j),
                            frame->scale * frame->scale * weight);
                }
            }
        }
    }
}

/* Lanes beyond the last point repeat it. */
INLINE Lanes gather(const double *array, Count stride, Count first, Count count) {
    const Count last = count - 1;
    return (Lanes){array[first * stride], array[count_min(first + 1, last) * stride],
                   array[count_min(first + 2, last) * stride],
                   array[count_min(first + 3, last) * stride]};
}

DISPATCHED static void load(const Frame *frame, const double *x, const double *kappa, Count count,
                            ExprBatch *batch) {
    const Frame f = *frame;
    for (Count i = 0; i * LANES < count; i++) {
        Lanes sum[3] = {{0}};
        for (int k = 0; k < f.space; k++) {
            const Lanes coordinate = gather(x + k, f.space, i * LANES, count);
            FOR_SMALL (axis, 3) {
                sum[axis] += coordinate * f.axis[k][axis];
            }
        }
        FOR_SMALL (axis, 3) {
            batch->in[axis][i] = f.origin[axis] + f.scale * sum[axis];
        }
        batch->in[EXPR_KAPPA][i] = kappa ? gather(kappa, 1, i * LANES, count) : lanes_all(0);
    }
}

/* out is [point][size]. */
DISPATCHED static void store(const ExprBatch *batch, const Combination *rows, Count size,
                             Count count, double *out) {
    for (Count k = 0; k < size; k++) {
        Lanes sum[EXPR_BATCH];
        for (Count i = 0; i * LANES < count; i++) {
            sum[i] = lanes_all(0);
            for (int term = 0; term < rows[k].count; term++) {
                sum[i] += rows[k].weight[term] * batch->out[rows[k].row[term]][i];
            }
        }
        for (Count p = 0; p < count; p++) {
            out[p * size + k] = ((const double *)sum)[p];
        }
    }
}

void expr_evaluate(const Expr *expr, ExprPoints points, ExprValues out) {
    const int space = points.frame->space;
    const int order = out.hessian ? 2 : out.gradient ? 1 : 0;
    Combination gradient[3] = {0};
    Combination hessian[6] = {0};
    if (out.gradient) {
        gradient_rows(points.frame, gradient);
    }
    if (out.hessian) {
        hessian_rows(points.frame, hessian);
    }
    ExprBatch batch __attribute__((aligned(64)));
    for (Count first = 0; first < points.count; first += EXPR_BATCH * LANES) {
        const Count count = count_min(EXPR_BATCH * LANES, points.count - first);
        load(points.frame, points.x + first * space, points.kappa ? points.kappa + first : NULL,
             count, &batch);
        expr_evaluate_batch(expr, order, (count + LANES - 1) / LANES, &batch);
        if (out.value) {
            memcpy(out.value + first, batch.out[0], (size_t)count * sizeof(double));
        }
        if (out.gradient) {
            store(&batch, gradient, space, count, out.gradient + first * space);
        }
        if (out.hessian) {
            store(&batch, hessian, sym_size(space), count, out.hessian + first * sym_size(space));
        }
    }
}
