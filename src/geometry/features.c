#include "geometry/features.h"

#include "geometry/parts.h"

const Pieces *geometry_pieces(const Geometry *geometry, int dim) {
    return &geometry->strata.pieces[dim];
}

Vec geometry_origin(const Geometry *geometry, Count vertex) {
    return point_at(&geometry->home, vertex);
}

int geometry_stratum(const Geometry *geometry, Count vertex) {
    return geometry->strata.stratum[vertex];
}

bool geometry_is_held(const Geometry *geometry, Count vertex) {
    return geometry->strata.held[vertex];
}

bool geometry_is_bent(const Geometry *geometry, int dim, Count piece) {
    return geometry->spline[dim].bent[piece];
}

Projection geometry_project_point(const Geometry *geometry, int dim, Vec x, Index *foot) {
    const Spline *spline = &geometry->spline[dim];
    Landing landing = spline_land(spline, x, foot);
    if (geometry->exact.count > 0) {
        exact_settle(&geometry->exact, &landing, 1);
    }
    return (Projection){landing.x, landing.direction, spline_height(spline, landing.x, *foot)};
}
