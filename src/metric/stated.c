/* The metrics that the job states outright. */
#include "base/eigen.h"
#include "base/parallel.h"
#include "field/components.h"
#include "metric/entry.h"
#include "metric/evaluate.h"

static Status evaluate_value(const Expr *expr, Sites *sites, double *value, Log *log) {
    const Count bad = evaluate_at_vertices(expr, sites, false, (ExprValues){.value = value});
    char vertex[VERTEX_TEXT];
    return bad < 0 ? STATUS_OK
                   : FAIL(log, STATUS_DATA,
                          "the metric is not finite at %s; give a value that is finite on the "
                          "whole mesh",
                          sites_vertex_text(sites, bad, vertex));
}

static Status isotropic_sample(Entry *entry, Sites *sites, double *m, Log *log) {
    const Mesh *mesh = sites->mesh;
    const MetricOptions *options = &entry->options;
    double *value = sites_work(sites, WORK_VALUE);
    if (options->source.field) {
        field_sample(options->source.field, mesh->vertex_count, sites->x, entry->hints, value);
    } else {
        TRY(evaluate_value(options->source.expr[0][0], sites, value, log));
    }
    const bool size = options->type == METRIC_SIZE;
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        sym_set_scalar(mesh->space, size ? 1 / (value[v] * fabs(value[v])) : value[v],
                       m + v * sym_size(mesh->space));
    }
    return STATUS_OK;
}

static Status check_mirror(const Sites *sites, int i, int j, const double *upper,
                           const double *lower, const double *diagonal, Log *log) {
    Count bad = -1;
    for (Count v = 0; v < sites->mesh->vertex_count; v++) {
        if (!entries_agree(upper[v], lower[v], diagonal[v])) {
            bad = first_in_file(sites->mesh, bad, v);
        }
    }
    char vertex[VERTEX_TEXT];
    return bad < 0 ? STATUS_OK
                   : FAIL(log, STATUS_DATA,
                          "the metric is not symmetric at %s; make the entries (%d, %d) and "
                          "(%d, %d) equal",
                          sites_vertex_text(sites, bad, vertex), j + 1, i + 1, i + 1, j + 1);
}

/* Adds to m the part that comes from the entries (i, j) and (j, i), whose values are given. */
static void add_entry(const Mesh *mesh, const Matrix *axes, int size, int i, int j,
                      const double *value, double *m) {
    double unit[6] = {0};
    unit[sym_at(i, j)] = 1;
    sym_congruence(mesh->space, size, axes, unit, unit);
    const int width = sym_size(mesh->space);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (int k = 0; k < width; k++) {
            m[v * width + k] = (i > 0 ? m[v * width + k] : 0) + unit[k] * value[v];
        }
    }
}

static Status matrix_sample(const MetricSource *source, Sites *sites, double *m, Log *log) {
    Matrix axes;
    if (!component_axes(sites->frame, source->size, &axes)) {
        return FAIL(log, STATUS_USAGE,
                    "the tensor is %d by %d, but the mesh lies in %d dimensions; give a %d by %d "
                    "matrix",
                    source->size, source->size, sites->mesh->space, sites->mesh->space,
                    sites->mesh->space);
    }
    double *diagonal = sites_work(sites, WORK_VALUE);
    double *lower = sites_work(sites, WORK_GRADIENT);
    double *upper = sites_work(sites, WORK_TENSOR);
    for (int i = 0; i < source->size; i++) {
        TRY(evaluate_value(source->expr[i][i], sites, diagonal, log));
        add_entry(sites->mesh, &axes, source->size, i, i, diagonal, m);
        for (int j = 0; j < i; j++) {
            TRY(evaluate_value(source->expr[i][j], sites, lower, log));
            add_entry(sites->mesh, &axes, source->size, i, j, lower, m);
            if (strcmp(expr_text(source->expr[i][j]), expr_text(source->expr[j][i])) != 0) {
                TRY(evaluate_value(source->expr[j][i], sites, upper, log));
                TRY(check_mirror(sites, i, j, upper, lower, diagonal, log));
            }
        }
    }
    return STATUS_OK;
}

static Status check_definite(const Entry *entry, Sites *sites, const double *m, Log *log) {
    const Mesh *mesh = sites->mesh;
    const Chunks chunks = chunks_of(mesh->vertex_count);
    Count first[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        first[c] = -1;
        for (Count v = chunk_begin(chunks, c); v < chunk_begin(chunks, c + 1); v++) {
            if (!sym_is_definite(mesh->space, m + v * sym_size(mesh->space))) {
                first[c] = first_in_file(mesh, first[c], v);
            }
        }
    }
    Count bad = -1;
    for (Count c = 0; c < chunks.count; c++) {
        bad = first_in_file(mesh, bad, first[c]);
    }
    if (bad < 0) {
        return STATUS_OK;
    }
    char vertex[VERTEX_TEXT];
    sites_vertex_text(sites, bad, vertex);
    if (entry->options.type == METRIC_TENSOR) {
        return FAIL(log, STATUS_DATA,
                    "the metric is not positive definite at %s; give a tensor whose eigenvalues "
                    "are positive on the whole mesh",
                    vertex);
    }
    return FAIL(log, STATUS_DATA,
                "the metric is not positive definite at %s, where its value is %g; give a value "
                "that is positive on the whole mesh",
                vertex, sites_work(sites, WORK_VALUE)[bad]);
}

Status stated_sample(Entry *entry, Sites *sites, double *m, Log *log) {
    const Mesh *mesh = sites->mesh;
    const MetricSource *source = &entry->options.source;
    if (entry->options.type == METRIC_IDENTITY) {
        PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
        for (Count v = 0; v < mesh->vertex_count; v++) {
            sym_set_scalar(mesh->space, 1, m + v * sym_size(mesh->space));
        }
        return STATUS_OK;
    }
    if (entry->options.type != METRIC_TENSOR) {
        TRY(isotropic_sample(entry, sites, m, log));
    } else if (source->field) {
        field_sample(source->field, mesh->vertex_count, sites->x, entry->hints, m);
    } else {
        TRY(matrix_sample(source, sites, m, log));
    }
    return check_definite(entry, sites, m, log);
}
