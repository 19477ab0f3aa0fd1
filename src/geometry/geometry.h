/* Where each vertex may go: the corners, curves and surfaces of the domain, and the ties
 * between vertices. This is what the numerics see; geometry/build.h makes it. Every array of
 * positions is [mesh vertex][space]. */
#pragma once

#include "base/status.h"
#include "mesh/mesh.h"

typedef struct Geometry Geometry; /* Threads may share one. */

/* A vertex that keeps its place on an edge or a face of which it is no corner. */
typedef struct {
    Index vertex;
    int count; /* Of its parents. */
    Index parent[4];
    double weight[4];
} Hanging;

/* The bound vertices: those not free in every direction. On a curve or surface, all are bound. */
typedef struct {
    Count count;
    const Index *vertex;    /* [bound], ascending */
    const uint8_t *freedom; /* [bound]: the number of directions it may move in */
    const Index *slot;      /* [mesh vertex]: its place in this list, or -1 */
    bool curved;            /* Some vertex slides on a shape that is not straight or flat. */

    /* Classes of periodic or coincident vertices. A member moves by its rotation times the move of
     * the class's first member. All members are bound, even inside the domain, and have the same
     * freedom. */
    Count class_count;
    const Index *class_start; /* [class_count + 1] */
    const Index *member;      /* mesh vertices */
    const Matrix *rotation;   /* [member] */

    /* Hanging nodes, each after any that it hangs on. They and their parents are bound. A node goes
     * where its parents take it, whatever its own freedom. */
    Count hanging_count;
    const Hanging *hanging;
} Constraints;

const Constraints *geometry_constraints(const Geometry *geometry);

/* Makes v, [mesh vertex][space], the nearest move that is allowed: along the `tangents` that
 * geometry_tangents gave, and with every tie kept. The projection is orthogonal, so it serves for
 * forces too. */
void constraints_project(const Constraints *bound, int space, const double *tangents, double *v);

/* Gives each hanging node the mean of its parents' entries of v, by its weights. */
void constraints_follow(const Constraints *bound, int space, double *v);

/* A bound vertex has a foot: the piece of its curve or surface that it stands on. Searches start
 * there, so a vertex never jumps to another sheet that passes near. feet is [bound]. A
 * vertex that is carried far may borrow the foot of one near its goal on its own curve or
 * surface: see geometry_shares_feet. */
void geometry_home(const Geometry *geometry, Index *feet); /* for the geometry's own positions */

/* Whether the foot of bound vertex `from` can serve bound vertex `to`: both slide on one patch. */
bool geometry_shares_feet(const Geometry *geometry, Count from, Count to);

/* Puts each bound vertex of x on its own curve or surface, walking from the foot in `feet`, which
 * is updated. Fixed vertices return to their exact place, and every tie is made to
 * hold. A vertex that is where it began stays there, bit for bit. */
void geometry_project(const Geometry *geometry, double *x, Index *feet);

/* The same for the vertices whose entry of marks[mesh vertex] is not 0, and for all hanging nodes.
 * The marks have been spread. */
void geometry_project_marked(const Geometry *geometry, double *x, Index *feet,
                             const uint8_t *marks);

/* Raises marks[mesh vertex] so that partners have the same, and no parent has less than a node that
 * hangs on it. */
void geometry_spread_marks(const Geometry *geometry, uint8_t *marks);

/* A vertex of x that has come apart from a partner, or from its place on its parents; or -1. */
Index geometry_broken_tie(const Geometry *geometry, const double *x);

/* The projector on each bound vertex's tangent space, [bound][sym_size(space)]; 0 when fixed. */
void geometry_tangents(const Geometry *geometry, const double *x, const Index *feet,
                       double *projectors);

/* Finds the cells of a curve or surface mesh that have turned over against the shape, which the
 * energy cannot see. Sets flipped[cell] = 1 for each (unless NULL) and returns how many. A cell
 * that was not flipped in the input counts; a bulk mesh gives 0. */
Count geometry_flipped(const Geometry *geometry, const double *x, const Index *feet,
                       uint8_t *flipped);

/* Counts the whole cells of x that are folded, flat or turned over, and sets unsound[cell] to 0
 * or 1. `precision` is that of simplex_is_sound. */
Count geometry_unsound_cells(const Geometry *geometry, const double *x, const Index *feet,
                             double precision, uint8_t *unsound);

/* For a curve or surface mesh: the shape operator at each vertex as a tensor of the embedding
 * space, [mesh vertex][sym_size(space)], in working units and of either sign; |trace| / dim is the
 * mean curvature. A continuous function of the place on the shape, and zero for a bulk mesh. */
void geometry_curvature(const Geometry *geometry, const double *x, const Index *feet,
                        double *shape);

/* The greatest distance of a bound vertex from the input's own facets, in working units. */
double geometry_drift(const Geometry *geometry, const double *x, const Index *feet);

#define TOLERANCE_AUTO (-1.0)

/* How far the job lets the wall at a vertex end from the input's: a length in working units,
 * TOLERANCE_AUTO, or INFINITY. */
double geometry_tolerance(const Geometry *geometry, Count vertex);

/* The same bound vertices, features and classes on other positions of the same mesh, such as a
 * computational domain's; shapes come from those positions alone. `x` and the original must
 * outlive it. */
Geometry *geometry_on(const Geometry *geometry, const double *x);

void geometry_free(Geometry *geometry);
