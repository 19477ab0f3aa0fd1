/* The walls, interfaces and ridges of a curved mesh are the facets and edges of its own cells, in
 * place of the shapes that are fitted to the corners. Its inner nodes stand on them too. */
#pragma once

#include "geometry/geometry.h"
#include "geometry/vec.h"
#include "mesh/curved.h"

/* x is [node][space], with the corners at which the geometry was made. It and the curved mesh must
 * outlive the geometry. */
void geometry_take_true_shape(Geometry *geometry, const CurvedMesh *curved, const double *x);

/* False before that, and again after geometry_refit. */
bool geometry_has_true_shape(const Geometry *geometry);

/* The piece of a curve or surface that a node stands on. */
typedef struct {
    int dim; /* 0 for none. */
    Index piece;
} Foothold;

/* Whether the vertex lies on no wall, interface or ridge. */
bool geometry_is_inside(const Geometry *geometry, Count vertex);

/* Where an inner node stands in the input. */
Foothold geometry_foothold(const Geometry *geometry, const Parents *parents);

/* Where a vertex stands, given the feet. */
Foothold geometry_vertex_foothold(const Geometry *geometry, Count vertex, const Index *feet);

/* Where an inner node may start its search after its parents have moved: at one of their feet. */
Foothold geometry_foothold_beside(const Geometry *geometry, const Parents *parents,
                                  const Index *feet);

/* The point of the shape under x, walking from the foothold, which is updated. `direction` becomes
 * the unit tangent of a curve or normal of a surface. */
Vec geometry_land(const Geometry *geometry, Foothold *foothold, Vec x, Vec *direction);

/* How far the walls at x, [node][space], lie from the shape that was taken. Sets distance[vertex]
 * to the greatest at a lattice of points on the vertex's facets, and returns the greatest at a
 * vertex.
 */
double geometry_true_distances(const Geometry *geometry, const double *x, const Index *feet,
                               double *distance);

/* For the spline: the point of a piece's true facet at barycentric weights. Unless it is NULL,
 * `direction` becomes the tangent or the normal there, of either sign. */
typedef struct TrueShape TrueShape;
bool true_shape_has(const TrueShape *shape, Count piece); /* The shape may be NULL. */
Vec true_shape_point(const TrueShape *shape, Count piece, const double *w, Vec *direction);
