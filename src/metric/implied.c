#include "metric/implied.h"

#include "metric/blocks.h"

#include <stdlib.h>

/* F comes from a matrix that holds the fourth power of the reference cell's aspect ratio. It tends
 * to a limit as that ratio grows, and is within a few per cent of it at this one. */
static const double MILD_ASPECT = 30;

/* These go from the first value on a strongly graded reference to the second on an even one. */

/* The part of the usual excess of the mean density over 1 that is asked for. */
static const double CONCENTRATION[2] = {0.35, 1};

/* The most that a metric stretches a cell. With its connectivity fixed, a mesh cannot turn its
 * cells to lie along a front, so more than this gives blunt angles and no less error. A cell that
 * comes from a coarser part is asked for more stretch, and is more often askew. */
static const double MOST_STRETCH[2] = {8, 16};

static double by_evenness(const Implied *implied, const double range[2]) {
    return range[0] + implied->evenness * (range[1] - range[0]);
}

double implied_density(const Implied *implied, double density) {
    return 1 + (density - 1) * by_evenness(implied, CONCENTRATION);
}

/* Fills the sizes, and the shapes with their aspect ratios bounded by exp(log_aspect), from the
 * tangential logarithms. Returns whether the bound changed any. */
INLINE bool exponentiate(int dim, const Rows *rows, const double *logarithm, double log_aspect,
                         Count begin, Count end, Lanes *log_size, Lanes *shape) {
    bool beyond = false;
    for (Count block = begin; block < end; block++) {
        Lanes s[6];
        block_load(dim, rows, logarithm, block, s);
        LaneEigen eigen = lanes_eigen(dim, s);
        Lanes sum = lanes_all(0);
        Lanes least = eigen.value[0];
        FOR_SMALL (k, dim) {
            sum += eigen.value[k];
            least = lanes_min(least, eigen.value[k]);
        }
        log_size[block] = sum / (double)dim;
        const Lanes range = lanes_greatest(dim, eigen.value) - least;
        const Lanes share = lanes_select(range > log_aspect, log_aspect / range, lanes_all(1));
        beyond = beyond || lanes_any(range > log(MILD_ASPECT));
        FOR_SMALL (k, dim) {
            eigen.value[k] = lanes_exp(share * (eigen.value[k] - log_size[block]));
        }
        lanes_eigen_compose(dim, &eigen, shape + block * sym_size(dim));
    }
    return beyond;
}

DISPATCHED static bool exponentiate_chunk(const Rows *rows, const double *logarithm,
                                          double log_aspect, Count begin, Count end,
                                          Lanes *log_size, Lanes *shape) {
    bool beyond = false;
#define CALL(dim)                                                                                  \
    beyond = exponentiate(dim, rows, logarithm, log_aspect, begin, end, log_size, shape)
    SIZE_SPECIALISE(rows->dim, CALL);
#undef CALL
    return beyond;
}

static Lanes *blocks_new(Sites *sites, int width) {
    return POOL_NEW(&sites->pool, Lanes, (sites->rows.count / LANES + 1) * width);
}

/* Returns whether any shape's aspect ratio is more than mild. */
static bool find_shapes(const Rows *rows, const double *logarithm, double aspect, Lanes *log_size,
                        Lanes *shape) {
    const Chunks chunks = chunks_of(rows->count);
    bool beyond = false;
#pragma omp parallel for reduction(|| : beyond) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        beyond = exponentiate_chunk(rows, logarithm, log(aspect), block_begin(chunks, c),
                                    block_begin(chunks, c + 1), log_size, shape) ||
                 beyond;
    }
    return beyond;
}

static void set_from(Implied *implied, Sites *sites, const double *tangential) {
    const Rows *rows = &sites->rows;
    const bool thin = find_shapes(rows, tangential, INFINITY, implied->log_size, implied->shape);
    if (thin && implied->mild_shape == implied->shape) {
        implied->mild_shape = blocks_new(sites, sym_size(rows->dim));
    }
    if (implied->mild_shape != implied->shape) {
        find_shapes(rows, tangential, MILD_ASPECT, implied->log_size, implied->mild_shape);
    }
}

static double evenness_of(const Rows *rows, const Lanes *log_size) {
    double sum = 0;
    double volume = 0;
    for (Count block = 0; block * LANES < rows->count; block++) {
        const Lanes volumes = lanes_exp((double)rows->dim * log_size[block]);
        for (Count lane = 0; lane < count_min(LANES, rows->count - block * LANES); lane++) {
            sum += log_size[block][lane];
            volume += volumes[lane];
        }
    }
    const double count = (double)rows->count;
    return exp(sum / count - log(volume / count) / rows->dim);
}

