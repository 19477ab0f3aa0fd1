#include "field/curved_transfer.h"

#include "base/parallel.h"
#include "element/rule.h"
#include "field/balance.h"

#include <stdlib.h>

static bool in_one_region(const void *context, Count from, Count to) {
    const Transfer *corners = context;
    return !corners->region || corners->region[whole_first(corners->mesh, from)] ==
                                   corners->region[whole_first(corners->mesh, to)];
}

/* `straight` is where the point is in the moved cell's straight form. The search starts on the
 * straight forms, from the cell itself, and so stays on its side of a slit and in its region. */
static CurvedLocation locate_from(const CurvedTransfer *transfer, Count cell,
                                  const double *straight, const double *point) {
    const Transfer *corners = transfer->corners;
    const Location near = locate_in_region(
        corners->locator, straight, (Index)whole_first(corners->mesh, cell), corners->region);
    return curved_locate(transfer->mesh, transfer->from, point,
                         (Index)sample_owner(corners->mesh, near.cell), in_one_region, corners);
}

CurvedTransfer curved_transfer_create(const CurvedMesh *mesh, const double *from, Transfer *corners,
                                      Pool *pool) {
    const CurvedTransfer transfer = {mesh, corners, from,
                                     POOL_NEW(pool, CurvedLocation, mesh->node_count)};
    PARALLEL_FOR(mesh->node_count > PARALLEL_GRAIN)
    for (Count n = 0; n < mesh->node_count; n++) {
        const double *point = corners->x + n * mesh->space;
        double straight[3];
        COPY(straight, point, mesh->space);
        if (n >= mesh->corner_count) {
            const Parents parents = curved_parents(mesh, n);
            parents_point(&parents, mesh->space, corners->x, straight);
        }
        transfer.at[n] = locate_from(&transfer, mesh->star[mesh->star_start[n]], straight, point);
    }
    return transfer;
}

/* Of own[node], the values of the cell at a location. Data that misses an inner node, as data of
 * first order does, is interpolated between the corners. NaN if it misses one of those. */
static double value_at(const CurvedTransfer *transfer, const CurvedLocation *at, const double *own,
                       Range *range) {
    const CurvedKind *kind = curved_kind(transfer->mesh, at->cell);
    const Element *element = kind->element;
    for (int n = 0; n < kind->element->node_count; n++) {
        element = isfinite(own[n]) ? element : kind->straight;
    }
    double weights[MAX_NODES];
    element_basis(element, at->reference, weights, NULL);
    double sum = 0;
    int heaviest = 0;
    *range = (Range){INFINITY, -INFINITY};
    for (int n = 0; n < element->node_count; n++) {
        sum += weights[n] * (own[n] - own[0]);
        heaviest = weights[n] > weights[heaviest] ? n : heaviest;
        *range = range_with(*range, own[n]);
    }
    return transfer->corners->nearest ? own[heaviest] : own[0] + sum;
}

/* [item]: the integrals of the shape functions that value_at uses. The items are the nodes, or with
 * `jumping` each cell's own. */
static double *find_masses(const CurvedMesh *mesh, const double *x, const double *values,
                           bool jumping, Pool *pool) {
    double *mass =
        POOL_NEW(pool, double, jumping ? mesh->start[mesh->cell_count] : mesh->node_count);
    ElementRule rules[SHAPE_COUNT];
    curved_exact_rules(mesh, 1, rules, pool);
    for (Count c = 0; c < mesh->cell_count; c++) {
        double own[MAX_NODES];
        curved_masses(mesh, x, c, &rules[mesh->shape[c]], own);
        const CurvedKind *kind = curved_kind(mesh, c);
        const int corners = kind->straight->node_count;
        const Index *nodes = curved_nodes(mesh, c);
        int known = 0;
        while (known < kind->element->node_count &&
               isfinite(values[jumping ? mesh->start[c] + known : nodes[known]])) {
            known++;
        }
        const bool whole = known == kind->element->node_count;
        for (int n = 0; n < (whole ? known : known >= corners ? corners : 0); n++) {
            for (int inner = corners; !whole && inner < kind->element->node_count; inner++) {
                own[n] += kind->blend[inner * corners + n] * own[inner];
            }
            mass[jumping ? mesh->start[c] + n : nodes[n]] += own[n];
        }
    }
    return mass;
}

/* Some shape functions have no integral, or a negative one. Their values stay as they are. */
static void conserve(const CurvedTransfer *transfer, bool jumping, Count count,
                     const double *before, Range *range, double *values) {
    const CurvedMesh *mesh = transfer->mesh;
    const Transfer *corners = transfer->corners;
    Pool pool = {0};
    Index *region = jumping && corners->region ? POOL_NEW(&pool, Index, count) : NULL;
    for (Count c = 0; region && c < mesh->cell_count; c++) {
        for (Count i = mesh->start[c]; i < mesh->start[c + 1]; i++) {
            region[i] = corners->region[whole_first(corners->mesh, c)];
        }
    }
    const Balance balance = {
        .per_cell = 1,
        .region_count = region ? corners->region_count : 1,
        .old = {count, region, find_masses(mesh, transfer->from, before, jumping, &pool)},
        .new = {count, region, find_masses(mesh, corners->x, before, jumping, &pool)},
        .before = before,
        .range = range};
    for (Count i = 0; i < count; i++) {
        range[i] = balance.new.mass[i] > 0 ? range[i] : (Range){INFINITY, -INFINITY};
    }
    balance_integrals(&balance, values);
    pool_free(&pool);
}

