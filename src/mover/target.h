/* What is wanted of cells that may change. A reference mesh asks for each cell by name, so with
 * other cells only its grading is left: the metric N in which its cells are regular and of one
 * size. The wanted cells are regular and of one size in the target T = M^(1/2) N M^(1/2).
 *
 * A grading is -log(N) / 2 at each vertex, [vertex][sym_size(space)], as in metric/implied.h. */
#pragma once

#include "mover/level.h"

/* The level's own, or else that of its reference. Release with free. */
double *grading_of_reference(const Level *level);

/* The same, but a vertex that has cells which may change takes it from those alone: the thin cells
 * of a layer are no model for their neighbours. `held` is [vertex]. */
double *grading_beside_layers(const Level *level, const bool *held);

/* Interpolates a grading that is given on the mesh at `from` at the places `to`, where the same
 * vertices now stand. Walks are short if `order`, which may be NULL, lists them by place. Release
 * with free. */
double *grading_at(const Mesh *mesh, const double *from, const double *grading, const double *to,
                   const Index *order);

/* `target` may be m. */
void target_of(const Mesh *mesh, const double *m, const double *grading, double *target);
