#include "curved/bonds.h"

#include "base/parallel.h"
#include "geometry/build.h"

#include <stdlib.h>

/* Partners lie this near to each other's image, as a part of their distance from a parent. */
static const double MISMATCH = 1e-3;

static bool corner_is_fixed(const Constraints *bound, Count corner) {
    return bound->slot[corner] >= 0 && bound->freedom[bound->slot[corner]] == 0;
}

/* An edge through the domain may join two fixed points of its walls, and still bend. */
static bool inner_is_fixed(const Bonds *bonds, const Parents *parents, Foothold foothold) {
    const Constraints *bound = geometry_constraints(bonds->geometry);
    bool pinned = foothold.dim > 0;
    for (int i = 0; i < parents->count; i++) {
        if (!corner_is_fixed(bound, parents->corner[i])) {
            return false;
        }
        pinned |= geometry_is_inside(bonds->geometry, parents->corner[i]);
    }
    return pinned;
}

/* Where cells meet without sharing their corners, both sides are only carried, and so still meet.
 */
static void fix_hanging(Bonds *bonds) {
    const CurvedMesh *mesh = bonds->mesh;
    const Constraints *bound = geometry_constraints(bonds->geometry);
    bool *tied = NEW(bool, mesh->corner_count);
    for (const Hanging *h = bound->hanging; h < bound->hanging + bound->hanging_count; h++) {
        tied[h->vertex] = bonds->fixed[h->vertex] = true;
        for (int i = 0; i < h->count; i++) {
            tied[h->parent[i]] = bonds->fixed[h->parent[i]] = true;
        }
    }
    for (Count n = mesh->corner_count; n < mesh->node_count; n++) {
        const Parents parents = curved_parents(mesh, n);
        bool all = parents.dim < mesh->dim;
        for (int i = 0; i < parents.count; i++) {
            all = all && tied[parents.corner[i]];
        }
        bonds->fixed[n] |= all;
    }
    free(tied);
}

static void join(Bonds *bonds, Index leader, Index partner, const Matrix *rotation, Index *count) {
    bonds->leader[partner] = leader;
    bonds->next[partner] = bonds->next[leader];
    bonds->next[leader] = partner;
    bonds->turn[partner] = *count;
    bonds->rotations[(*count)++] = *rotation;
}

/* to * from', for rotations. */
static Matrix rotation_between(const Matrix *from, const Matrix *to) {
    Matrix between;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            between.at[i][j] = small_dot(3, to->at[i], from->at[j]);
        }
    }
    return between;
}

/* The inner node of a cell at `corner` that lies at `offset` from it in the input, or -1. */
static Index node_at(const CurvedMesh *mesh, Index corner, Vec offset) {
    const Vec place = vec_add(vec_load(mesh->space, mesh->x, corner), offset);
    double least = MISMATCH * vec_norm(offset);
    Index nearest = -1;
    for (Count s = mesh->star_start[corner]; s < mesh->star_start[corner + 1]; s++) {
        for (Count i = mesh->start[mesh->star[s]]; i < mesh->start[mesh->star[s] + 1]; i++) {
            const double gap =
                vec_norm(vec_sub(vec_load(mesh->space, mesh->x, mesh->nodes[i]), place));
            if (mesh->nodes[i] >= mesh->corner_count && gap < least) {
                least = gap;
                nearest = mesh->nodes[i];
            }
        }
    }
    return nearest;
}

/* Whether every parent of one is in the class of a parent of the other. */
static bool are_akin(const Parents *a, const Parents *b, const Index *class) {
    int matched = 0;
    for (int i = 0; i < a->count; i++) {
        bool found = false;
        for (int j = 0; j < b->count; j++) {
            found |= class[a->corner[i]] >= 0 && class[a->corner[i]] == class[b->corner[j]];
        }
        matched += found;
    }
    return matched == a->count && a->count == b->count;
}

static void find_partners(Bonds *bonds, Index node, const Index *class, Index *count) {
    const CurvedMesh *mesh = bonds->mesh;
    const Constraints *bound = geometry_constraints(bonds->geometry);
    const Parents parents = curved_parents(mesh, node);
    const Index first = parents.corner[0];
    if (!are_akin(&parents, &parents, class)) {
        return;
    }
    const Count begin = bound->class_start[class[first]];
    const Count end = bound->class_start[class[first] + 1];
    Count own = begin;
    while (bound->member[own] != first) {
        own++;
    }
    const Vec offset =
        vec_sub(vec_load(mesh->space, mesh->x, node), vec_load(mesh->space, mesh->x, first));
    for (Count m = begin; m < end; m++) {
        const Matrix rotation = rotation_between(&bound->rotation[own], &bound->rotation[m]);
        const Index partner = node_at(mesh, bound->member[m], vec_apply(&rotation, offset));
        if (partner > node && bonds->leader[partner] == partner) {
            const Parents others = curved_parents(mesh, partner);
            if (are_akin(&parents, &others, class)) {
                join(bonds, node, partner, &rotation, count);
                bonds->fixed[node] |= bonds->fixed[partner];
            }
        }
    }
}

