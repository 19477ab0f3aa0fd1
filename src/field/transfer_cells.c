/* Carries data that belongs to cells. It jumps between them, so each moved cell draws only on its
 * own region. */
#include "base/parallel.h"
#include "field/balance.h"
#include "field/fit.h"
#include "field/transfer.h"
#include "mesh/locate_cell.h"
#include "mesh/soundness.h"

enum { MAX_LATTICE = 8 };

/* How far a corner is drawn towards its centroid, to find the input cell on its own side. */
static const double INWARD = 1e-6;

static void find_cells(Transfer *transfer) {
    const Mesh *mesh = transfer->mesh;
    const Index *region = transfer->region;
    if (transfer->cell_hint) {
        return;
    }
    transfer->cell_hint = POOL_NEW(&transfer->pool, Index, mesh->cell_count);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        Index hint = (Index)c;
        for (int i = 0; i <= mesh->dim; i++) {
            const Index corner = mesh->cells[c * (mesh->dim + 1) + i];
            const Index under = transfer->vertex_at[corner].cell;
            hint = !region || region[under] == region[c] ? under : hint;
        }
        double centroid[3];
        cell_centroid(mesh, transfer->x, c, centroid);
        transfer->cell_hint[c] = locate_in_region(transfer->locator, centroid, hint, region).cell;
    }
}

static bool has_moved(const Transfer *transfer, Count cell) {
    const Mesh *mesh = transfer->mesh;
    bool moved = false;
    for (int i = 0; i <= mesh->dim; i++) {
        const Count first = (Count)mesh->cells[cell * (mesh->dim + 1) + i] * mesh->space;
        moved = moved || small_distance(mesh->space, transfer->x + first, mesh->x + first) > 0;
    }
    return moved;
}

/* The input's cell data as a function: on each cell, its value plus a limited slope. */
typedef struct {
    const Transfer *transfer;
    const double *values;
    const double *centroids; /* [cell][space] */
    Index cell;              /* The one that the fit and the range are for. */
    Linear fit;
    Range range;
    Patch patch;
    Samples samples;
} Slopes;

static void fit_cell(Slopes *slopes, Index cell) {
    const Mesh *mesh = slopes->transfer->mesh;
    Patch *patch = &slopes->patch;
    patch_clear(patch);
    patch_add(patch, cell);
    while (patch->count < 2 * mesh->space + 3 &&
           patch_grow_cells(patch, mesh, slopes->transfer->region)) {
    }
    slopes->cell = cell;
    slopes->range = (Range){INFINITY, -INFINITY};
    int count = 0;
    for (int i = 0; i < patch->count; i++) {
        const Count other = patch->item[i];
        if (isfinite(slopes->values[other])) {
            COPY(slopes->samples.offset[count], slopes->centroids + other * mesh->space,
                 mesh->space);
            slopes->samples.value[count++] = slopes->values[other];
            slopes->range = range_with(slopes->range, slopes->values[other]);
        }
    }
    slopes->fit =
        slopes->range.low < slopes->range.high
            ? fit_linear(mesh->space, count, 3, slopes->samples.offset[0], slopes->samples.value)
            : (Linear){0};
}

static double value_at(Slopes *slopes, Index cell, const double *point) {
    const int space = slopes->transfer->mesh->space;
    if (cell != slopes->cell) {
        fit_cell(slopes, cell);
    }
    double step[3];
    for (int k = 0; k < space; k++) {
        step[k] = point[k] - slopes->centroids[(Count)cell * space + k];
    }
    /* Within a front the fit is poor, but its slope is safe while there is room on both sides. */
    const double own = slopes->values[cell];
    const double room = real_min(slopes->range.high - own, own - slopes->range.low);
    const double change = small_dot(space, slopes->fit.gradient, step);
    const double trusted = fabs(linear_change(space, &slopes->fit, step));
    return own + copysign(real_max(real_min(fabs(change), room), trusted), change);
}

/* The points to a side of the lattice that a cell is sampled on: one for its centroid alone, and
 * for a mean, enough to meet each input cell that it covers. */
static int lattice_size(const Transfer *transfer, Count cell) {
    const Mesh *mesh = transfer->mesh;
    if (!transfer->conservative) {
        return 1;
    }
    const double covered = mesh_cell_measure(mesh, transfer->x, cell) /
                           mesh_cell_measure(mesh, mesh->x, transfer->cell_hint[cell]);
    return (int)real_min(2 + pow(fabs(covered), 1.0 / mesh->dim), MAX_LATTICE);
}

/* The barycentric coordinates of lattice point `code`; false when it is outside the simplex. */
static bool lattice_point(int dim, int size, int code, double *weight) {
    const double total = size - 1 + (dim + 1) / 2.0;
    int left = size - 1;
    for (int i = 1; i <= dim; i++, code /= size) {
        weight[i] = (code % size + 0.5) / total;
        left -= code % size;
    }
    weight[0] = (left + 0.5) / total;
    return left >= 0;
}

