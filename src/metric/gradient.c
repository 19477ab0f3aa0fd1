/* M = sqrt(1 + c |grad u|^2) I (LTZ02), and M = I + c grad u grad u'. */
#include "base/eigen.h"
#include "base/parallel.h"
#include "metric/derivative.h"

/* Beyond this the I in the arclength metric would be lost to round-off. */
static const double STEEPEST = 1e12;

Status gradient_sample(Entry *entry, Sites *sites, double *m, Log *log) {
    const Mesh *mesh = sites->mesh;
    const int dim = mesh->dim;
    TRY(derivative_sample(entry, sites, m, log));
    sites_restrict(sites, m);
    if (entry->implied) {
        implied_whiten(entry->implied, sites, 2, m);
    }
    const double c = entry->options.c / sites->frame->scale / sites->frame->scale;
    Count bad = mesh->vertex_count;
#pragma omp parallel for reduction(min : bad) if (mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < sites->rows.count; v++) {
        double *tensor = m + v * sym_size(mesh->space);
        const double steepness = fabs(c * sym_trace(dim, tensor));
        if (!isfinite(steepness)) {
            bad = count_min(bad, v);
        } else if (entry->options.type == METRIC_GRADIENT) {
            sym_set_scalar(dim, sqrt(1 + steepness), tensor);
        } else {
            for (int k = 0; k < sym_size(dim); k++) {
                tensor[k] *= c;
            }
            for (int k = 0; k < dim; k++) {
                tensor[sym_at(k, k)] += real_max(1, steepness / STEEPEST);
            }
        }
    }
    if (bad < mesh->vertex_count) {
        char vertex[VERTEX_TEXT];
        return FAIL(log, STATUS_DATA,
                    "the metric is not finite at %s, where c |grad u|^2 overflows; scale u down",
                    sites_vertex_text(sites, bad, vertex));
    }
    if (entry->implied && entry->options.type == METRIC_ARCLENGTH) {
        implied_relate(entry->implied, sites, m);
    }
    sites_lift(sites, m);
    return STATUS_OK;
}
