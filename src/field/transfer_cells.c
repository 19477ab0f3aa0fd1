/* Carries data that belongs to cells. It jumps between them, so each moved cell draws only on its
 * own region. */
#include "base/parallel.h"
#include "field/balance.h"
#include "field/fit.h"
#include "field/transfer.h"
#include "mesh/locate_cell.h"
#include "mesh/whole_map.h"

enum { MAX_LATTICE = 8 };

/* How far a corner is drawn towards its centroid, to find the input cell on its own side. */
static const double INWARD = 1e-6;

/* An input sample in the region of a moved cell, near it if one of its corners is in that region.
 * Corners on the region's border have such a sample in their own stars. */
static Index first_hint(const Transfer *transfer, Count cell) {
    const Mesh *mesh = transfer->mesh;
    const Index *region = transfer->region, *corner = whole_corners(transfer->to, cell);
    const Index own = region ? transfer->to_region[whole_first(transfer->to, cell)] : 0;
    for (int i = whole_width(mesh) - 1; i >= 0; i--) {
        const Index under = transfer->vertex_at[corner[i]].cell;
        if (!region || region[under] == own) {
            return under;
        }
    }
    Index s = mesh->star_start[corner[0]];
    while (region[mesh->star[s]] != own && s + 1 < mesh->star_start[corner[0] + 1]) {
        s++;
    }
    return mesh->star[s];
}

const Index *transfer_sources(Transfer *transfer) {
    if (transfer->cell_hint) {
        return transfer->cell_hint;
    }
    const Count count = whole_count(transfer->to);
    transfer->cell_hint = POOL_NEW(&transfer->pool, Index, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count c = 0; c < count; c++) {
        double centroid[3];
        whole_centroid(transfer->to, transfer->x, c, centroid);
        transfer->cell_hint[c] =
            locate_in_region(transfer->locator, centroid, first_hint(transfer, c), transfer->region)
                .cell;
    }
    return transfer->cell_hint;
}

/* The input's whole cell under a moved one's centroid. */
static Count cell_under(const Transfer *transfer, Count cell) {
    return sample_owner(transfer->mesh, transfer->cell_hint[cell]);
}

/* The input cell whose data a moved one keeps when it gets no other. */
static Count former_cell(const Transfer *transfer, Count cell) {
    return transfer->to == transfer->mesh ? cell : cell_under(transfer, cell);
}

static bool has_moved(const Transfer *transfer, Count cell) {
    const Mesh *mesh = transfer->mesh;
    const Index *corner = whole_corners(transfer->to, cell);
    const Index *former = whole_corners(mesh, former_cell(transfer, cell));
    bool moved = false;
    for (int i = 0; i < whole_width(mesh); i++) {
        const Count first = (Count)corner[i] * mesh->space;
        moved = moved || corner[i] != former[i] ||
                small_distance(mesh->space, transfer->x + first, mesh->x + first) > 0;
    }
    return moved;
}

/* [shape][size]: Gauss rules for the cells that are no simplices. */
typedef struct {
    ElementRule of[SHAPE_COUNT][MAX_LATTICE + 1];
} Rules;

static const Rules *make_rules(const Mesh *mesh, Pool *pool) {
    Rules *rules = POOL_NEW(pool, Rules, 1);
    for (Shape shape = SHAPE_QUADRILATERAL; mesh->whole && shape < SHAPE_COUNT; shape++) {
        const Element *element = mesh->whole->kind[shape].element;
        for (int size = 2; element && size <= MAX_LATTICE; size++) {
            rules->of[shape][size] = element_rule(element, size, pool);
        }
    }
    return rules;
}

