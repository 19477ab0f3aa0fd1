/* Sums over the cells round each vertex. Each is taken in the cells' order, however the vertices
 * are shared among threads, and nothing is stored for a cell. */
#pragma once

#include "mesh/mesh.h"

/* sum is [vertex]: of the cells' measures at x. */
void star_sum_measures(const Mesh *mesh, const double *x, double *sum);

/* m and sum are [vertex][sym_size(space)]: of each cell's measure times its mean of m. */
void star_sum_tensors(const Mesh *mesh, const double *x, const double *m, double *sum);

/* sum is [vertex][sym_size(space)]: of F F', where F maps the perfect cell with unit edges to each
 * cell. */
void star_sum_shapes(const Mesh *mesh, const double *x, double *sum);
