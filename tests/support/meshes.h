/* Small connected meshes with positive cells. Release each with mesh_free. The boxes are [0, 1]^d,
 * and so have unit measure; the sphere has unit radius. `jitter` shakes each coordinate by up to
 * that much of a cell, keeping the boundary's shape and folding nothing. */
#pragma once

#include "mesh/lattice.h"

Mesh test_mesh(LatticeKind kind, Count n, double jitter, uint64_t seed);

/* The same with one fixed seed. */
Mesh test_interval(Count n, double jitter);   /* n cells */
Mesh test_square(Count n, double jitter);     /* 2 n^2 */
Mesh test_crisscross(Count n, double jitter); /* 4 n^2 */
Mesh test_cube(Count n, double jitter);       /* 6 n^3 */
Mesh test_icosphere(Count n, double jitter);  /* 20 n^2 */

/* The interval, the square or the cube. */
Mesh test_box(int dim, Count n, double jitter);

/* A connected mesh with copies of these arrays. */
Mesh test_mesh_from(int dim, int space, Count vertex_count, const double *x, Count cell_count,
                    const Index *cells);

/* The number of cells of a bulk mesh that are flat or folded when its vertices stand at x. */
Count test_folds(const Mesh *mesh, const double *x);
