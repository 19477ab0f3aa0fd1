#include "linear/coarsen.h"

#include "base/parallel.h"

#include <stdlib.h>

/* An edge is strong when it has this part of its row's greatest weight. The figure is no simple
 * fraction, so that on a structured mesh no choice hangs on round-off. */
static const double strong_part = 0.2137;
/* The damping of the Jacobi step that smooths the aggregates. */
static const double damping = 2.0 / 3;

typedef struct {
    const Sparse *laplacian;
    double *strong;   /* [vertex]: the weight that a strong edge exceeds. */
    Index *aggregate; /* [vertex] */
} Aggregates;

static void find_strengths(Aggregates *aggregates) {
    const Sparse *a = aggregates->laplacian;
    PARALLEL_FOR(a->rows > PARALLEL_GRAIN)
    for (Count i = 0; i < a->rows; i++) {
        double greatest = 0;
        for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
            greatest = real_max(a->value[k], greatest);
        }
        aggregates->strong[i] = strong_part * greatest;
        aggregates->aggregate[i] = -1;
    }
}

/* Makes vertex i and its strong neighbours an aggregate, if it has some and all are free. */
static bool found_aggregate(Aggregates *aggregates, Count i, Index number) {
    const Sparse *a = aggregates->laplacian;
    if (aggregates->aggregate[i] >= 0 || !(aggregates->strong[i] > 0)) {
        return false;
    }
    for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
        if (a->value[k] > aggregates->strong[i] && aggregates->aggregate[a->column[k]] >= 0) {
            return false;
        }
    }
    aggregates->aggregate[i] = number;
    for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
        if (a->value[k] > aggregates->strong[i]) {
            aggregates->aggregate[a->column[k]] = number;
        }
    }
    return true;
}

/* Each vertex that is left over joins the aggregate of its strongest neighbour that has one. */
static void join_leftovers(Aggregates *aggregates) {
    const Sparse *a = aggregates->laplacian;
    const Index *founded = aggregates->aggregate;
    Index *joined = NEW(Index, a->rows);
    PARALLEL_FOR(a->rows > PARALLEL_GRAIN)
    for (Count i = 0; i < a->rows; i++) {
        joined[i] = founded[i];
        double best = 0;
        for (Count k = a->start[i]; k < a->start[i + 1] && founded[i] < 0; k++) {
            if (a->value[k] > (1 + strong_part) * best && founded[a->column[k]] >= 0) {
                best = a->value[k];
                joined[i] = founded[a->column[k]];
            }
        }
    }
    free(aggregates->aggregate);
    aggregates->aggregate = joined;
}

/* Row i of (I - damping D^-1 L) P0, where L has the strong edges alone and P0 is piecewise
 * constant. */
static void prolongation_row(const void *context, Count i, SparseRow *row) {
    const Aggregates *aggregates = context;
    const Sparse *a = aggregates->laplacian;
    if (aggregates->aggregate[i] < 0) {
        return;
    }
    double total = 0;
    for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
        total += a->value[k] > aggregates->strong[i] ? a->value[k] : 0;
    }
    sparse_row_add(row, aggregates->aggregate[i], 1 - damping);
    const double scale = damping / total;
    for (Count k = a->start[i]; k < a->start[i + 1]; k++) {
        const Index to = aggregates->aggregate[a->column[k]];
        if (a->value[k] > aggregates->strong[i] && to >= 0) {
            sparse_row_add(row, to, scale * a->value[k]);
        }
    }
}

Sparse coarsen_prolongation(const Sparse *laplacian) {
    const Count n = laplacian->rows;
    Aggregates aggregates = {laplacian, NEW(double, n), NEW(Index, n)};
    find_strengths(&aggregates);
    Index count = 0;
    for (Count i = 0; i < n; i++) {
        count += found_aggregate(&aggregates, i, count);
    }
    join_leftovers(&aggregates);
    const Sparse prolongation = sparse_build(n, count, prolongation_row, &aggregates);
    free(aggregates.strong);
    free(aggregates.aggregate);
    return prolongation;
}

typedef struct {
    const Sparse *restriction, *laplacian, *prolongation;
} Factors;

/* Row i of -P' L, in the columns from `offset` on. */
static void add_flux(const Factors *factors, Count i, Index offset, SparseRow *row) {
    const Sparse *r = factors->restriction;
    const Sparse *a = factors->laplacian;
    for (Count e = r->start[i]; e < r->start[i + 1]; e++) {
        const Index fine = r->column[e];
        double total = 0;
        for (Count k = a->start[fine]; k < a->start[fine + 1]; k++) {
            total += a->value[k];
            sparse_row_add(row, offset + a->column[k], r->value[e] * a->value[k]);
        }
        sparse_row_add(row, offset + fine, -r->value[e] * total);
    }
}

/* Row i of -P' L P, without its diagonal. The row of P' L is gathered in spare columns, after the
 * coarse ones, so that this large product is never stored. */
static void weight_row(const void *context, Count i, SparseRow *row) {
    const Factors *factors = context;
    const Sparse *p = factors->prolongation;
    const Index spare = (Index)p->columns;
    add_flux(factors, i, spare, row);
    const Count flux_end = row->count;
    for (Count e = row->begin; e < flux_end; e++) {
        const Index fine = row->column[e] - spare;
        const double flux = row->value[e];
        for (Count k = p->start[fine]; k < p->start[fine + 1]; k++) {
            sparse_row_add(row, p->column[k], flux * p->value[k]);
        }
    }
    Count kept = row->begin;
    for (Count e = row->begin; e < row->count; e++) {
        row->place[row->column[e]] = 0;
        if (e >= flux_end && row->column[e] != i) {
            row->column[kept] = row->column[e];
            row->value[kept++] = row->value[e];
        }
    }
    row->count = kept;
}

Sparse coarsen_laplacian(const Sparse *laplacian, const Sparse *prolongation) {
    const Count count = prolongation->columns;
    Sparse restriction = sparse_transpose(prolongation);
    Sparse coarse = sparse_build(count, count + laplacian->rows, weight_row,
                                 &(Factors){&restriction, laplacian, prolongation});
    coarse.columns = count;
    sparse_free(&restriction);
    return coarse;
}