static double cell_mean(Slopes *slopes, Count cell, Range *range) {
    const Transfer *transfer = slopes->transfer;
    const Mesh *mesh = transfer->mesh;
    if (transfer->nearest) {
        const double value = slopes->values[transfer->cell_hint[cell]];
        return isfinite(value) ? value : slopes->values[cell];
    }
    const int size = lattice_size(transfer, cell);
    const int codes = size * (mesh->dim > 1 ? size : 1) * (mesh->dim > 2 ? size : 1);
    Index under = transfer->cell_hint[cell];
    double mean = slopes->values[cell];
    for (int code = 0, count = 0; code < codes; code++) {
        double weight[4];
        double point[3];
        if (!lattice_point(mesh->dim, size, code, weight)) {
            continue;
        }
        simplex_point(mesh->dim, mesh->space, transfer->x, mesh->cells + cell * (mesh->dim + 1),
                      weight, point);
        under = locate_in_region(transfer->locator, point, under, transfer->region).cell;
        if (isfinite(slopes->values[under])) {
            const double value = value_at(slopes, under, point);
            count++;
            mean = count == 1 ? value : mean + (value - mean) / count;
            *range = range_with(range_with(*range, slopes->range.low), slopes->range.high);
        }
    }
    return mean;
}

/* Every item of a cell has the cell's measure as its mass. */
static void conserve(const Transfer *transfer, int per_cell, const double *before,
                     const Range *range, double *values, Pool *pool) {
    const Mesh *mesh = transfer->mesh;
    const Count count = mesh->cell_count * per_cell;
    double *mass_before = POOL_NEW(pool, double, count);
    double *mass = POOL_NEW(pool, double, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count i = 0; i < count; i++) {
        mass_before[i] = mesh_cell_measure(mesh, mesh->x, i / per_cell);
        mass[i] = mesh_cell_measure(mesh, transfer->x, i / per_cell);
    }
    balance_integrals(&(Balance){count, per_cell, transfer->region, transfer->region_count,
                                 mass_before, mass, before, range},
                      values);
}

void transfer_cell_data(Transfer *transfer, double *values) {
    const Mesh *mesh = transfer->mesh;
    find_cells(transfer);
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, mesh->cell_count);
    Range *range = POOL_NEW(&pool, Range, mesh->cell_count);
    double *centroids = POOL_NEW(&pool, double, mesh->cell_count * mesh->space);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        cell_centroid(mesh, mesh->x, c, centroids + c * mesh->space);
    }
    const Chunks chunks = chunks_of(mesh->cell_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count chunk = 0; chunk < chunks.count; chunk++) {
        Slopes slopes = {
            .transfer = transfer, .values = before, .centroids = centroids, .cell = -1};
        for (Count c = chunk_begin(chunks, chunk); c < chunk_begin(chunks, chunk + 1); c++) {
            range[c] = (Range){INFINITY, -INFINITY};
            if (isfinite(before[c]) && has_moved(transfer, c)) {
                values[c] = cell_mean(&slopes, c, &range[c]);
            }
        }
    }
    if (transfer->conservative) {
        conserve(transfer, 1, before, range, values, &pool);
    }
    pool_free(&pool);
}

/* The linear function of the input cell under a moved cell's corner, at that corner. */
static double corner_value(const Transfer *transfer, const double *before, Count cell, int corner,
                           Range *range) {
    const Mesh *mesh = transfer->mesh;
    const int corners = mesh->dim + 1;
    const double *point = transfer->x + (Count)mesh->cells[cell * corners + corner] * mesh->space;
    double inside[3];
    cell_centroid(mesh, transfer->x, cell, inside);
    for (int k = 0; k < mesh->space; k++) {
        inside[k] = point[k] + INWARD * (inside[k] - point[k]);
    }
    const Count under =
        locate_in_region(transfer->locator, inside, transfer->cell_hint[cell], transfer->region)
            .cell;
    double weight[4];
    simplex_coordinates(mesh->dim, mesh->space, mesh->x, mesh->cells + under * corners, point,
                        weight);
    const double *own = before + under * corners;
    double value = own[0];
    for (int i = 0; i < corners; i++) {
        value += weight[i] * (own[i] - own[0]);
        *range = range_with(*range, own[i]);
    }
    if (!isfinite(value)) {
        *range = (Range){0, 0};
        return before[cell * corners + corner];
    }
    return value;
}

/* The value at the nearest corner of the input cell under the moved cell's centroid. One cell
 * serves all the corners, so that a cell with one value keeps having one. */
static double nearest_corner_value(const Transfer *transfer, const double *before, Count item) {
    const Mesh *mesh = transfer->mesh;
    const int corners = mesh->dim + 1, space = mesh->space;
    const double *point = transfer->x + (Count)mesh->cells[item] * space;
    const Count first = (Count)transfer->cell_hint[item / corners] * corners;
    double least = INFINITY, value = before[item];
    for (Count i = first; i < first + corners; i++) {
        const double distance =
            small_distance(space, point, mesh->x + (Count)mesh->cells[i] * space);
        if (distance < least && isfinite(before[i])) {
            least = distance;
            value = before[i];
        }
    }
    return value;
}

void transfer_corner_data(Transfer *transfer, double *values) {
    const Mesh *mesh = transfer->mesh;
    const int corners = mesh->dim + 1;
    const Count count = mesh->cell_count * corners;
    find_cells(transfer);
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, count);
    Range *range = POOL_NEW(&pool, Range, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count i = 0; i < count; i++) {
        range[i] = (Range){INFINITY, -INFINITY};
        if (isfinite(before[i]) && has_moved(transfer, i / corners)) {
            values[i] = transfer->nearest ? nearest_corner_value(transfer, before, i)
                                          : corner_value(transfer, before, i / corners,
                                                         (int)(i % corners), &range[i]);
        }
    }
    if (transfer->conservative) {
        conserve(transfer, corners, before, range, values, &pool);
    }
    pool_free(&pool);
}
