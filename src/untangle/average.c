#include "untangle/region.h"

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

/* Among thin cells the mean of all the neighbours lies layers away when the wall curves. A vertex
 * belongs midway between the nearest two of them that leave its cells fair. */
static void centre_in_stack(const Mesh *mesh, double *x, Count vertex, double fair) {
    const int space = mesh->space;
    double *at = x + vertex * space, best[3], nearest = INFINITY;
    COPY(best, at, space);
    for (Count i = mesh->ring_start[vertex]; i < mesh->ring_start[vertex + 1]; i++) {
        for (Count j = mesh->ring_start[vertex]; j < i; j++) {
            const double *a = x + (Count)mesh->ring[i] * space,
                         *b = x + (Count)mesh->ring[j] * space;
            const double distance = small_distance(space, a, b);
            if (a == at || b == at || distance > 0.999999 * nearest) {
                continue;
            }
            for (int k = 0; k < space; k++) {
                at[k] = (a[k] + b[k]) / 2;
            }
            if (least_share(mesh, x, vertex) > fair) {
                nearest = distance;
                COPY(best, at, space);
            }
        }
    }
    COPY(at, best, space);
}

void region_average(const Region *region, Count sweeps) {
    for (Count sweep = 0; sweep < sweeps; sweep++) {
        for (Count i = 0; i < region->count; i++) {
            const Index vertex = region->vertex[i];
            if (region->slot[vertex] >= 0) {
                continue;
            }
            if (!region_is_stretched(region, vertex)) {
                average_vertex(region->mesh, region->x, vertex);
            } else if (!(least_share(region->mesh, region->x, vertex) > 0)) {
                /* Strict at first, so that the vertex that strayed moves before its neighbours do.
                 */
                centre_in_stack(region->mesh, region->x, vertex, 0.6 / (double)(sweep + 1));
            }
        }
    }
}

/* At the edge of a boundary layer cells are meant to differ in size. */
static bool is_by_stretched(const Region *region, Count vertex) {
    const Mesh *mesh = region->mesh;
    bool found = false;
    for (Count r = mesh->ring_start[vertex]; r < mesh->ring_start[vertex + 1]; r++) {
        found = found || region_is_stretched(region, mesh->ring[r]);
    }
    return found;
}

uint8_t *region_crushed(const Region *region) {
    uint8_t *crushed = NEW(uint8_t, region->mesh->vertex_count);
    PARALLEL_FOR(region->count > PARALLEL_GRAIN)
    for (Count i = 0; i < region->count; i++) {
        const Index vertex = region->vertex[i];
        crushed[vertex] = !is_by_stretched(region, vertex) &&
                          least_share(region->mesh, region->x, vertex) < CRUSHED;
    }
    return crushed;
}
