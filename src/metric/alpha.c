#include "metric/alpha.h"

#include "metric/blocks.h"

enum { MAX_ITERATIONS = 40, SPARSE_STRIDE = 17, SPARSE_FROM = 20000 };

/* Newton's method on log alpha ends after a step this short, which leaves about its square. */
static const double LAST_STEP = 3e-3;
static const double LONGEST_STEP = 6;

/* Means over the mesh of the density rho = sqrt(det M) of B = shift I + scale |H|. */
typedef struct {
    double weight, density;
    double slope; /* Of d rho / d log scale. */
} Means;

/* rho = det(B)^((1 - d a) / 2) |B|^(d b / 2) */
static double det_power(const Spectrum *s) {
    return (1 - s->dim * det_exponent(s)) / 2;
}

static double norm_power(const Spectrum *s) {
    return s->dim * norm_exponent(s) / 2;
}

INLINE Means sum_blocks(int dim, const Spectrum *s, double shift, double scale, Count begin,
                        Count end, Count stride) {
    const double on_det = det_power(s);
    const double on_norm = norm_power(s);
    Lanes weight = lanes_all(0);
    Lanes density = weight;
    Lanes slope = weight;
    for (Count block = begin; block < end; block += stride) {
        Lanes b[3];
        Lanes det = lanes_all(1);
        Lanes det_slope = lanes_all(0);
        FOR_SMALL (k, dim) {
            const Lanes part = scale * s->value[block * dim + k];
            b[k] = shift + part;
            det_slope = det_slope * b[k] + det * part;
            det *= b[k];
        }
        Lanes log_rho = on_det * lanes_log(det);
        Lanes log_slope = on_det * det_slope / det;
        if (on_norm > 0) {
            const Lanes most = lanes_greatest(dim, b);
            log_rho += on_norm * lanes_log(most);
            log_slope += on_norm * (most - shift) / most;
        }
        Lanes cells = s->weight[block];
        if (s->log_size) {
            cells *= lanes_exp(-(double)dim * s->log_size[block]);
        }
        const Lanes share = cells * lanes_exp(log_rho);
        weight += cells;
        density += share;
        slope += share * log_slope;
    }
    return (Means){lanes_total(weight), lanes_total(density), lanes_total(slope)};
}

DISPATCHED static Means sum_chunk(const Spectrum *s, double shift, double scale, Count begin,
                                  Count end, Count stride) {
    Means sums;
#define CALL(dim) sums = sum_blocks(dim, s, shift, scale, begin, end, stride)
    SIZE_SPECIALISE(s->dim, CALL);
#undef CALL
    return sums;
}

static Means means_of(const Spectrum *s, double shift, double scale, Count stride) {
    const Chunks chunks = chunks_of(s->row_count);
    Means partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        partial[c] =
            sum_chunk(s, shift, scale, block_begin(chunks, c), block_begin(chunks, c + 1), stride);
    }
    Means sums = {0};
    for (Count c = 0; c < chunks.count; c++) {
        sums.weight += partial[c].weight;
        sums.density += partial[c].density;
        sums.slope += partial[c].slope;
    }
    return (Means){1, sums.density / sums.weight, sums.slope / sums.weight};
}

/* Solves for t = log(alpha / greatest) by Newton's method, on equations that are nearly linear in
 * t. With `target` zero: log(mean rho - 1) = log(density - 1). Otherwise alpha^degree mean rho =
 * target. */
static double solve(const Spectrum *s, double target, double t, Count stride) {
    const double degree = s->dim * det_power(s) + norm_power(s);
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        const Means at = means_of(s, 1, exp(-t) / s->greatest, stride);
        double step = target == 0
                          ? log((at.density - 1) / (s->density - 1)) * (at.density - 1) / at.slope
                          : -(log(at.density / target) + degree * t) /
                                real_max(degree - at.slope / at.density, DBL_MIN);
        step = real_min(real_max(step, -LONGEST_STEP), LONGEST_STEP); /* Down, for a NaN. */
        const double before = t;
        t = real_max(t + step, log(LEAST_ALPHA));
        if (fabs(t - before) < LAST_STEP) {
            break;
        }
    }
    return t;
}

/* On a large mesh a sample of the vertices gives the start. */
static double find_alpha(const Spectrum *s, double target) {
    double t = log(1e-2);
    if (s->row_count >= SPARSE_FROM) {
        t = solve(s, target, t, SPARSE_STRIDE);
    }
    return exp(solve(s, target, t, 1)) * s->greatest;
}

double alpha_auto(const Spectrum *spectrum) {
    return find_alpha(spectrum, 0);
}

double alpha_hkr15(const Spectrum *spectrum) {
    const double bare = means_of(spectrum, 0, 1 / spectrum->greatest, 1).density;
    return find_alpha(spectrum, real_max(2 * bare, DBL_MIN));
}

bool spectrum_is_singular(const Spectrum *spectrum) {
    return alpha_hkr15(spectrum) < 2 * LEAST_ALPHA * spectrum->greatest;
}
