/* Cells that are not all simplices. Mesh.cells then holds their samples: the simplex at each corner
 * of a cell, which is that corner first and then the far ends of its edges. Its edge matrix is the
 * cell's Jacobian there. A pyramid has none at its apex, and a simplex is its own sample. The
 * samples of a cell overlap, and favour no diagonal.
 *
 * Facets are covered by sides of samples, with the diagonal through a facet's least vertex, so the
 * two cells of a facet agree. Mesh.across links just those sides, and so lists each wall once, as
 * simplices that do not overlap. Across any other side lies another sample of the same cell.
 *
 * The functions here serve a mesh of simplices too. */
#pragma once

#include "mesh/mesh.h"

enum { WHOLE_SHAPES = 8 };

/* What the samples of one shape have in common. */
typedef struct {
    bool is_corner;
    double share;   /* A cell's measure is about this times the sum of its samples'. */
    Matrix perfect; /* The edge matrix in a cell with unit edges; upper triangular. */
} SampleKind;

struct WholeCells {
    Count count;
    int width, facet_width; /* The most corners and facets of any cell. */
    const uint8_t *shape;   /* [whole cell]: a Shape. */
    const Index *corner;    /* [whole cell][width]; the last one is repeated to fill a row. */
    const Index *across;    /* [whole cell][facet_width]: as Mesh.across, among whole cells. */
    const Index *first;     /* [count + 1]: its samples, in the order of its corners. */

    const Index *owner;         /* [sample] */
    const uint8_t *owner_shape; /* [sample] */
    SampleKind kind[WHOLE_SHAPES];
};

/* The edge matrix of the regular simplex with unit edges; its top left corner serves 1D and 2D. */
INLINE Matrix regular_edges(void) {
    return (Matrix){{{1, 0.5, 0.5},
                     {0, 0.86602540378443864676, 0.28867513459481288225},
                     {0, 0, 0.81649658092772603273}}};
}

static inline Count whole_count(const Mesh *mesh) {
    return mesh->whole ? mesh->whole->count : mesh->cell_count;
}

/* A whole cell's first sample; for whole_count, the number of samples. */
static inline Count whole_first(const Mesh *mesh, Count cell) {
    return mesh->whole ? mesh->whole->first[cell] : cell;
}

static inline Count sample_owner(const Mesh *mesh, Count sample) {
    return mesh->whole ? mesh->whole->owner[sample] : sample;
}

/* If so, only its edges from corner 0 are edges of the cell, and only the angles at that corner, or
 * about those edges, are the cell's. Its side 0 lies inside the cell. */
static inline bool sample_is_corner(const Mesh *mesh, Count sample) {
    return mesh->whole && mesh->whole->kind[mesh->whole->owner_shape[sample]].is_corner;
}

static inline double sample_share(const Mesh *mesh, Count sample) {
    return mesh->whole ? mesh->whole->kind[mesh->whole->owner_shape[sample]].share : 1;
}

static inline Matrix sample_perfect(const Mesh *mesh, Count sample) {
    return mesh->whole ? mesh->whole->kind[mesh->whole->owner_shape[sample]].perfect
                       : regular_edges();
}

/* The sample's part of the measure of a perfect cell with unit edges. */
static inline double sample_unit_measure(const Mesh *mesh, Count sample) {
    const Matrix perfect = sample_perfect(mesh, sample);
    return sample_share(mesh, sample) * matrix_det(mesh->dim, &perfect) / factorial(mesh->dim);
}
