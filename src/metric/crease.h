/* The vertices of a curve or surface that have no one tangent space: those on ridges and corners.
 * Each gets a metric on each of its faces, and these are joined into one tensor of the space. With
 * the metric of one face alone, the cells of the others would follow a metric that is not theirs.
 */
#pragma once

#include "mesh/mesh.h"

typedef struct {
    Count count, face_count;
    Index *vertex; /* [crease] */
    Index *first;  /* [crease + 1]: its faces. */
    Index *cell;   /* [face]: one of the vertex's cells, which stands for the face. */
} Creases;

/* As the mesh stands at mesh->x. A bulk mesh has none. The pool owns the arrays. */
Creases creases_find(const Mesh *mesh, Pool *pool);

/* Orthonormal rows, of which the first mesh->dim span the cell; the others are zero. */
Matrix crease_face_axes(const Mesh *mesh, const double *x, Count cell);

/* Joins the tangential tensors of `count` faces, [face][sym_size(space)], into `joined`. With G the
 * sum of the tensors and W that of the faces' projectors, it is W^(-1/2) G W^(-1/2). That is each
 * face's own across a square ridge, and their mean along it. */
void crease_join(const Mesh *mesh, Count count, const Matrix *axes, const double *tensors,
                 double *joined);