/* The input's cell data as a function: on each cell, its value plus a limited slope. */
typedef struct {
    const Transfer *transfer;
    const double *values;
    const Rules *rules;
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
    const double covered = whole_masses(transfer->to, transfer->x, cell, NULL) /
                           whole_masses(mesh, mesh->x, cell_under(transfer, cell), NULL);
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

/* Point `code` of those at which a moved cell is sampled. Returns the share of the cell that it
 * stands for, up to a factor; 0 when there is no such point. */
static double sampling_point(const Slopes *slopes, Count cell, int size, int code, double *point) {
    const Mesh *mesh = slopes->transfer->to;
    const double *x = slopes->transfer->x;
    const Shape shape = whole_shape(mesh, cell);
    if (size == 1) {
        whole_centroid(mesh, x, cell, point);
        return 1;
    }
    if (shape <= SHAPE_TETRAHEDRON) {
        double weight[4];
        const bool inside = lattice_point(mesh->dim, size, code, weight);
        whole_point(mesh, x, cell, weight, point);
        return inside;
    }
    const ElementRule *rule = &slopes->rules->of[shape][size];
    const int count = shape_corners(shape);
    double nodes[3 * MAX_CORNERS];
    element_gather(mesh->space, count, whole_corners(mesh, cell), x, nodes);
    const Matrix jacobian = element_jacobian(mesh->dim, mesh->space, count,
                                             rule->gradients + code * count * mesh->dim, nodes);
    whole_point(mesh, x, cell, rule->values + code * count, point);
    return rule->weights[code] * fabs(jacobian_measure(mesh->dim, mesh->space, &jacobian));
}

static double cell_mean(Slopes *slopes, Count cell, Range *range) {
    const Transfer *transfer = slopes->transfer;
    const Mesh *mesh = transfer->mesh;
    double mean = slopes->values[former_cell(transfer, cell)];
    if (transfer->nearest) {
        const double value = slopes->values[cell_under(transfer, cell)];
        return isfinite(value) ? value : mean;
    }
    const int size = lattice_size(transfer, cell);
    const int codes = size * (mesh->dim > 1 ? size : 1) * (mesh->dim > 2 ? size : 1);
    Index hint = transfer->cell_hint[cell];
    double total = 0;
    for (int code = 0; code < codes; code++) {
        double point[3];
        const double share = sampling_point(slopes, cell, size, code, point);
        if (!(share > 0)) {
            continue;
        }
        hint = locate_in_region(transfer->locator, point, hint, transfer->region).cell;
        const Index under = (Index)sample_owner(mesh, hint);
        if (isfinite(slopes->values[under])) {
            const double value = value_at(slopes, under, point);
            mean = total == 0 ? value : mean + (value - mean) * share / (total + share);
            total += share;
            *range = range_with(range_with(*range, slopes->range.low), slopes->range.high);
        }
    }
    return mean;
}

/* The cells, or with `per_cell` above one their corners. */
static Items items_of(const Mesh *mesh, const double *x, const Index *sample_region, int per_cell,
                      Pool *pool) {
    const Count cells = whole_count(mesh), count = cells * per_cell;
    double *mass = POOL_NEW(pool, double, count);
    Index *region = POOL_NEW(pool, Index, cells);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count c = 0; c < cells; c++) {
        region[c] = sample_region ? sample_region[whole_first(mesh, c)] : 0;
        if (per_cell > 1) {
            whole_masses(mesh, x, c, mass + c * per_cell);
        } else {
            mass[c] = whole_masses(mesh, x, c, NULL);
        }
    }
    return (Items){count, region, mass};
}

static void conserve(const Transfer *transfer, int per_cell, const double *before,
                     const Range *range, double *values, Pool *pool) {
    const Mesh *mesh = transfer->mesh;
    balance_integrals(
        &(Balance){per_cell, transfer->region_count,
                   items_of(mesh, mesh->x, transfer->region, per_cell, pool),
                   items_of(transfer->to, transfer->x, transfer->to_region, per_cell, pool), before,
                   range},
        values);
}

