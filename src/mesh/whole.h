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

#include "element/rule.h"
#include "mesh/mesh.h"

/* What the samples of one shape have in common. */
typedef struct {
    bool is_corner;
    double share;   /* A cell's measure is about this times the sum of its samples'. */
    Matrix perfect; /* The edge matrix in a cell with unit edges; upper triangular. */
    int8_t facet[MAX_CORNERS][4]; /* [sample][side]: the cell's facet that it lies in, or -1. */
    int mirror[MAX_CORNERS];
    const Element *element;
    ElementRule rule; /* Of two points along each axis. */
} SampleKind;

struct WholeCells {
    Count count;
    int width, facet_width; /* The most corners and facets of any cell. */
    const uint8_t *shape;   /* [whole cell]: a Shape. */
    const Index *corner;    /* [whole cell][width]; the last one is repeated to fill a row. */
    Index *across;          /* [whole cell][facet_width]: as Mesh.across, among whole cells. */
    const Index *first;     /* [count + 1]: its samples, in the order of its corners. */

    const Index *owner;         /* [sample] */
    const uint8_t *owner_shape; /* [sample] */
    const uint8_t *cover;       /* [sample]: bit j is set when side j is one that covers a facet. */
    SampleKind kind[SHAPE_COUNT]; /* Of the shapes that there are. */
};

/* Gives a mesh that has its dimensions, vertices and x these cells, which are distinct and of its
 * dimension, and connects it. `corner` is as in WholeCells, and both arrays are copied. Unless x is
 * NULL, cells are mirrored as by mesh_orient. If all are simplices the mesh is a plain one. */
void mesh_set_cells(Mesh *mesh, Count count, const uint8_t *shape, int width, const Index *corner);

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

static inline Shape whole_shape(const Mesh *mesh, Count cell) {
    return (Shape)(mesh->whole ? mesh->whole->shape[cell] : mesh->dim);
}

/* The most corners of any cell. */
static inline int whole_width(const Mesh *mesh) {
    return mesh->whole ? mesh->whole->width : mesh->dim + 1;
}

static inline const Index *whole_corners(const Mesh *mesh, Count cell) {
    return mesh->whole ? mesh->whole->corner + cell * mesh->whole->width
                       : mesh->cells + cell * (mesh->dim + 1);
}

/* Lists the vertices of a facet, facing outward, and returns their number. The order of a cell's
 * facets is that of whole_across, which in a plain mesh is not the shape's. */
int whole_facet(const Mesh *mesh, Count cell, int facet, Index vertex[4]);

static inline Index whole_across(const Mesh *mesh, Count cell, int facet) {
    return mesh->whole ? mesh->whole->across[cell * mesh->whole->facet_width + facet]
                       : mesh->across[cell * (mesh->dim + 1) + facet];
}

/* Whether two vertices of one sample are joined by an edge of a cell, and not just a diagonal. */
bool mesh_has_edge(const Mesh *mesh, Index a, Index b);

static inline Count sample_owner(const Mesh *mesh, Count sample) {
    return mesh->whole ? mesh->whole->owner[sample] : sample;
}

/* If so, only its edges from corner 0 are edges of the cell, and only the angles at that corner, or
 * about those edges, are the cell's. Its side 0 lies inside the cell. */
static inline bool sample_is_corner(const Mesh *mesh, Count sample) {
    return mesh->whole && mesh->whole->kind[mesh->whole->owner_shape[sample]].is_corner;
}

/* The facet of its owner that a side of the sample lies in, whether it covers it or not; or -1. */
static inline int sample_facet(const Mesh *mesh, Count sample, int side) {
    const WholeCells *whole = mesh->whole;
    return whole ? whole->kind[whole->owner_shape[sample]]
                       .facet[sample - whole->first[whole->owner[sample]]][side]
                 : side;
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

/* Splits a quadrilateral into the two triangles that cover it, facing as it does. */
static inline void quadrilateral_cover(const Index corner[4], Index triangle[2][3]) {
    int least = 0;
    for (int i = 1; i < 4; i++) {
        least = corner[i] < corner[least] ? i : least;
    }
    for (int half = 0; half < 2; half++) {
        triangle[half][0] = corner[least];
        triangle[half][1] = corner[(least + half + 1) % 4];
        triangle[half][2] = corner[(least + half + 2) % 4];
    }
}
