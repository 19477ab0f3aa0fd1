#include "untangle/region.h"

#include "base/parallel.h"
#include "geometry/vec.h"
#include "mesh/soundness.h"

/* Shares of the mean cell round a vertex. Above the first it is about where it belongs. */
static const double EVEN_SHARE = 0.7, FAIR_SHARE = 0.3, CRUSHED = 0.1;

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

/* From a vertex to the mean of its neighbours. */
static Vec offset_to_mean(const Mesh *mesh, const double *x, Count vertex) {
    const Vec at = vec_load(mesh->space, x, vertex);
    Vec sum = {0, 0, 0};
    for (Count r = mesh->ring_start[vertex]; r < mesh->ring_start[vertex + 1]; r++) {
        sum = vec_add(sum, vec_sub(vec_load(mesh->space, x, mesh->ring[r]), at));
    }
    return vec_scale(1.0 / (mesh->ring_start[vertex + 1] - mesh->ring_start[vertex] - 1), sum);
}

/* The mean of those offsets over the free vertices of its ring. It comes of the mesh's grading and
 * bending, and to follow it would crowd the cells on the inside of a bend. */
static Vec common_offset(const Region *region, Count vertex) {
    const Mesh *mesh = region->mesh;
    Vec sum = {0, 0, 0};
    double count = 0;
    for (Count r = mesh->ring_start[vertex]; r < mesh->ring_start[vertex + 1]; r++) {
        if (region->slot[mesh->ring[r]] < 0) {
            sum = vec_add(sum, offset_to_mean(mesh, region->x, mesh->ring[r]));
            count++;
        }
    }
    return vec_scale(1 / count, sum);
}

static void average_vertex(const Region *region, Count vertex) {
    const Mesh *mesh = region->mesh;
    double *x = region->x;
    const double before = least_share(mesh, x, vertex);
    const Vec start = vec_load(mesh->space, x, vertex);
    Vec move = offset_to_mean(mesh, x, vertex);
    if (before > EVEN_SHARE) {
        move = vec_sub(move, common_offset(region, vertex));
    }
    vec_store(mesh->space, x, vertex, vec_add(start, move));
    if (least_share(mesh, x, vertex) < real_min(FAIR_SHARE, before)) {
        vec_store(mesh->space, x, vertex, start);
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
                average_vertex(region, vertex);
            } else if (!(least_share(region->mesh, region->x, vertex) > 0)) {
                /* Strict at first, so that a stray vertex moves before its neighbours do. */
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
