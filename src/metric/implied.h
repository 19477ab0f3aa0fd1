/* The metric N that the reference mesh implies: the one in which its cells are regular and of one
 * size. A metric multiplies the reference's grading, so the derivatives of u are measured in N, or
 * else a part that is fine already would be refined again.
 *
 * N^(-1/2) = h S, where h is the size of the reference cells round a vertex, over the geometric
 * mean of all those sizes, and S is their shape, with det S = 1. A vertex takes its N with it, as
 * its cells do their reference cells. */
#pragma once

#include "metric/build.h"
#include "metric/sites.h"

/* log(h S) at the vertices of the reference's mesh, or of the sites', as a tensor array. Release
 * with free. */
double *implied_of_reference(const MetricReference *reference);
double *implied_logarithm(const MetricReference *reference, const Sites *sites);

/* Turns each vertex's tensor as its edges turn between two sets of coordinates. */
void implied_turn(const Mesh *mesh, const double *from, const double *to, double *logarithm);

/* The vertices' N, in their tangent spaces. The arrays are by blocks of LANES vertices. */
typedef struct {
    const double *logarithm; /* Kept on a curve or surface, whose tangent spaces turn. */
    Lanes *log_size;         /* [block] */
    Lanes *shape;            /* [block][sym_size(dim)] */
    Lanes *mild_shape;       /* Likewise, with its aspect ratio bounded; often `shape` itself. */
    /* 1 for an even reference, and near 0 for a strongly graded one: the geometric mean of h over
     * the size of a cell of the mean volume. */
    double evenness;
} Implied;

/* The sites' pool owns it. */
Implied *implied_create(const MetricReference *reference, Sites *sites);

/* Call when the sites have moved. */
void implied_move(Implied *implied, Sites *sites);

/* The mean density to aim for, where an even reference would have `density`. A graded reference has
 * spent most of its vertices already, and a far field would give up its own without end. */
double implied_density(const Implied *implied, double density);

/* Replaces each tangential tensor D by h^power S D S. */
void implied_whiten(const Implied *implied, const Sites *sites, double power, double *m);

/* Turns each tangential B, a metric of the space in which the reference cells are regular, into the
 * M that asks for the same cells of the reference as it is. They are unit in T = S^-1 B S^-1, and
 * M = F^-2, where the symmetric F with F T F = S^-2 stretches a cell without turning it.
 * M then gains a small multiple of I, which bounds the stretch that it asks for. */
void implied_relate(const Implied *implied, const Sites *sites, double *m);
