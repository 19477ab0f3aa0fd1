/* Finds the moved vertices on the input mesh, and carries vertex data. */
#include "field/transfer.h"

#include "base/parallel.h"
#include "field/advect.h"
#include "field/balance.h"
#include "field/fit.h"
#include "mesh/whole_map.h"

static bool is_on_wall(const Mesh *mesh, const Index *region, Count vertex) {
    const Index first = locate_hint(mesh, vertex);
    for (Index s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        const Count corners = (Count)mesh->star[s] * (mesh->dim + 1);
        if (region && region[mesh->star[s]] != region[first]) {
            return true;
        }
        for (int i = 0; i <= mesh->dim; i++) {
            if (mesh->across[corners + i] < 0 && mesh->cells[corners + i] != vertex) {
                return true;
            }
        }
    }
    return false;
}

/* A vertex on a wall is sought from its own cell, so that it stays on its own side of a slit. */
static Location locate_vertex(const Transfer *transfer, Count vertex, Index last) {
    const Mesh *mesh = transfer->mesh;
    const double *point = transfer->x + vertex * mesh->space;
    const Index own = locate_hint(mesh, vertex);
    if (transfer->on_wall[vertex]) {
        return locate(transfer->locator, point, own);
    }
    const bool apart =
        last >= 0 && transfer->region && transfer->region[last] != transfer->region[own];
    const Index hint = locate_better_hint(transfer->locator, point, own, apart ? -1 : last);
    return locate_in_region(transfer->locator, point, hint, transfer->region);
}

Transfer transfer_create(const Mesh *mesh, const double *x, const Index *region,
                         bool conservative) {
    Transfer transfer = {.mesh = mesh,
                         .x = x,
                         .region = region,
                         .to = mesh,
                         .to_region = region,
                         .region_count = 1,
                         .conservative = conservative};
    for (Count c = 0; region && c < mesh->cell_count; c++) {
        transfer.region_count = count_max(transfer.region_count, region[c] + 1);
    }
    transfer.locator = locator_create(mesh, mesh->x);
    transfer.vertex_at = POOL_NEW(&transfer.pool, Location, mesh->vertex_count);
    transfer.on_wall = POOL_NEW(&transfer.pool, uint8_t, mesh->vertex_count);
    const Chunks chunks = chunks_of(mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        Index last = -1;
        for (Count v = chunk_begin(chunks, c); v < chunk_begin(chunks, c + 1); v++) {
            transfer.on_wall[v] = is_on_wall(mesh, region, v);
            transfer.vertex_at[v] = locate_vertex(&transfer, v, last);
            last = transfer.vertex_at[v].cell;
        }
    }
    return transfer;
}

void transfer_free(Transfer *transfer) {
    locator_free(transfer->locator);
    pool_free(&transfer->pool);
}

/* A vertex that has slid along a curved wall lies off the input's facets. This is what the values
 * round its foot say of the rest of the way. */
static double change_off_mesh(const Transfer *transfer, const double *before, Count vertex) {
    const Mesh *mesh = transfer->mesh;
    const Location *at = &transfer->vertex_at[vertex];
    int corners;
    const Index *corner = location_corners(mesh, at, &corners);
    Patch patch = {0};
    for (int i = 0; i < corners; i++) {
        patch_add(&patch, corner[i]);
    }
    while (patch.count < 3 * mesh->space && patch_grow_vertices(&patch, mesh)) {
    }
    Samples samples;
    int count = 0;
    for (int i = 0; i < patch.count; i++) {
        COPY(samples.offset[count], mesh->x + (Count)patch.item[i] * mesh->space, mesh->space);
        samples.value[count] = before[patch.item[i]];
        count += isfinite(samples.value[count]) != 0;
    }
    double step[3];
    location_interpolate(mesh, at, mesh->space, mesh->x, step);
    for (int k = 0; k < mesh->space; k++) {
        step[k] = transfer->x[vertex * mesh->space + k] - step[k];
    }
    const Linear fit = fit_linear(mesh->space, count, 3, samples.offset[0], samples.value);
    return linear_change(mesh->space, &fit, step);
}

/* Interpolates the differences from one corner's value, so that a constant keeps its bits. */
static double interpolate(const Transfer *transfer, const double *before, Count vertex) {
    const Mesh *mesh = transfer->mesh;
    const Count first = vertex * mesh->space;
    if (!isfinite(before[vertex]) ||
        small_distance(mesh->space, transfer->x + first, mesh->x + first) == 0) {
        return before[vertex];
    }
    const Location *at = &transfer->vertex_at[vertex];
    double base = 0;
    double known = 0;
    double sum = 0;
    int count;
    const Index *corner = location_corners(mesh, at, &count);
    for (int i = 0; i < count; i++) {
        const double value = before[corner[i]];
        if (isfinite(value) && at->weight[i] > 1e-12) {
            base = known == 0 ? value : base;
            known += at->weight[i];
            sum += at->weight[i] * (value - base);
        }
    }
    if (known == 0) {
        return before[vertex];
    }
    return base + sum / known + (at->distance > 0 ? change_off_mesh(transfer, before, vertex) : 0);
}

