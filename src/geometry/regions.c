#include "geometry/regions.h"

#include "geometry/parts.h"
#include "mesh/soundness.h"
#include "mesh/whole.h"

/* 0 if the cell is in front of the facet and 1 if behind, or -1 if it has no such facet. This goes
 * by the order of the corners, so that it holds for a folded cell too. */
static int side_of(const Mesh *mesh, Count cell, const Index *facet) {
    const Index *corner = mesh->cells + cell * (mesh->dim + 1);
    int place[4] = {0}, apex = mesh->dim * (mesh->dim + 1) / 2, swaps = 0;
    for (int i = 0; i < mesh->dim; i++) {
        place[i] = place_of(corner, mesh->dim + 1, facet[i]);
        if (place[i] < 0) {
            return -1;
        }
        apex -= place[i];
    }
    place[mesh->dim] = apex;
    for (int i = 0; i <= mesh->dim; i++) {
        for (int j = 0; j < i; j++) {
            swaps += place[j] > place[i];
        }
    }
    return swaps % 2;
}

static bool has_two_labels(const Mesh *mesh, const Index *label) {
    bool found = false;
    for (Count cell = 1; label && cell < mesh->cell_count && !found; cell++) {
        found = label[cell] != label[0];
    }
    return found;
}

Regions regions_find(const Mesh *mesh, const Marks *marks, const Pieces *walls, Pool *pool) {
    const Index *label = marks->cell_label;
    if (!has_two_labels(mesh, label)) {
        return (Regions){0};
    }
    Index *beside = POOL_NEW(pool, Index, 2 * walls->count);
    for (Count piece = 0; piece < walls->count; piece++) {
        const Index *facet = piece_vertices(walls, piece);
        beside[2 * piece] = beside[2 * piece + 1] = -1;
        for (Count s = mesh->star_start[facet[0]]; s < mesh->star_start[facet[0] + 1]; s++) {
            const int side = side_of(mesh, mesh->star[s], facet);
            if (side >= 0) {
                beside[2 * piece + side] = label[mesh->star[s]];
            }
        }
    }
    double *measure = POOL_NEW(pool, double, marks->label_count);
    for (Count cell = 0; cell < mesh->cell_count; cell++) {
        if (!mesh->whole || mesh->whole->cover[cell]) {
            measure[label[cell]] += mesh_cell_measure(mesh, mesh->x, cell);
        }
    }
    return (Regions){marks->label_count, measure, beside};
}

const Regions *geometry_regions(const Geometry *geometry) {
    return &geometry->regions;
}
