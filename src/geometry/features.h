/* The walls and curves of a geometry, one vertex or one point at a time, for code that changes the
 * cells between them. */
#pragma once

#include "geometry/geometry.h"
#include "geometry/pieces.h"
#include "geometry/vec.h"

/* The input's segments (dim 1) or triangles (dim 2) that lie on its curves or surfaces. */
const Pieces *geometry_pieces(const Geometry *geometry, int dim);

/* Where the shape has a vertex: its place in the input, unless a motion has carried it. */
Vec geometry_origin(const Geometry *geometry, Count vertex);

/* The dimension of the feature that the vertex lies inside; the mesh's own away from any. */
int geometry_stratum(const Geometry *geometry, Count vertex);

/* Whether the file holds the vertex, as for a Required entity. */
bool geometry_is_held(const Geometry *geometry, Count vertex);

/* False where the piece is straight or flat. */
bool geometry_is_bent(const Geometry *geometry, int dim, Count piece);

typedef struct {
    Vec x;
    Vec direction; /* The unit tangent of a curve, or normal of a surface. */
    double height; /* Of x above the input's own piece. */
} Projection;

/* The point of a curve or surface under x, found by walking from the piece *foot, which is
 * updated. */
Projection geometry_project_point(const Geometry *geometry, int dim, Vec x, Index *foot);
