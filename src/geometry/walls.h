/* The segments of a geometry's curves, or the triangles of its surfaces, for other parts to read.
 */
#pragma once

#include "geometry/geometry.h"

typedef struct {
    int dim;
    Count count;
    const Index *vertex;            /* [piece][dim + 1] */
    const Index *star_start, *star; /* The pieces round each mesh vertex; NULL without pieces. */
    const Index *across;            /* [piece][corner]: the next piece of its patch, or -1. */
    const Index *patch;             /* [piece]: the same for all of one smooth curve or surface. */
    const bool *bent;               /* [piece]: false where it is straight or flat. */
} WallPieces;

/* `dim` is 1 or 2. */
WallPieces geometry_walls(const Geometry *geometry, int dim);

static inline Count wall_star_size(const WallPieces *walls, Count vertex) {
    return walls->count ? walls->star_start[vertex + 1] - walls->star_start[vertex] : 0;
}

static inline Count wall_star_piece(const WallPieces *walls, Count vertex, Count k) {
    return walls->star[walls->star_start[vertex] + k];
}

static inline const Index *wall_corners(const WallPieces *walls, Count piece) {
    return walls->vertex + piece * (walls->dim + 1);
}
