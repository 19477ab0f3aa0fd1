/* Whether a cell is fit to compute with. */
#pragma once

#include "base/frame.h"
#include "mesh/whole.h"

/* False when the cell is folded, or so flat that errors of `precision` in its coordinates could
 * account for its measure: each moves that by up to the error times a facet's measure. */
INLINE bool simplex_is_sound(int dim, int space, const double *x, const Index *corner,
                             double precision) {
    const double measure = simplex_measure(dim, space, x, corner);
    const Matrix e = simplex_edges(dim, space, x, corner);
    double edge[3][3] = {{0}};
    FOR_SMALL (j, dim) {
        FOR_SMALL (k, space) {
            edge[j][k] = e.at[k][j];
        }
    }
    double facets = 0; /* The sum of squares of the facets at the first corner. */
    FOR_SMALL (j, dim) {
        double normal[3];
        small_cross(edge[j], edge[(j + 1) % 3], normal);
        facets += dim == 1   ? 1
                  : dim == 2 ? small_dot(3, edge[j], edge[j])
                             : small_dot(3, normal, normal);
    }
    const double det = measure * factorial(dim);
    return det > 0 && det * det > 4 * precision * precision * facets;
}

/* Whether det J is least, and greatest, at a sample: in a simplex, a pyramid or a plane
 * quadrilateral. */
static inline bool whole_corners_suffice(const Mesh *mesh, Count cell) {
    const Shape shape = whole_shape(mesh, cell);
    return shape < SHAPE_PRISM && (shape != SHAPE_QUADRILATERAL || mesh->space == 2);
}

/* Whether a whole cell with sound samples is proved to have no fold between them. */
bool whole_is_valid(const Mesh *mesh, const double *x, Count cell);

/* Counts the whole cells that are not sound, and sets unsound[sample] to 0 or 1 unless it is NULL.
 * A cell that folds between sound samples has all of them marked. */
Count mesh_unsound_cells(const Mesh *mesh, const double *x, double precision, uint8_t *unsound);

/* Counts the whole cells whose ratio of least to greatest det J is not proved above `share` of the
 * ratio of their samples' measures, and sets warped[sample] to 1 for theirs unless it is NULL. Such
 * a cell is twisted nearly to a fold, which no angle at a corner shows. */
Count mesh_warped_cells(const Mesh *mesh, const double *x, double share, uint8_t *warped);

/* The sum of the cells' measures, signed in a bulk mesh. */
double mesh_measure(const Mesh *mesh, const double *x);

/* Of a sample, the part of its cell's measure that it stands for. */
static inline double mesh_cell_measure(const Mesh *mesh, const double *x, Count cell) {
    double measure = 0;
#define MEASURE(dim, space)                                                                        \
    measure = simplex_measure(dim, space, x, mesh->cells + cell * ((dim) + 1))
    MESH_SPECIALISE(mesh, MEASURE);
#undef MEASURE
    return measure * sample_share(mesh, cell);
}

/* For messages: the centre of a cell of the input, in the file's coordinates. */
void mesh_cell_place(const Mesh *mesh, const Frame *frame, Count cell, double world[3]);
