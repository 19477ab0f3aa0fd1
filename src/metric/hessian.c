/* The metrics that minimise a bound on the error of linear interpolation (HKR15 section 2). */
#include "metric/alpha.h"
#include "metric/blocks.h"
#include "metric/derivative.h"

/* Replaces H by |H|, stores its eigenvalues, and returns the greatest. */
INLINE double make_positive(int dim, const Rows *rows, double floor, Count begin, Count end,
                            double *m, Lanes *value) {
    Lanes most = lanes_all(0);
    for (Count block = begin; block < end; block++) {
        Lanes h[6];
        block_load(dim, rows, m, block, h);
        LaneEigen eigen = lanes_eigen(dim, h);
        FOR_SMALL (k, dim) {
            eigen.value[k] = lanes_max(lanes_abs(eigen.value[k]) - floor, lanes_all(0));
            value[block * dim + k] = eigen.value[k];
            most = lanes_max(most, eigen.value[k]);
        }
        lanes_eigen_compose(dim, &eigen, h);
        block_store(dim, rows, h, block, m);
    }
    return real_max(real_max(most[0], most[1]), real_max(most[2], most[3]));
}

DISPATCHED static double make_chunk_positive(const Rows *rows, double floor, Count begin, Count end,
                                             double *m, Lanes *value) {
    double most = 0;
#define CALL(dim) most = make_positive(dim, rows, floor, begin, end, m, value)
    SIZE_SPECIALISE(rows->dim, CALL);
#undef CALL
    return most;
}

static double make_all_positive(const Rows *rows, double floor, double *m, Lanes *value) {
    const Chunks chunks = chunks_of(rows->count);
    double most = 0;
#pragma omp parallel for reduction(max : most) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        most = real_max(most, make_chunk_positive(rows, floor, block_begin(chunks, c),
                                                  block_begin(chunks, c + 1), m, value));
    }
    return most;
}

/* Leaves the tangential |H| in m, as a reference cell's share of the error. That goes as
 * h^(d/2) (h^2 S |H| S)^((order + 1) / 2) in the L2 norm, and with one power of h less in the H1
 * norm; m holds its root. */
static Status find_spectrum(Entry *entry, Sites *sites, double *m, Spectrum *spectrum, Log *log) {
    const Rows *rows = &sites->rows;
    const MetricNorm norm = entry->options.norm;
    TRY(derivative_sample(entry, sites, m, log));
    sites_restrict(sites, m);
    Lanes *value = (Lanes *)sites_work(sites, WORK_TENSOR);
    *spectrum = (Spectrum){.dim = rows->dim,
                           .norm = norm,
                           .order = 1 + entry->options.extra_order,
                           .row_count = rows->count,
                           .value = value};
    spectrum->greatest = make_all_positive(rows, entry->floor, m, value);
    if (entry->implied && isfinite(spectrum->greatest)) {
        const double excess = rows->dim - (norm == NORM_L2 ? 0 : 2);
        implied_whiten(entry->implied, sites, 2 + excess / (spectrum->order + 1), m);
        spectrum->greatest = make_all_positive(rows, 0, m, value);
        spectrum->log_size = entry->implied->log_size;
    }
    if (!isfinite(spectrum->greatest)) {
        return FAIL(log, STATUS_DATA, "the Hessian of u overflows; scale u down");
    }
    const double density = METRIC_DENSITY + entry->extra_density;
    spectrum->density = entry->implied ? implied_density(entry->implied, density) : density;
    if (entry->options.alpha_rule != ALPHA_NUMBER) {
        spectrum->weight = (const Lanes *)sites_weight(sites);
    }
    return STATUS_OK;
}

static bool is_flat(const Spectrum *spectrum) {
    return spectrum->greatest * LEAST_ALPHA < DBL_MIN;
}

Status hessian_prepare(Entry *entry, Sites *sites, double *m, Log *log) {
    if (entry->options.alpha_rule == ALPHA_HKR15) {
        Spectrum spectrum;
        Entry bare = *entry;
        bare.unseen =
            NULL; /* Its recovered Hessians have errors that would hide the singularity. */
        TRY(find_spectrum(&bare, sites, m, &spectrum, log));
        if (!is_flat(&spectrum) && spectrum_is_singular(&spectrum)) {
            log_warn(log,
                     "alpha: hkr15 has no solution, since the Hessian of u is singular "
                     "throughout, as when u varies in one direction only; alpha: auto is used");
            entry->options.alpha_rule = ALPHA_AUTO;
        }
    }
    return STATUS_OK;
}

/* |H| becomes M = det(B)^-a |B|^b B, with B = I + scale |H|. */
INLINE void finish(int dim, const Rows *rows, const Spectrum *s, double scale, Count begin,
                   Count end, double *m) {
    for (Count block = begin; block < end; block++) {
        Lanes b[3];
        Lanes det = lanes_all(1);
        FOR_SMALL (k, dim) {
            b[k] = 1 + scale * s->value[block * dim + k];
            det *= b[k];
        }
        Lanes exponent = -det_exponent(s) * lanes_log(det);
        if (s->norm == NORM_H1) {
            exponent += norm_exponent(s) * lanes_log(lanes_greatest(dim, b));
        }
        const Lanes factor = lanes_exp(exponent);
        Lanes h[6];
        block_load(dim, rows, m, block, h);
        FOR_SMALL (i, dim) {
            FOR_SMALL (j, i + 1) {
                h[sym_at(i, j)] = factor * ((double)(i == j) + scale * h[sym_at(i, j)]);
            }
        }
        block_store(dim, rows, h, block, m);
    }
}

DISPATCHED static void finish_chunk(const Rows *rows, const Spectrum *s, double scale, Count begin,
                                    Count end, double *m) {
#define CALL(dim) finish(dim, rows, s, scale, begin, end, m)
    SIZE_SPECIALISE(rows->dim, CALL);
#undef CALL
}

static double choose_alpha(const MetricOptions *options, const Frame *frame, const Spectrum *s) {
    if (is_flat(s)) {
        return INFINITY;
    }
    if (options->alpha_rule == ALPHA_NUMBER) {
        return real_max(options->alpha * frame->scale * frame->scale, LEAST_ALPHA * s->greatest);
    }
    return options->alpha_rule == ALPHA_AUTO ? alpha_auto(s) : alpha_hkr15(s);
}

Status hessian_sample(Entry *entry, Sites *sites, double *m, Log *log) {
    Spectrum spectrum;
    TRY(find_spectrum(entry, sites, m, &spectrum, log));
    entry->alpha = choose_alpha(&entry->options, sites->frame, &spectrum);
    const double scale = 1 / entry->alpha;
    const Chunks chunks = chunks_of(sites->rows.count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        finish_chunk(&sites->rows, &spectrum, scale, block_begin(chunks, c),
                     block_begin(chunks, c + 1), m);
    }
    if (entry->implied) {
        implied_relate(entry->implied, sites, m);
    }
    sites_lift(sites, m);
    return STATUS_OK;
}
