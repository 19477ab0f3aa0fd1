#include "curved/patch.h"

#include <stdlib.h>

/* A bend that fades over this many times its own height squeezes the cells by its inverse. */
static const double REACH = 10;

static int corners_of(const CurvedMesh *mesh, Count cell) {
    return shape_corners((Shape)mesh->shape[cell]);
}

/* [corner]: the most that is left of any seed's reach on arriving along the edges, or 0. */
static double *spread_reach(const CurvedMesh *mesh, const double *x, const double *seed) {
    const Count n = mesh->corner_count;
    double *left = NEW(double, n);
    bool *queued = NEW(bool, n);
    Index *queue = NEW(Index, n);
    Count end = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        for (int i = 0; seed[c] > 0 && i < corners_of(mesh, c); i++) {
            const Index corner = curved_nodes(mesh, c)[i];
            left[corner] = real_max(left[corner], REACH * seed[c]);
            if (!queued[corner]) {
                queued[corner] = true;
                queue[end++] = corner;
            }
        }
    }
    for (Count head = 0; head < end; head++) {
        const Count from = queue[head % n];
        queued[from] = false;
        for (Count s = mesh->star_start[from]; s < mesh->star_start[from + 1]; s++) {
            for (int i = 0; i < corners_of(mesh, mesh->star[s]); i++) {
                const Count to = curved_nodes(mesh, mesh->star[s])[i];
                const double rest = left[from] - small_distance(mesh->space, x + from * mesh->space,
                                                                x + to * mesh->space);
                if (rest > left[to] && !queued[to]) {
                    queued[to] = true;
                    queue[end++ % n] = (Index)to;
                }
                left[to] = real_max(left[to], rest);
            }
        }
    }
    free(queue);
    free(queued);
    return left;
}

static bool touches(const CurvedMesh *mesh, Count cell, const double *left) {
    for (int i = 0; i < corners_of(mesh, cell); i++) {
        if (left[curved_nodes(mesh, cell)[i]] > 0) {
            return true;
        }
    }
    return false;
}

static void add_node(const Bonds *bonds, Index leader, CurvedPatch *patch, bool *taken) {
    const CurvedMesh *mesh = bonds->mesh;
    for (Index n = leader; patch->place[n] < 0; n = bonds->next[n]) {
        patch->place[n] = (Index)patch->node_count;
        for (Count s = mesh->star_start[n]; s < mesh->star_start[n + 1]; s++) {
            taken[mesh->star[s]] = true;
        }
    }
    patch->node[patch->node_count++] = leader;
}

CurvedPatch patch_around(const Bonds *bonds, const double *x, const double *seed, bool loose,
                         Pool *pool) {
    const CurvedMesh *mesh = bonds->mesh;
    CurvedPatch patch = {.node = POOL_NEW(pool, Index, mesh->node_count),
                         .place = POOL_NEW(pool, Index, mesh->node_count),
                         .cell = POOL_NEW(pool, Index, mesh->cell_count)};
    memset(patch.place, -1, (size_t)mesh->node_count * sizeof *patch.place);
    double *left = spread_reach(mesh, x, seed);
    bool *taken = NEW(bool, mesh->cell_count);
    for (Count c = 0; c < mesh->cell_count; c++) {
        const Count end = touches(mesh, c, left) ? mesh->start[c + 1] : 0;
        for (Count i = mesh->start[c]; i < end; i++) {
            const Index leader = bonds->leader[mesh->nodes[i]];
            if (patch.place[leader] < 0 && !bonds->fixed[leader] &&
                (leader >= mesh->corner_count || loose)) {
                add_node(bonds, leader, &patch, taken);
            }
        }
    }
    for (Index c = 0; c < mesh->cell_count; c++) {
        if (taken[c]) {
            patch.cell[patch.cell_count++] = c;
        }
    }
    free(taken);
    free(left);
    return patch;
}
