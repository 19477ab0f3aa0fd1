#include "geometry/walls.h"

#include "geometry/parts.h"

WallPieces geometry_walls(const Geometry *geometry, int dim) {
    const Pieces *pieces = &geometry->strata.pieces[dim];
    return (WallPieces){dim,          pieces->count,  pieces->vertex, pieces->star_start,
                        pieces->star, pieces->across, pieces->patch,  geometry->spline[dim].bent};
}
