#include "base/parallel.h"
#include "metric/derivative.h"
#include "metric/limit.h"
#include "metric/smooth.h"

#include <stdlib.h>

const char *const metric_type_names[] = {"identity", "scalar",    "size",      "tensor", "hessian",
                                         "gradient", "arclength", "curvature", NULL};

struct Metric {
    Sites sites;
    Entry *entries;
    Count count;
    Implied *implied; /* NULL when no entry needs it. */
    double *spare;    /* A tensor array, for a list. */
    double *creased;  /* Another, when the caller's has no room for the rows of creases. */
};

/* Entries that state lengths have units, and those that come from a function or from the shape have
 * none. `identity` and `scalar` side with the first, if there are any. */
typedef enum { GROUP_LENGTHS = 1, GROUP_RELATIVE = 2, GROUP_ALL = 3 } Group;

static bool states_lengths(MetricType type) {
    return type == METRIC_SIZE || type == METRIC_TENSOR;
}

static bool is_stated(MetricType type) {
    return type == METRIC_IDENTITY || type == METRIC_SCALAR || states_lengths(type);
}

static Group group_of(const Metric *metric, const Entry *entry) {
    for (Count i = 0; is_stated(entry->options.type) && i < metric->count; i++) {
        if (states_lengths(metric->entries[i].options.type)) {
            return GROUP_LENGTHS;
        }
    }
    return GROUP_RELATIVE;
}

static Status placed(Status status, const Entry *entry, Log *log) {
    if (status != STATUS_OK && entry->options.place) {
        log_place(log, "%s", entry->options.place);
    }
    return status;
}

static Status sample_formula(Entry *entry, Sites *sites, double *m, Log *log) {
    switch (entry->options.type) {
    case METRIC_HESSIAN:
        return hessian_sample(entry, sites, m, log);
    case METRIC_GRADIENT:
    case METRIC_ARCLENGTH:
        return gradient_sample(entry, sites, m, log);
    case METRIC_CURVATURE:
        curvature_sample(entry, sites, m);
        return STATUS_OK;
    default:
        return stated_sample(entry, sites, m, log);
    }
}

static Status sample_entry(Entry *entry, Sites *sites, double *m, Log *log) {
    const MetricOptions *options = &entry->options;
    TRY(placed(sample_formula(entry, sites, m, log), entry, log));
    if (entry->factor != 1) {
        const Count length = sites->mesh->vertex_count * sym_size(sites->mesh->space);
        PARALLEL_FOR(length > 8 * PARALLEL_GRAIN)
        for (Count i = 0; i < length; i++) {
            m[i] *= entry->factor;
        }
    }
    match_partners(sites, NULL, m);
    smooth_metric(sites, options->smoothing, m);
    if (isfinite(options->max_aspect)) {
        limit_aspect(sites, options->max_aspect, m);
    }
    if (isfinite(options->max_size_ratio)) {
        limit_size_ratio(sites, options->max_size_ratio, m);
    }
    return STATUS_OK;
}

static Status sample_group(Metric *metric, Group group, double *m, Log *log) {
    bool first = true;
    for (Entry *entry = metric->entries; entry < metric->entries + metric->count; entry++) {
        if (group & group_of(metric, entry)) {
            TRY(sample_entry(entry, &metric->sites, first ? m : metric->spare, log));
            if (!first) {
                const Mesh *mesh = metric->sites.mesh;
                intersect_metrics(&(Rows){mesh->dim, mesh->space, mesh->vertex_count},
                                  metric->spare, m);
            }
            first = false;
        }
    }
    return STATUS_OK;
}

Status metric_sample(Metric *metric, const double *x, const Index *feet, double *m, Log *log) {
    sites_move(&metric->sites, x, feet);
    if (metric->implied) {
        implied_move(metric->implied, &metric->sites);
    }
    if (!metric->creased) {
        return sample_group(metric, GROUP_ALL, m, log);
    }
    const Mesh *mesh = metric->sites.mesh;
    TRY(sample_group(metric, GROUP_ALL, metric->creased, log));
    COPY(m, metric->creased, mesh->vertex_count * sym_size(mesh->space));
    return STATUS_OK;
}

static Status prepare_entry(Entry *entry, Sites *sites, double *m, Log *log) {
    const Mesh *mesh = sites->mesh;
    const MetricType type = entry->options.type;
    if (metric_has_function(type)) {
        TRY(derivative_prepare(entry, sites, m, log));
    }
    const Field *field = entry->unseen ? entry->unseen : entry->options.source.field;
    if (field) {
        entry->hints = field_hints(field, mesh, &sites->pool);
    }
    if (type == METRIC_CURVATURE) {
        curvature_prepare(entry, sites, m, log);
    }
    return type == METRIC_HESSIAN ? hessian_prepare(entry, sites, m, log) : STATUS_OK;
}

/* Scales a group so that the input has unit measure in it. So lengths meet the other entries on
 * equal terms, in whatever units they are given. */