/* Walls keep their interpolated values, so that boundary values and periodic partners stay true. */
static bool is_on_wall(const CurvedTransfer *transfer, Count node) {
    const uint8_t *on_wall = transfer->corners->on_wall;
    if (node < transfer->mesh->corner_count) {
        return on_wall[node];
    }
    const Parents parents = curved_parents(transfer->mesh, node);
    bool all = true;
    for (int i = 0; i < parents.count; i++) {
        all = all && on_wall[parents.corner[i]];
    }
    return all;
}

void curved_transfer_nodes(const CurvedTransfer *transfer, double *values) {
    const CurvedMesh *mesh = transfer->mesh;
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, mesh->node_count);
    Range *range = POOL_NEW(&pool, Range, mesh->node_count);
    PARALLEL_FOR(mesh->node_count > PARALLEL_GRAIN)
    for (Count n = 0; n < mesh->node_count; n++) {
        const CurvedLocation *at = &transfer->at[n];
        double own[MAX_NODES];
        element_gather(1, curved_kind(mesh, at->cell)->element->node_count,
                       curved_nodes(mesh, at->cell), before, own);
        const double value = value_at(transfer, at, own, &range[n]);
        const Count first = n * mesh->space;
        const bool moved =
            small_distance(mesh->space, transfer->from + first, transfer->corners->x + first) > 0;
        values[n] = moved && isfinite(before[n]) && isfinite(value) ? value : before[n];
        range[n] = is_on_wall(transfer, n) ? (Range){INFINITY, -INFINITY} : range[n];
    }
    if (transfer->corners->conservative) {
        conserve(transfer, false, mesh->node_count, before, range, values);
    }
    pool_free(&pool);
}

static double *find_measures(const CurvedMesh *mesh, const double *x, Pool *pool) {
    double *measure = POOL_NEW(pool, double, mesh->cell_count);
    ElementRule rules[SHAPE_COUNT];
    curved_exact_rules(mesh, 0, rules, pool);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        measure[c] = fabs(curved_masses(mesh, x, c, &rules[mesh->shape[c]], NULL));
    }
    return measure;
}

/* The straight forms carry the data. What their measures miss is then made up within the range of
 * the values in each region. */
void curved_transfer_cells(const CurvedTransfer *transfer, double *values) {
    const CurvedMesh *mesh = transfer->mesh;
    Transfer *corners = transfer->corners;
    const Count count = mesh->cell_count;
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, count);
    transfer_cell_data(corners, values);
    if (corners->conservative) {
        const Count regions = corners->region ? corners->region_count : 1;
        Index *region = POOL_NEW(&pool, Index, count);
        Range *of_region = POOL_NEW(&pool, Range, regions);
        Range *range = POOL_NEW(&pool, Range, count);
        for (Count r = 0; r < regions; r++) {
            of_region[r] = (Range){INFINITY, -INFINITY};
        }
        for (Count c = 0; c < count; c++) {
            region[c] = corners->region ? corners->region[whole_first(corners->mesh, c)] : 0;
            of_region[region[c]] = range_with(of_region[region[c]], before[c]);
        }
        for (Count c = 0; c < count; c++) {
            range[c] = of_region[region[c]];
        }
        balance_integrals(
            &(Balance){.per_cell = 1,
                       .region_count = regions,
                       .old = {count, region, find_measures(mesh, transfer->from, &pool)},
                       .new = {count, region, find_measures(mesh, corners->x, &pool)},
                       .before = before,
                       .range = range},
            values);
    }
    pool_free(&pool);
}

/* A node takes the polynomial of the cell that lies under a point just inside its own. */
static CurvedLocation locate_cell_node(const CurvedTransfer *transfer, Count cell, int node) {
    static const double INWARD = 1e-3;
    const CurvedMesh *mesh = transfer->mesh;
    const CurvedKind *kind = curved_kind(mesh, cell);
    const int corners = kind->straight->node_count;
    double own[MAX_NODES * 3], values[MAX_NODES], r[3] = {0}, straight[3] = {0}, point[3] = {0};
    curved_gather(mesh, transfer->corners->x, cell, own);
    for (int k = 0; k < 3; k++) {
        r[k] = (1 - INWARD) * kind->element->lattice[node][k] / mesh->order;
        for (int c = 0; c < corners; c++) {
            r[k] += INWARD * kind->straight->lattice[c][k] / corners;
        }
    }
    element_basis(kind->element, r, values, NULL);
    for (int n = 0; n < kind->element->node_count; n++) {
        for (int k = 0; k < mesh->space; k++) {
            point[k] += values[n] * own[n * mesh->space + k];
            straight[k] +=
                n < corners ? kind->blend[node * corners + n] * own[n * mesh->space + k] : 0;
        }
    }
    const Index under = locate_from(transfer, cell, straight, point).cell;
    return curved_locate(mesh, transfer->from, own + node * mesh->space, under, NULL, NULL);
}

void curved_transfer_cell_nodes(const CurvedTransfer *transfer, double *values) {
    const CurvedMesh *mesh = transfer->mesh;
    const Count count = mesh->start[mesh->cell_count];
    Pool pool = {0};
    const double *before = POOL_COPY(&pool, double, values, count);
    Range *range = POOL_NEW(&pool, Range, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        for (Count i = mesh->start[c]; i < mesh->start[c + 1]; i++) {
            if (isfinite(before[i])) {
                const CurvedLocation at = locate_cell_node(transfer, c, (int)(i - mesh->start[c]));
                const double value =
                    value_at(transfer, &at, before + mesh->start[at.cell], &range[i]);
                values[i] = isfinite(value) ? value : before[i];
            }
        }
    }
    if (transfer->corners->conservative) {
        conserve(transfer, true, count, before, range, values);
    }
    pool_free(&pool);
}