void transfer_cell_data(Transfer *transfer, double *values) {
    const Mesh *mesh = transfer->mesh;
    transfer_sources(transfer);
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, whole_count(mesh));
    Range *range = POOL_NEW(&pool, Range, whole_count(transfer->to));
    const double *centroids = pool_adopt(&pool, whole_centroids(mesh, mesh->x));
    const Rules *rules = transfer->conservative ? make_rules(mesh, &pool) : NULL;
    const Chunks chunks = chunks_of(whole_count(transfer->to));
    PARALLEL_FOR(chunks.count > 1)
    for (Count chunk = 0; chunk < chunks.count; chunk++) {
        Slopes slopes = {.transfer = transfer,
                         .values = before,
                         .rules = rules,
                         .centroids = centroids,
                         .cell = -1};
        for (Count c = chunk_begin(chunks, chunk); c < chunk_begin(chunks, chunk + 1); c++) {
            range[c] = (Range){INFINITY, -INFINITY};
            values[c] = before[former_cell(transfer, c)];
            if (isfinite(values[c]) && has_moved(transfer, c)) {
                values[c] = cell_mean(&slopes, c, &range[c]);
            }
        }
    }
    if (transfer->conservative) {
        conserve(transfer, 1, before, range, values, &pool);
    }
    pool_free(&pool);
}

/* The interpolant of the input cell under a moved cell's corner, at that corner. */
static double corner_value(const Transfer *transfer, const double *before, Count cell, int corner,
                           Range *range) {
    const Mesh *mesh = transfer->mesh;
    const int width = whole_width(mesh);
    const double *point =
        transfer->x + (Count)whole_corners(transfer->to, cell)[corner] * mesh->space;
    double inside[3];
    whole_centroid(transfer->to, transfer->x, cell, inside);
    for (int k = 0; k < mesh->space; k++) {
        inside[k] = point[k] + INWARD * (inside[k] - point[k]);
    }
    Location at =
        locate_in_region(transfer->locator, inside, transfer->cell_hint[cell], transfer->region);
    location_extrapolate(mesh, mesh->x, point, &at);
    const Count under = sample_owner(mesh, at.cell);
    const double *own = before + under * width;
    double value = own[0];
    for (int i = 0; i < shape_corners(whole_shape(mesh, under)); i++) {
        value += at.weight[i] * (own[i] - own[0]);
        *range = range_with(*range, own[i]);
    }
    if (!isfinite(value)) {
        *range = (Range){0, 0};
        return before[former_cell(transfer, cell) * width + corner];
    }
    return value;
}

/* The value at the nearest corner of the input cell under the moved cell's centroid. One cell
 * serves all the corners, so that a cell with one value keeps having one. */
static double nearest_corner_value(const Transfer *transfer, const double *before, Count item) {
    const Mesh *mesh = transfer->mesh;
    const int corners = whole_width(mesh), space = mesh->space;
    const Index *vertex = whole_corners(mesh, 0);
    const double *point = transfer->x + (Count)whole_corners(transfer->to, 0)[item] * space;
    const Count first = cell_under(transfer, item / corners) * corners;
    double least = INFINITY,
           value = before[former_cell(transfer, item / corners) * corners + item % corners];
    for (Count i = first; i < first + corners; i++) {
        const double distance = small_distance(space, point, mesh->x + (Count)vertex[i] * space);
        if (distance < least && isfinite(before[i])) {
            least = distance;
            value = before[i];
        }
    }
    return value;
}

void transfer_corner_data(Transfer *transfer, double *values) {
    const Mesh *mesh = transfer->mesh;
    const int corners = whole_width(mesh);
    const Count count = whole_count(transfer->to) * corners;
    transfer_sources(transfer);
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, whole_count(mesh) * corners);
    Range *range = POOL_NEW(&pool, Range, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count i = 0; i < count; i++) {
        range[i] = (Range){INFINITY, -INFINITY};
        /* The former cell may have another shape, with fewer corners or more. */
        const Count former = former_cell(transfer, i / corners);
        const int last = shape_corners(whole_shape(mesh, former)) - 1;
        values[i] = i % corners < shape_corners(whole_shape(transfer->to, i / corners))
                        ? before[former * corners + count_min(i % corners, last)]
                        : NAN;
        if (isfinite(values[i]) && has_moved(transfer, i / corners)) {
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