static Status normalise_group(Metric *metric, Group group, double *m, Log *log) {
    bool any = false;
    for (Count i = 0; i < metric->count; i++) {
        any = any || group_of(metric, &metric->entries[i]) == group;
    }
    if (!any) {
        return STATUS_OK;
    }
    TRY(sample_group(metric, group, m, log));
    const double factor = 1 / metric_level(&metric->sites, m);
    if (!isnormal(factor)) {
        return FAIL(log, STATUS_DATA,
                    "the metric's values span too wide a range to compute with; "
                    "bound them, or set max_size_ratio");
    }
    for (Count i = 0; i < metric->count; i++) {
        if (group_of(metric, &metric->entries[i]) == group) {
            metric->entries[i].factor = factor;
        }
    }
    return STATUS_OK;
}

static Status prepare(Metric *metric, double *m, Log *log) {
    for (Entry *entry = metric->entries; entry < metric->entries + metric->count; entry++) {
        TRY(placed(prepare_entry(entry, &metric->sites, m, log), entry, log));
    }
    const MetricType first = metric->entries[0].options.type;
    if (metric->count == 1 && (first == METRIC_IDENTITY || first == METRIC_HESSIAN)) {
        return STATUS_OK; /* Of order one as it is. */
    }
    TRY(normalise_group(metric, GROUP_LENGTHS, m, log));
    return normalise_group(metric, GROUP_RELATIVE, m, log);
}

/* A number for alpha is in the units of H, and so cannot be set against a cell's share of it. */
static void measure_against(Metric *metric, const MetricReference *reference) {
    for (Entry *entry = metric->entries; entry < metric->entries + metric->count; entry++) {
        if (metric_has_function(entry->options.type) && entry->options.alpha_rule != ALPHA_NUMBER) {
            if (!metric->implied) {
                metric->implied = implied_create(reference, &metric->sites);
            }
            entry->implied = metric->implied;
        }
    }
}

Status metric_create(const Mesh *mesh, const Frame *frame, const Geometry *geometry,
                     const MetricReference *reference, const MetricOptions *entries, Count count,
                     Metric **metric, Log *log) {
    Metric *made = NEW(Metric, 1);
    made->sites = sites_create(mesh, frame, geometry);
    const Count length = made->sites.rows.count * sym_size(mesh->space);
    made->count = count_max(count, 1);
    made->entries = POOL_NEW(&made->sites.pool, Entry, made->count);
    made->spare = count > 1 ? POOL_NEW(&made->sites.pool, double, length) : NULL;
    made->creased =
        made->sites.creases.count > 0 ? POOL_NEW(&made->sites.pool, double, length) : NULL;
    for (Count i = 0; i < made->count; i++) {
        made->entries[i] = (Entry){
            .options = count > 0 ? entries[i] : metric_default(METRIC_IDENTITY), .factor = 1};
    }
    Index *feet = NEW(Index, geometry ? geometry_constraints(geometry)->count : 0);
    if (geometry) {
        geometry_home(geometry, feet);
    }
    sites_move(&made->sites, mesh->x, feet);
    if (reference) {
        measure_against(made, reference);
    }
    double *m = NEW(double, length);
    const Status status = prepare(made, m, log);
    free(m);
    free(feet);
    *metric = status == STATUS_OK ? made : NULL;
    if (status != STATUS_OK) {
        metric_free(made);
    }
    return status;
}

static bool entry_is_uniform(const MetricOptions *options) {
    if (options->type == METRIC_IDENTITY) {
        return true;
    }
    bool uniform = options->type != METRIC_CURVATURE && !options->source.field;
    for (int i = 0; i < options->source.size * options->source.size; i++) {
        double value = 0;
        uniform =
            uniform &&
            expr_constant(options->source.expr[i / options->source.size][i % options->source.size],
                          &value);
    }
    return uniform;
}

static bool entry_is_fixed(const MetricOptions *options) {
    const bool recovered = options->recovery == RECOVERY_LEAST_SQUARES && !options->source.field;
    const bool global =
        options->type == METRIC_HESSIAN && (options->alpha_rule != ALPHA_NUMBER || recovered);
    return entry_is_uniform(options) ||
           (!global && options->smoothing == 0 && !isfinite(options->max_size_ratio));
}

static bool every_entry(const Metric *metric, bool (*holds)(const MetricOptions *options)) {
    for (Count i = 0; i < metric->count; i++) {
        if (!holds(&metric->entries[i].options)) {
            return false;
        }
    }
    return true;
}

bool metric_is_fixed(const Metric *metric) {
    return every_entry(metric, entry_is_fixed);
}

bool metric_is_uniform(const Metric *metric) {
    return every_entry(metric, entry_is_uniform);
}

bool metric_concentrate(Metric *metric, double density) {
    bool found = false;
    for (Count i = 0; i < metric->count; i++) {
        const MetricOptions *options = &metric->entries[i].options;
        metric->entries[i].extra_density = density - METRIC_DENSITY;
        found = found || (options->type == METRIC_HESSIAN && options->alpha_rule == ALPHA_AUTO);
    }
    return found;
}

double metric_alpha(const Metric *metric, Count entry) {
    const Entry *own = &metric->entries[entry];
    const double scale = metric->sites.frame->scale;
    if (own->options.type != METRIC_HESSIAN) {
        return NAN;
    }
    return own->options.alpha_rule == ALPHA_NUMBER ? own->options.alpha
                                                   : own->alpha / scale / scale;
}

void metric_free(Metric *metric) {
    if (metric) {
        for (Count i = 0; i < metric->count; i++) {
            field_free(metric->entries[i].unseen);
        }
        pool_free(&metric->sites.pool);
        free(metric);
    }
}
