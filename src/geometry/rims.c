#include "geometry/rims.h"

#include "geometry/parts.h"

#include <stdlib.h>

bool *geometry_sliding_patches(const Geometry *geometry, int dim) {
    const Pieces *pieces = &geometry->strata.pieces[dim];
    const Constraints *bound = &geometry->constraints;
    bool *slides = NEW(bool, pieces->count);
    for (Count i = 0; i < pieces->count * (dim + 1); i++) {
        const Index b = bound->slot[pieces->vertex[i]];
        slides[pieces->patch[i / (dim + 1)]] |= b >= 0 && bound->freedom[b] == dim;
    }
    return slides;
}

void geometry_rims(const Geometry *geometry, Foothold *foothold) {
    ZERO(foothold, geometry->mesh->vertex_count);
    for (int dim = 1; dim <= 2; dim++) {
        const Pieces *pieces = &geometry->strata.pieces[dim];
        bool *slides = geometry_sliding_patches(geometry, dim);
        for (Count i = 0; i < pieces->count * (dim + 1); i++) {
            const Index vertex = pieces->vertex[i], piece = (Index)(i / (dim + 1));
            if (geometry->movers[vertex] >= 0 && slides[pieces->patch[piece]] &&
                foothold[vertex].dim == 0) {
                foothold[vertex] = (Foothold){dim, piece};
            }
        }
        free(slides);
    }
}

double geometry_piece_size(const Geometry *geometry, Foothold foothold) {
    return spline_at(&geometry->spline[foothold.dim], (Vec){0, 0, 0}, foothold.piece).size;
}

bool geometry_rim_is_past_an_end(const Geometry *geometry) {
    Foothold *rim = NEW(Foothold, geometry->mesh->vertex_count);
    geometry_rims(geometry, rim);
    bool found = false;
    for (Count v = 0; v < geometry->mesh->vertex_count && !found; v++) {
        if (rim[v].dim > 0) {
            const Spline *spline = &geometry->spline[rim[v].dim];
            found = spline_land(spline, point_at(&geometry->home, v), &rim[v].piece).beyond > 0.1 &&
                    spline->bent[rim[v].piece];
        }
    }
    free(rim);
    return found;
}

Index geometry_torn_mover(const Geometry *geometry) {
    const int dim = geometry->mesh->space - 1;
    const Pieces *pieces = &geometry->strata.pieces[dim];
    for (Index piece = 0; piece < pieces->count && geometry_is_bulk(geometry); piece++) {
        const Index *vertex = piece_vertices(pieces, piece);
        for (int c = 0; c <= dim; c++) {
            if (geometry->movers[vertex[c]] < 0 ||
                geometry->movers[vertex[c == dim ? 0 : c + 1]] >= 0) {
                continue;
            }
            const Vec x = point_at(&geometry->home, vertex[c]);
            const Landing landing = spline_land(&geometry->spline[dim], x, &(Index){piece});
            if (vec_norm(vec_sub(x, landing.x)) > landing.size / 2) {
                return vertex[c];
            }
        }
    }
    return -1;
}
