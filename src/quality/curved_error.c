/* The error of a curved mesh's own interpolant, by a Gauss rule on every cell. */
#include "quality/curved.h"

#include "base/parallel.h"
#include "element/rule.h"

/* A small mesh gets a finer rule than the least, for fronts that its cells do not resolve. */
enum { MOST_SIDE = 16, MOST_POINTS = 1 << 18, BLOCK = 128 };

typedef struct {
    const CurvedMesh *mesh;
    const ErrorInput *input;
    ElementRule rules[SHAPE_COUNT];
    double *u, *kappa; /* [node] */
} Integration;

typedef struct {
    double l2, h1, max; /* The first two are squares. */
} Sums;

static void evaluate(const ErrorInput *input, Count count, const double *x, const double *kappa,
                     Index *hint, ExprValues out) {
    if (input->u.expr) {
        expr_evaluate(input->u.expr, (ExprPoints){input->frame, count, x, kappa}, out);
    } else {
        field_evaluate(input->u.field, count, x, hint, out.value, out.gradient);
    }
}

/* The squared length of the tangential gradient whose derivatives by the reference coordinates are
 * `slope`. Sets the ratio of measures. */
static double squared_gradient(int dim, int space, const Matrix *j, const double *slope,
                               double *density) {
    Matrix gram = *j;
    for (int a = 0; dim < space && a < dim; a++) {
        for (int b = 0; b < dim; b++) {
            gram.at[a][b] =
                j->at[0][a] * j->at[0][b] + j->at[1][a] * j->at[1][b] + j->at[2][a] * j->at[2][b];
        }
    }
    const double det = fabs(matrix_det(dim, &gram));
    *density = dim < space ? sqrt(det) : det;
    const Matrix inverse = matrix_inverse(dim, &gram);
    double square = 0;
    for (int b = 0; b < dim && det > 0; b++) {
        double part = 0;
        for (int a = 0; a < dim; a++) {
            part += slope[a] * inverse.at[a][b];
        }
        square += part * (dim < space ? slope[b] : part);
    }
    return square;
}

static void add_block(const Integration *work, Count cell, Count first, Index *hint, Sums *sums) {
    const CurvedMesh *mesh = work->mesh;
    const ElementRule *rule = &work->rules[mesh->shape[cell]];
    const Index *nodes = curved_nodes(mesh, cell);
    const int dim = mesh->dim;
    const int space = mesh->space;
    double own[MAX_NODES * 3];
    const int size = curved_gather(mesh, work->input->x, cell, own)->node_count;
    const Count count = count_min(BLOCK, rule->count - first);
    double x[BLOCK * 3] = {0};
    double kappa[BLOCK] = {0};
    for (Count q = 0; q < count; q++) {
        for (int n = 0; n < size; n++) {
            const double weight = rule->values[(first + q) * size + n];
            for (int k = 0; k < space; k++) {
                x[q * space + k] += weight * own[n * space + k];
            }
            kappa[q] += work->kappa ? weight * work->kappa[nodes[n]] : 0;
        }
    }
    double u[BLOCK];
    double gradient[BLOCK * 3];
    evaluate(work->input, count, x, work->kappa ? kappa : NULL, hint,
             (ExprValues){u, gradient, NULL});
    for (Count q = 0; q < count; q++) {
        const double *slopes = rule->gradients + (first + q) * size * dim;
        const Matrix j = element_jacobian(dim, space, size, slopes, own);
        double error = u[q] - work->u[nodes[0]];
        double slope[3] = {0};
        for (int a = 0; a < dim; a++) {
            for (int k = 0; k < space; k++) {
                slope[a] += gradient[q * space + k] * j.at[k][a];
            }
        }
        for (int n = 1; n < size; n++) {
            const double rise = work->u[nodes[n]] - work->u[nodes[0]];
            error -= rule->values[(first + q) * size + n] * rise;
            for (int a = 0; a < dim; a++) {
                slope[a] -= slopes[n * dim + a] * rise;
            }
        }
        double density = 0;
        const double square = squared_gradient(dim, space, &j, slope, &density);
        if (isfinite(error) && isfinite(square)) {
            sums->l2 += rule->weights[first + q] * density * error * error;
            sums->h1 += rule->weights[first + q] * density * square;
            sums->max = real_max(sums->max, fabs(error));
        }
    }
}

static bool evaluate_nodes(const Integration *work) {
    const CurvedMesh *mesh = work->mesh;
    const Chunks chunks = chunks_of(mesh->node_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Count first = chunk_begin(chunks, c);
        Index hint = -1;
        evaluate(work->input, chunk_begin(chunks, c + 1) - first,
                 work->input->x + first * mesh->space, work->kappa ? work->kappa + first : NULL,
                 &hint, (ExprValues){.value = work->u + first});
    }
    bool finite = true;
    for (Count n = 0; n < mesh->node_count; n++) {
        finite = finite && isfinite(work->u[n]);
    }
    return finite;
}

static Sums integrate(const Integration *work) {
    const CurvedMesh *mesh = work->mesh;
    const Chunks chunks = {mesh->cell_count, count_min(MAX_CHUNKS, mesh->cell_count / 256 + 1)};
    Sums partial[MAX_CHUNKS] = {{0}};
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        Index hint = -1;
        for (Count cell = chunk_begin(chunks, c); cell < chunk_begin(chunks, c + 1); cell++) {
            for (Count q = 0; q < work->rules[mesh->shape[cell]].count; q += BLOCK) {
                add_block(work, cell, q, &hint, &partial[c]);
            }
        }
    }
    Sums sums = {0};
    for (Count c = 0; c < chunks.count; c++) {
        sums = (Sums){sums.l2 + partial[c].l2, sums.h1 + partial[c].h1,
                      real_max(sums.max, partial[c].max)};
    }
    return sums;
}

QualityError curved_error(const CurvedMesh *mesh, const ErrorInput *input) {
    Pool pool = {0};
    Integration work = {mesh, input, .u = POOL_NEW(&pool, double, mesh->node_count)};
    if (input->kappa) {
        work.kappa = POOL_NEW(&pool, double, mesh->node_count);
        COPY(work.kappa, input->kappa, mesh->corner_count);
        curved_fill_straight(mesh, 1, work.kappa);
    }
    /* The square of the error's leading term is of degree 2 order + 2. */
    int side = mesh->order + 2;
    while (side < MOST_SIDE && (double)mesh->cell_count * pow(side + 1, mesh->dim) <= MOST_POINTS) {
        side++;
    }
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        if (mesh->kinds[shape].element) {
            work.rules[shape] = element_rule(mesh->kinds[shape].element, side, &pool);
        }
    }
    QualityError error = {0};
    if (evaluate_nodes(&work)) {
        const Sums sums = integrate(&work);
        const double unit = pow(input->frame->scale, mesh->dim / 2.0);
        error = (QualityError){true, unit * sqrt(sums.l2),
                               unit / input->frame->scale * sqrt(sums.h1), sums.max};
    }
    pool_free(&pool);
    return error;
}

QualityError curved_straight_error(const CurvedMesh *mesh, const ErrorInput *input) {
    Pool pool = {0};
    double *x = POOL_NEW(&pool, double, mesh->space * mesh->node_count);
    COPY(x, input->x, mesh->space * mesh->corner_count);
    curved_fill_straight(mesh, mesh->space, x);
    ErrorInput straight = *input;
    straight.x = x;
    const QualityError error = curved_error(mesh, &straight);
    pool_free(&pool);
    return error;
}