Implied *implied_create(const MetricReference *reference, Sites *sites) {
    Implied *implied = POOL_NEW(&sites->pool, Implied, 1);
    implied->log_size = blocks_new(sites, 1);
    implied->shape = implied->mild_shape = blocks_new(sites, sym_size(sites->rows.dim));
    double *logarithm = implied_logarithm(reference, sites);
    if (sites->rows.dim < sites->rows.space) {
        implied->logarithm = pool_adopt(&sites->pool, logarithm);
        implied_move(implied, sites);
    } else {
        set_from(implied, sites, logarithm);
        free(logarithm);
    }
    implied->evenness = evenness_of(&sites->rows, implied->log_size);
    return implied;
}

void implied_move(Implied *implied, Sites *sites) {
    if (implied->logarithm) {
        double *tangential = sites_work(sites, WORK_TENSOR);
        COPY(tangential, implied->logarithm,
             sites->mesh->vertex_count * sym_size(sites->rows.space));
        sites_restrict(sites, tangential);
        set_from(implied, sites, tangential);
    }
}

INLINE void whiten(int dim, const Implied *implied, const Rows *rows, double power, Count begin,
                   Count end, double *m) {
    for (Count block = begin; block < end; block++) {
        Lanes d[6];
        block_load(dim, rows, m, block, d);
        lanes_sandwich(dim, implied->shape + block * sym_size(dim), d, d);
        const Lanes factor = lanes_exp(power * implied->log_size[block]);
        for (int k = 0; k < sym_size(dim); k++) {
            d[k] *= factor;
        }
        block_store(dim, rows, d, block, m);
    }
}

DISPATCHED static void whiten_chunk(const Implied *implied, const Rows *rows, double power,
                                    Count begin, Count end, double *m) {
#define CALL(dim) whiten(dim, implied, rows, power, begin, end, m)
    SIZE_SPECIALISE(rows->dim, CALL);
#undef CALL
}

void implied_whiten(const Implied *implied, const Sites *sites, double power, double *m) {
    const Chunks chunks = chunks_of(sites->rows.count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        whiten_chunk(implied, &sites->rows, power, block_begin(chunks, c),
                     block_begin(chunks, c + 1), m);
    }
}

/* The inverse of a symmetric matrix whose determinant is one. */
INLINE void adjugate(int n, const Lanes *s, Lanes *out) {
    Lanes full[3][3];
    FOR_SMALL (i, n) {
        FOR_SMALL (j, n) {
            full[i][j] = s[sym_at(i, j)];
        }
    }
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            out[sym_at(i, j)] = lanes_all(1);
            if (n > 1) {
                out[sym_at(i, j)] = COFACTOR(n, full, i, j);
            }
        }
    }
}

INLINE void square(int n, const Lanes *s, Lanes *out) {
    FOR_SMALL (i, n) {
        FOR_SMALL (j, i + 1) {
            out[sym_at(i, j)] = lanes_all(0);
            FOR_SMALL (k, n) {
                out[sym_at(i, j)] += s[sym_at(i, k)] * s[sym_at(k, j)];
            }
        }
    }
}

/* M becomes (M + part tr M I) / (1 + d part), which leaves a multiple of I as it is. */
INLINE void make_rounder(int dim, double part, Lanes *m) {
    Lanes trace = lanes_all(0);
    FOR_SMALL (k, dim) {
        trace += m[sym_at(k, k)];
    }
    FOR_SMALL (k, dim) {
        m[sym_at(k, k)] += part * trace;
    }
    for (int e = 0; e < sym_size(dim); e++) {
        m[e] *= 1 / (1 + dim * part);
    }
}

/* F^-1 = S (S^-2 B S^-2)^(1/2) S */
INLINE void relate(int dim, const Implied *implied, const Rows *rows, Count begin, Count end,
                   double *m) {
    const double stretch = by_evenness(implied, MOST_STRETCH);
    for (Count block = begin; block < end; block++) {
        const Lanes *shape = implied->mild_shape + block * sym_size(dim);
        Lanes b[6];
        Lanes inverse[6];
        Lanes other[6];
        block_load(dim, rows, m, block, b);
        adjugate(dim, shape, inverse);
        square(dim, inverse, other);
        lanes_sandwich(dim, other, b, b);
        LaneEigen eigen = lanes_eigen(dim, b);
        const Lanes least = DBL_EPSILON * lanes_greatest(dim, eigen.value);
        FOR_SMALL (k, dim) {
            eigen.value[k] = lanes_sqrt(lanes_max(eigen.value[k], least));
        }
        lanes_eigen_compose(dim, &eigen, b);
        lanes_sandwich(dim, shape, b, b);
        square(dim, b, other);
        make_rounder(dim, 1 / (stretch * stretch - 1), other);
        block_store(dim, rows, other, block, m);
    }
}

DISPATCHED static void relate_chunk(const Implied *implied, const Rows *rows, Count begin,
                                    Count end, double *m) {
#define CALL(dim) relate(dim, implied, rows, begin, end, m)
    SIZE_SPECIALISE(rows->dim, CALL);
#undef CALL
}

void implied_relate(const Implied *implied, const Sites *sites, double *m) {
    const Chunks chunks = chunks_of(sites->rows.count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        relate_chunk(implied, &sites->rows, block_begin(chunks, c), block_begin(chunks, c + 1), m);
    }
}
