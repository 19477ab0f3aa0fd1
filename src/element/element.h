/* The shape functions of a kind of cell, which are Gmsh's. A cell is the image of the reference
 * cell under x(r) = sum_n N_n(r) x_n. An element is made once, and then shared by all threads. */
#pragma once

#include "base/lanes.h"
#include "base/memory.h"
#include "base/small.h"
#include "element/kind.h"

typedef struct {
    Kind kind;
    int dim, node_count;
    int lattice[MAX_NODES][3];

    /* N_n = sum_m coefficients[m][n] times the monomial with powers[m]. */
    int powers[MAX_NODES][3];
    const double *coefficients;

    /* For element/bounds.h: det J is a polynomial of these degrees on the cube. */
    int degree[3];
    Count grid_count;
    const Lanes *grid_gradients; /* [batch][node][dim], at degree + 1 points along each axis. */
    const double *to_bezier[3];  /* [coefficient][point] along each axis. */
} Element;

const Element *element_create(Kind kind, Pool *pool);

/* Fills values[node] and gradients[node][dim] at a reference point; either may be NULL. A pyramid
 * has no one gradient at its apex, and gives the limit along its axis. */
void element_basis(const Element *element, const double reference[3], double *values,
                   double *gradients);

/* J = dx/dr, [space][dim], from the nodes x[node][space] and the gradients at a point. */
INLINE Matrix element_jacobian(int dim, int space, int node_count, const double *gradients,
                               const double *x) {
    Matrix jacobian = {{{0}}};
    /* The gradients sum to zero. Differences keep the digits of a small cell far from the origin.
     */
    for (int n = 1; n < node_count; n++) {
        FOR_SMALL (k, space) {
            const double offset = x[n * space + k] - x[k];
            FOR_SMALL (j, dim) {
                jacobian.at[k][j] += offset * gradients[n * dim + j];
            }
        }
    }
    return jacobian;
}

/* Copies a cell's nodes from the mesh's points to x[node][space]. */
INLINE void element_gather(int space, int node_count, const Index *nodes, const double *points,
                           double *x) {
    for (int n = 0; n < node_count; n++) {
        FOR_SMALL (k, space) {
            x[n * space + k] = points[(Count)nodes[n] * space + k];
        }
    }
}
