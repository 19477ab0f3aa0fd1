/* Measures of the harm done to a mesh of triangles or tetrahedra whose vertices go from mesh->x to
 * x. They are plain and slow, and share no code with the guards that they check. */
#pragma once

#include "mesh/mesh.h"

typedef struct {
    Count folds;   /* On a surface: the triangles that face against a neighbour. */
    double crease; /* On a surface: the greatest angle between the normals of neighbours. */
    double min_angle, max_angle;   /* Degrees; dihedral in 3D. */
    double worst_shape, rms_shape; /* Q_geo against the regular simplex. */
} CellMeasures;

CellMeasures harm_cells(const Mesh *mesh, const double *x);

/* The distance between the two walls, both ways, in tolerances. The tolerance at a wall vertex is a
 * tenth of its cells' height, or how far the wall bends from its tangent over one edge there or at
 * a neighbour. The first `moved` vertices were told to move, and count as having begun at x; the
 * flat walls that such a motion may shorten are then measured from the new vertices alone. */
double harm_wall(const Mesh *mesh, const double *x, Count moved);

/* The greatest relative change in the height of a wall cell that is under a tenth of its width. */
double harm_layer(const Mesh *mesh, const double *x);

/* The greatest distance between two vertices that coincided. */
double harm_gap(const Mesh *mesh, const double *x);