/* The nearest to a moved vertex of `best`, which may be -1, and those candidates that have a value.
 * A vertex on a wall takes only from the wall, whose values may be flags of its own. */
static Index nearest_of(const Transfer *transfer, const double *before, Count vertex, Index best,
                        const Index *candidates, Count count) {
    const Mesh *mesh = transfer->mesh;
    const int space = mesh->space;
    const double *point = transfer->x + vertex * space;
    double least =
        best < 0 ? INFINITY : small_distance(space, point, mesh->x + (Count)best * space);
    for (const Index *other = candidates; other < candidates + count; other++) {
        const double distance = small_distance(space, point, mesh->x + (Count)*other * space);
        if (distance < least && isfinite(before[*other]) &&
            transfer->on_wall[*other] >= transfer->on_wall[vertex]) {
            best = *other;
            least = distance;
        }
    }
    return best;
}

static Index nearest_round(const Transfer *transfer, const double *before, Count vertex, Index best,
                           Index centre) {
    const Mesh *mesh = transfer->mesh;
    return nearest_of(transfer, before, vertex, best, mesh->ring + mesh->ring_start[centre],
                      mesh->ring_start[centre + 1] - mesh->ring_start[centre]);
}

/* Walks along edges from the cell under the vertex while that leads nearer, and so never crosses a
 * slit or a gap. It sets out from every corner: the vertex beyond a long edge can be the nearest.
 */
static double nearest_value(const Transfer *transfer, const double *before, Count vertex) {
    const Mesh *mesh = transfer->mesh;
    int count;
    const Index *corners = location_corners(mesh, &transfer->vertex_at[vertex], &count);
    Index best = nearest_of(transfer, before, vertex, -1, corners, count);
    for (int i = 0; i < count; i++) {
        best = nearest_round(transfer, before, vertex, best, corners[i]);
    }
    for (Index from = -1; best != from;) {
        from = best;
        best = nearest_round(transfer, before, vertex, best, from);
    }
    return before[best < 0 || !isfinite(before[vertex]) ? vertex : best];
}

/* The range of the values round a vertex's foot. It is empty on a wall, where interpolation has
 * kept boundary values and periodic partners as they should be. */
static Range range_at(const Transfer *transfer, const double *before, Count vertex) {
    const Mesh *mesh = transfer->mesh;
    Range range = {INFINITY, -INFINITY};
    int count;
    const Index *corners = location_corners(mesh, &transfer->vertex_at[vertex], &count);
    for (int i = 0; !transfer->on_wall[vertex] && i < count; i++) {
        const Index corner = corners[i];
        for (Index r = mesh->ring_start[corner]; r < mesh->ring_start[corner + 1]; r++) {
            range =
                isfinite(before[mesh->ring[r]]) ? range_with(range, before[mesh->ring[r]]) : range;
        }
    }
    return range;
}

/* [vertex]: the integral of its shape function over the cells that have a value at every corner. */
static double *vertex_masses(const Mesh *mesh, const double *x, const double *values, Pool *pool) {
    double *mass = POOL_NEW(pool, double, mesh->vertex_count);
    for (Count c = 0; c < whole_count(mesh); c++) {
        const Index *corner = whole_corners(mesh, c);
        const int count = shape_corners(whole_shape(mesh, c));
        double own[MAX_CORNERS];
        bool known = true;
        whole_masses(mesh, x, c, own);
        for (int i = 0; i < count; i++) {
            known = known && isfinite(values[corner[i]]);
        }
        for (int i = 0; known && i < count; i++) {
            mass[corner[i]] += own[i];
        }
    }
    return mass;
}

/* Improves the interpolated values by (4.17) where that can be done, without its overshoots, and
 * then removes what its time steps, or the interpolation, have added to the integral. */
static void conserve(const Transfer *transfer, const double *before, double *values, Pool *pool) {
    const Mesh *mesh = transfer->mesh;
    const Count count = mesh->vertex_count;
    bool advected = mesh->dim == mesh->space && transfer->to == mesh;
    for (Count v = 0; v < count; v++) {
        advected = advected && isfinite(before[v]);
    }
    double *carried = POOL_COPY(pool, double, before, count);
    advected = advected && advect_values(mesh, transfer->x, carried);
    Range *range = POOL_NEW(pool, Range, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        range[v] = range_at(transfer, before, v);
        if (advected && !transfer->on_wall[v] && isfinite(carried[v])) {
            const Range allowed = range_with(range[v], values[v]);
            values[v] = real_min(real_max(carried[v], allowed.low), allowed.high);
        }
    }
    const Balance balance = {
        .region_count = 1,
        .old = {count, NULL, vertex_masses(mesh, mesh->x, before, pool)},
        .new = {count, NULL, vertex_masses(transfer->to, transfer->x, before, pool)},
        .before = before,
        .range = range};
    balance_integrals(&balance, values);
}

void transfer_vertex_data(Transfer *transfer, double *values) {
    const Count count = transfer->mesh->vertex_count;
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        values[v] = (transfer->nearest ? nearest_value : interpolate)(transfer, before, v);
    }
    if (transfer->conservative) {
        conserve(transfer, before, values, &pool);
    }
    pool_free(&pool);
}
