#include "reconnect/facets.h"

#include "geometry/features.h"
#include "mesh/whole.h"

/* A corner of a quadrilateral need not be a piece, but it shares an edge with one. */
static void stand_on_surface(const Mesh *mesh, const Pieces *pieces, Index cell, Facets *facets) {
    const Index *corner = mesh->cells + 3 * (Count)cell;
    Index *foot = &facets->foot[cell];
    if (pieces_with(pieces, corner, 3, foot, 1) > 0) {
        corner = piece_vertices(pieces, *foot);
    } else {
        pieces_with(pieces, corner, 2, foot, 1);
    }
    COPY(facets->vertex + 3 * (Count)cell, corner, 3);
}

Facets facets_of_input(const Mesh *mesh, const Geometry *geometry, Pool *pool) {
    const Pieces *pieces = geometry_pieces(geometry, mesh->space - 1);
    const bool surface = mesh->dim < mesh->space;
    Facets facets = {mesh->space - 1, .count = surface ? mesh->cell_count : pieces->count};
    facets.vertex = POOL_NEW(pool, Index, facets.count * mesh->space);
    facets.foot = POOL_NEW(pool, Index, facets.count);
    facets.cover = POOL_NEW(pool, Index, mesh->vertex_count);
    memset(facets.cover, -1, (size_t)mesh->vertex_count * sizeof(Index));
    for (Index f = 0; f < facets.count; f++) {
        Index *vertex = facets.vertex + (Count)f * mesh->space;
        if (surface) {
            stand_on_surface(mesh, pieces, f, &facets);
        } else {
            facets.foot[f] = f;
            COPY(vertex, piece_vertices(pieces, f), mesh->space);
        }
        for (int i = 0; i < mesh->space; i++) {
            facets.cover[vertex[i]] = f;
        }
    }
    return facets;
}

Facets facets_copy(const Facets *facets, Count vertex_count, Pool *pool) {
    return (Facets){facets->dim, facets->count,
                    POOL_COPY(pool, Index, facets->vertex, facets->count * (facets->dim + 1)),
                    POOL_COPY(pool, Index, facets->foot, facets->count),
                    POOL_COPY(pool, Index, facets->cover, vertex_count)};
}

void facets_list_flips(const Facets *before, const Facets *after, Connectivity *cells, Pool *pool) {
    cells->flips = POOL_NEW(pool, WallFlip, before->count);
    cells->flip_count = 0;
    for (Count f = 0; f < before->count; f++) {
        if (!corners_match(before->vertex + 3 * f, after->vertex + 3 * f, 3)) {
            WallFlip *flip = &cells->flips[cells->flip_count++];
            COPY(flip->before, before->vertex + 3 * f, 3);
            COPY(flip->after, after->vertex + 3 * f, 3);
        }
    }
}
