/* The smooth shape through the vertices of a set of pieces. Each node has a fitted tangent or
 * normal, and each piece is the cubic that meets those at its corners. */
#pragma once

#include "geometry/exact.h"
#include "geometry/true_shape.h"

typedef struct {
    Vec x;
    Vec direction; /* The unit tangent of a curve, or normal of a surface. */
} Node;

typedef struct {
    const Pieces *pieces;
    Node *nodes;
    /* [node], or NULL: a surface's shape operator, or a curve's curvature vector and three zeros.
     */
    double (*curvature)[6];
    bool *bent;  /* [piece]: false where it is straight or flat. */
    bool facets; /* Vertices stay on the pieces themselves, where these have no exact surface. */
    const TrueShape *true_shape; /* Of a curved mesh, in place of the cubics; or NULL. */
} Spline;

/* In fit.c. `exact` supplies the directions where it can. */
Spline spline_fit(const Pieces *pieces, const Points *points, const Exact *exact, bool curvature,
                  Pool *pool);

/* The point of the shape under x, found by walking from the piece *foot, which is updated. Beyond
 * its border a patch goes straight on. */
Landing spline_land(const Spline *spline, Vec x, Index *foot);

/* The same for a point that is on the shape already, over the piece `foot`. */
Landing spline_at(const Spline *spline, Vec x, Count foot);

/* The direction near the middle of a piece; not of unit length. */
Vec spline_direction(const Spline *spline, Count piece);

/* The shape operator at such a point, as a packed tensor of size three. */
void spline_curvature(const Spline *spline, Vec x, Count foot, double tensor[6]);

/* The distance of x from the line or plane of the piece. */
double spline_height(const Spline *spline, Vec x, Count piece);
