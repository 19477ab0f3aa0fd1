/* Holds the vertices that cannot slide and stay tied as well. */
#include "geometry/parts.h"

/* Fitted tangents of one shape may differ by this much. */
static const double AGREEMENT = 0.01;

typedef struct {
    Geometry *geometry;
    double (*projector)[6]; /* [bound]: on its tangent space at home. */
    bool changed;
} Holding;

static int freedom_at(const Geometry *geometry, Index vertex) {
    return geometry->freedom[geometry->constraints.slot[vertex]];
}

static void hold(Holding *holding, Index vertex) {
    const Index b = holding->geometry->constraints.slot[vertex];
    holding->changed = holding->changed || holding->geometry->freedom[b] > 0;
    holding->geometry->freedom[b] = 0;
    ZERO(holding->projector[b], 6);
}

static void hold_conflicting_members(Holding *holding, const Matrix *maps, Pool *pool) {
    const Constraints *bound = &holding->geometry->constraints;
    const Count members = bound->class_start[bound->class_count];
    double *projectors = POOL_NEW(pool, double, 6 * members);
    bool *conflict = POOL_NEW(pool, bool, members);
    for (Count m = 0; m < members; m++) {
        COPY(projectors + 6 * m, holding->projector[bound->slot[bound->member[m]]], 6);
    }
    periodic_conflicts(&holding->geometry->periodic, maps, bound->rotation, projectors, conflict);
    for (Count m = 0; m < members; m++) {
        if (conflict[m]) {
            hold(holding, bound->member[m]);
        }
    }
}

static void hold_unequal_classes(Holding *holding) {
    const Geometry *geometry = holding->geometry;
    const Constraints *bound = &geometry->constraints;
    for (Count c = 0; c < bound->class_count; c++) {
        const Count begin = bound->class_start[c], end = bound->class_start[c + 1];
        bool unequal = false;
        for (Count m = begin; m < end; m++) {
            unequal = unequal || freedom_at(geometry, bound->member[m]) !=
                                     freedom_at(geometry, bound->member[begin]);
        }
        for (Count m = begin; m < end && unequal; m++) {
            hold(holding, bound->member[m]);
        }
    }
}

/* Whether every move of the parent is one that the node may make. */
static bool may_follow(const Holding *holding, Index node, Index parent) {
    const Index *slot = holding->geometry->constraints.slot;
    const Matrix own = sym_unpack(3, holding->projector[slot[node]]);
    const Matrix moves = sym_unpack(3, holding->projector[slot[parent]]);
    for (int k = 0; k < 3; k++) {
        const Vec move = vec_load(3, moves.at[k], 0);
        if (!(vec_norm(vec_sub(move, vec_apply(&own, move))) < AGREEMENT)) {
            return false;
        }
    }
    return true;
}

static void hold_dragging_parents(Holding *holding) {
    const Ties *ties = &holding->geometry->ties;
    for (Count h = 0; h < ties->hanging_count; h++) {
        const Hanging *node = &ties->hanging[h];
        bool still = true;
        for (int i = 0; i < node->count; i++) {
            if (!may_follow(holding, node->vertex, node->parent[i])) {
                hold(holding, node->parent[i]);
            }
            still = still && freedom_at(holding->geometry, node->parent[i]) == 0;
        }
        if (still) {
            hold(holding, node->vertex);
        }
    }
}

/* Lists the hanging nodes that can follow their parents, each after those that it hangs on, and
 * holds the rest: those in a cycle, as where two meshes of one interface do not match; those that
 * hang in two places; and those that are periodic as well. */
static void order_hanging(Holding *holding, Pool *scratch) {
    Geometry *geometry = holding->geometry;
    const Ties *ties = &geometry->ties;
    const Index *periodic = geometry->periodic.place;
    Hanging *ordered = POOL_NEW(&geometry->pool, Hanging, ties->hanging_count);
    bool *listed = POOL_NEW(scratch, bool, ties->hanging_count);
    Count count = 0;
    for (Count before = -1; count > before;) {
        before = count;
        for (Count h = 0; h < ties->hanging_count; h++) {
            const Hanging *node = &ties->hanging[h];
            bool ready = !listed[h] && ties->place[node->vertex] == h &&
                         (h + 1 == ties->hanging_count || node[1].vertex != node->vertex) &&
                         !(periodic && periodic[node->vertex] >= 0);
            for (int i = 0; i < node->count && ready; i++) {
                ready = ties->place[node->parent[i]] < 0 || listed[ties->place[node->parent[i]]];
            }
            if (ready) {
                listed[h] = true;
                ordered[count++] = *node;
            }
        }
    }
    for (Count h = 0; h < ties->hanging_count; h++) {
        if (!listed[h]) {
            hold(holding, ties->hanging[h].vertex);
        }
    }
    geometry->constraints.hanging = ordered;
    geometry->constraints.hanging_count = count;
}

void geometry_reconcile(Geometry *geometry, const Matrix *maps) {
    const Constraints *bound = &geometry->constraints;
    const int packed = sym_size(geometry->mesh->space);
    Pool pool = {0};
    Holding holding = {geometry, pool_new(&pool, bound->count, sizeof(*holding.projector)), true};
    double *tangents = POOL_NEW(&pool, double, packed * bound->count);
    geometry_tangents(geometry, geometry->home.x, geometry->home_foot, tangents);
    for (Count b = 0; b < bound->count; b++) {
        COPY(holding.projector[b], tangents + b * packed, packed);
    }
    hold_conflicting_members(&holding, maps, &pool);
    order_hanging(&holding, &pool);
    while (holding.changed) {
        holding.changed = false;
        hold_unequal_classes(&holding);
        hold_dragging_parents(&holding);
    }
    pool_free(&pool);
}