static void pair_nodes(Bonds *bonds) {
    const CurvedMesh *mesh = bonds->mesh;
    const Constraints *bound = geometry_constraints(bonds->geometry);
    Index *class = NEW(Index, mesh->corner_count);
    memset(class, -1, (size_t)mesh->corner_count * sizeof *class);
    bonds->turn = POOL_NEW(&bonds->pool, Index, mesh->node_count);
    /* Pages that no partner reaches are never touched. */
    bonds->rotations = POOL_NEW(&bonds->pool, Matrix, mesh->node_count);
    Index count = 0;
    for (Index c = 0; c < bound->class_count; c++) {
        const Count begin = bound->class_start[c];
        for (Count m = begin; m < bound->class_start[c + 1]; m++) {
            class[bound->member[m]] = c;
            if (m > begin) {
                join(bonds, bound->member[begin], bound->member[m], &bound->rotation[m], &count);
            }
        }
    }
    for (Index n = (Index)mesh->corner_count; n < mesh->node_count; n++) {
        if (bonds->leader[n] == n) {
            find_partners(bonds, n, class, &count);
        }
    }
    free(class);
}

Bonds bonds_create(const CurvedMesh *mesh, const Geometry *geometry, const Index *feet,
                   const bool *pinned) {
    Bonds bonds = {.mesh = mesh, .geometry = geometry};
    const Constraints *bound = geometry_constraints(geometry);
    bonds.fixed = POOL_NEW(&bonds.pool, bool, mesh->node_count);
    bonds.foothold = POOL_NEW(&bonds.pool, Foothold, mesh->node_count);
    bonds.leader = POOL_NEW(&bonds.pool, Index, mesh->node_count);
    bonds.next = POOL_NEW(&bonds.pool, Index, mesh->node_count);
    PARALLEL_FOR(mesh->node_count > PARALLEL_GRAIN)
    for (Index n = 0; n < mesh->node_count; n++) {
        bonds.leader[n] = bonds.next[n] = n;
        if (n < mesh->corner_count) {
            bonds.foothold[n] = geometry_vertex_foothold(geometry, n, feet);
            bonds.fixed[n] = corner_is_fixed(bound, n);
        } else {
            const Parents parents = curved_parents(mesh, n);
            bonds.foothold[n] = geometry_foothold_beside(geometry, &parents, feet);
            bonds.fixed[n] = pinned[n] || inner_is_fixed(&bonds, &parents, bonds.foothold[n]);
        }
    }
    if (bound->hanging_count > 0) {
        fix_hanging(&bonds);
    }
    if (bound->class_count > 0) {
        pair_nodes(&bonds);
    }
    return bonds;
}

void bonds_free(Bonds *bonds) {
    pool_free(&bonds->pool);
    *bonds = (Bonds){0};
}

/* How far a node is to stand off its wall: as far as the parents that a motion has taken off it. */
static Vec lift_of(const Bonds *bonds, Index node, const double *x) {
    const Index *movers = geometry_movers(bonds->geometry);
    Vec lift = {0, 0, 0};
    if (!movers || node < bonds->mesh->corner_count) {
        return lift;
    }
    const Parents parents = curved_parents(bonds->mesh, node);
    for (int i = 0; i < parents.count; i++) {
        if (movers[parents.corner[i]] >= 0) {
            const Vec corner = vec_load(bonds->mesh->space, x, parents.corner[i]);
            Foothold foothold = bonds->foothold[node];
            Vec direction;
            const Vec landed = geometry_land(bonds->geometry, &foothold, corner, &direction);
            lift = vec_step(lift, parents.weight[i], vec_sub(corner, landed));
        }
    }
    return lift;
}

Vec bonds_settle(const Bonds *bonds, Index leader, double *x) {
    const int space = bonds->mesh->space;
    Vec point = vec_load(space, x, leader);
    Vec direction = {0, 0, 0};
    if (bonds->foothold[leader].dim > 0 && !bonds->fixed[leader]) {
        const Vec lift = lift_of(bonds, leader, x);
        point = vec_add(lift, geometry_land(bonds->geometry, &bonds->foothold[leader],
                                            vec_sub(point, lift), &direction));
        vec_store(space, x, leader, point);
    }
    bonds_match(bonds, leader, x);
    return direction;
}

void bonds_match(const Bonds *bonds, Index leader, double *x) {
    const int space = bonds->mesh->space;
    const Vec move = vec_sub(vec_load(space, x, leader), vec_load(space, bonds->mesh->x, leader));
    for (Index n = bonds->next[leader]; n != leader; n = bonds->next[n]) {
        const Vec turned = vec_apply(&bonds->rotations[bonds->turn[n]], move);
        vec_store(space, x, n, vec_add(vec_load(space, bonds->mesh->x, n), turned));
    }
}

void bonds_store_feet(const Bonds *bonds, Index *feet) {
    const Constraints *bound = geometry_constraints(bonds->geometry);
    for (Count b = 0; b < bound->count; b++) {
        const Foothold foothold = bonds->foothold[bound->vertex[b]];
        feet[b] = foothold.dim > 0 ? foothold.piece : feet[b];
    }
}
