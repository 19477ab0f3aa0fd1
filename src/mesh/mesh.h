/* The working mesh: flat arrays of distinct simplices, every vertex in use. A quadrilateral,
 * pyramid, prism or hexahedron is there as the simplices at its corners: see mesh/whole.h. */
#pragma once

#include "base/memory.h"
#include "base/small.h"

enum { ACROSS_BOUNDARY = -1, ACROSS_MANY = -2 };

typedef struct WholeCells WholeCells;

typedef struct {
    int dim;   /* Of a cell: 1, 2 or 3. */
    int space; /* Of a point: dim to 3. Above dim, the mesh is a curve or a surface. */
    Count vertex_count, cell_count;
    Index *cells; /* [cell][dim + 1]; det E > 0 where dim == space and the mesh is not tangled. */
    double *x;    /* [vertex][space]: the input. Moved positions are arrays of their own. */

    /* Made by mesh_connect. */
    Index *across;            /* [cell][corner]: the cell beyond the facet opposite the corner. */
    Index *star_start, *star; /* The cells round each vertex, ascending. */
    Index *ring_start, *ring; /* Each vertex and its neighbours, ascending: a matrix pattern. */

    /* For messages: the place of each vertex and cell in the file, and the numbers that the file
     * gives to its places. NULL means in order: places from 0, numbers from 1. */
    const Index *vertex_place, *cell_place;
    const int64_t *vertex_number, *cell_number;

    const WholeCells *whole; /* NULL when every cell is a simplex. */
    bool far_hints;          /* Points will be located in it from hints that may be anywhere. */
    Pool pool;
} Mesh;

void mesh_connect(Mesh *mesh);
void mesh_free(Mesh *mesh);

/* Whether the vertex is on a facet of just one cell. */
bool mesh_on_boundary(const Mesh *mesh, Count vertex);

static inline int64_t mesh_vertex_number(const Mesh *mesh, Count vertex) {
    const Count place = mesh->vertex_place ? mesh->vertex_place[vertex] : vertex;
    return mesh->vertex_number ? mesh->vertex_number[place] : place + 1;
}

static inline int64_t mesh_cell_number(const Mesh *mesh, Count cell) {
    const Count place = mesh->cell_place ? mesh->cell_place[cell] : cell;
    return mesh->cell_number ? mesh->cell_number[place] : place + 1;
}

/* The edge matrix E of the simplex `corner`: column j is x[corner[j + 1]] - x[corner[0]]. */
INLINE Matrix simplex_edges(int dim, int space, const double *x, const Index *corner) {
    Matrix e = {{{0}}};
    FOR_SMALL (j, dim) {
        FOR_SMALL (k, space) {
            e.at[k][j] = x[(Count)corner[j + 1] * space + k] - x[(Count)corner[0] * space + k];
        }
    }
    return e;
}

/* The direction of a line or the normal of a triangle, dim! times as long as its measure. */
INLINE void simplex_facing(int dim, int space, const double *x, const Index *corner,
                           double facing[3]) {
    const Matrix e = simplex_edges(dim, space, x, corner);
    const double first[3] = {e.at[0][0], e.at[1][0], e.at[2][0]};
    const double second[3] = {e.at[0][1], e.at[1][1], e.at[2][1]};
    if (dim == 1) {
        COPY(facing, first, 3);
    } else {
        small_cross(first, second, facing);
    }
}

/* Length, area or volume; signed where dim == space. */
INLINE double simplex_measure(int dim, int space, const double *x, const Index *corner) {
    if (dim == space) {
        const Matrix e = simplex_edges(dim, space, x, corner);
        return matrix_det(dim, &e) / factorial(dim);
    }
    double facing[3];
    simplex_facing(dim, space, x, corner, facing);
    return sqrt(small_dot(3, facing, facing)) / factorial(dim);
}

/* Runs CALL(dim, space) with the two as constants, so that an INLINE core is specialised. */
#define MESH_SPECIALISE(mesh, CALL)                                                                \
    do {                                                                                           \
        switch ((mesh)->dim * 4 + (mesh)->space) {                                                 \
        case 1 * 4 + 1:                                                                            \
            CALL(1, 1);                                                                            \
            break;                                                                                 \
        case 1 * 4 + 2:                                                                            \
            CALL(1, 2);                                                                            \
            break;                                                                                 \
        case 1 * 4 + 3:                                                                            \
            CALL(1, 3);                                                                            \
            break;                                                                                 \
        case 2 * 4 + 2:                                                                            \
            CALL(2, 2);                                                                            \
            break;                                                                                 \
        case 2 * 4 + 3:                                                                            \
            CALL(2, 3);                                                                            \
            break;                                                                                 \
        default:                                                                                   \
            CALL(3, 3);                                                                            \
            break;                                                                                 \
        }                                                                                          \
    } while (0)
