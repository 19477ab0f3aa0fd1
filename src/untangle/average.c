#include "untangle/patch.h"

#include "base/parallel.h"
#include "mesh/soundness.h"

static const double FAIR_SHARE = 0.3; /* Of the mean cell round a vertex. */
static const double CRUSHED = 0.1;

/* The least cell round a vertex, over their mean; not positive when one is folded. */
static double least_share(const Mesh *mesh, const double *x, Count vertex) {
    double least = INFINITY;
    double sum = 0;
    for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        const double measure = mesh_cell_measure(mesh, x, mesh->star[s]);
        least = real_min(least, measure);
        sum += measure;
    }
    return sum > 0 ? least * (mesh->star_start[vertex + 1] - mesh->star_start[vertex]) / sum
                   : -INFINITY;
}

static void average_vertex(const Mesh *mesh, double *x, Count vertex) {
    const int space = mesh->space;
    double *at = x + vertex * space;
    double other[3] = {0};
    for (Count r = mesh->ring_start[vertex]; r < mesh->ring_start[vertex + 1]; r++) {
        for (int k = 0; k < space; k++) {
            other[k] += x[(Count)mesh->ring[r] * space + k] - at[k];
        }
    }
    const double neighbours = mesh->ring_start[vertex + 1] - mesh->ring_start[vertex] - 1;
    double mean[3];
    for (int k = 0; k < space; k++) {
        mean[k] = at[k] + other[k] / neighbours;
        other[k] = at[k];
    }
    COPY(at, mean, space);
    const double share = least_share(mesh, x, vertex);
    if (share < FAIR_SHARE) {
        COPY(at, other, space);
        if (share >= least_share(mesh, x, vertex)) {
            COPY(at, mean, space);
        }
    }
}

void patch_average(const Patch *patch, Count sweeps) {
    for (Count sweep = 0; sweep < sweeps; sweep++) {
        for (Count i = 0; i < patch->count; i++) {
            if (patch->slot[patch->vertex[i]] < 0) {
                average_vertex(patch->mesh, patch->x, patch->vertex[i]);
            }
        }
    }
}

uint8_t *patch_crushed(const Patch *patch) {
    uint8_t *crushed = NEW(uint8_t, patch->mesh->vertex_count);
    PARALLEL_FOR(patch->count > PARALLEL_GRAIN)
    for (Count i = 0; i < patch->count; i++) {
        crushed[patch->vertex[i]] = least_share(patch->mesh, patch->x, patch->vertex[i]) < CRUSHED;
    }
    return crushed;
}
