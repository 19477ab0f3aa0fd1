/* Makes a Geometry from the cells, the file's marks and the job's `boundary` and `surface`. */
#pragma once

#include "expr/expr.h"
#include "geometry/geometry.h"
#include "geometry/marks.h"

/* A rule that gives only a tolerance states no mode. */
typedef enum { BOUNDARY_SLIDE, BOUNDARY_FIXED, BOUNDARY_MOVE, BOUNDARY_UNSTATED } BoundaryMode;
typedef enum { BOUNDARY_SMOOTH, BOUNDARY_FACETS } BoundaryShape;

/* A rule applies to the vertices that pass every selector it has, and it has at least one. */
typedef struct {
    const char *place; /* "FILE:LINE", for messages; may be NULL. */

    /* Selectors. A group is given as the job wrote it: a name, or else a tag in decimal. */
    const char *const *groups;
    Count group_count;
    int dim;           /* Narrows `groups` to one dimension; -1 for any. */
    int near_count;    /* The number of coordinates in `near`; 0 for no such selector. */
    double near[3];    /* World coordinates; those not given are 0. */
    const Expr *where; /* Selects where it is not zero; may be NULL. */

    BoundaryMode mode;
    const Expr *surface; /* The exact shape, as its zero set; may be NULL. */
    double tolerance;    /* As in BoundaryOptions; 0 when it is not stated. */

    /* For BOUNDARY_MOVE: the world components, in the input's x, y and z. The count is 0 when the
     * displacement is a field, which the job keeps beside the rule. */
    int displacement_count;
    const Expr *displacement[3];
} BoundaryRule;

typedef struct {
    BoundaryMode mode;    /* `default`: slide or fixed. */
    double feature_angle; /* Degrees. */
    BoundaryShape shape;  /* `geometry` */
    double tolerance;     /* A length in the file's units, TOLERANCE_AUTO, or INFINITY for none. */
    const BoundaryRule *rules; /* A later rule wins. */
    Count rule_count;
    const Expr *surface;       /* The top-level `surface`; may be NULL. */
    const char *surface_place; /* "FILE:LINE"; may be NULL. */
} BoundaryOptions;

static inline BoundaryOptions boundary_default(void) {
    return (BoundaryOptions){.mode = BOUNDARY_SLIDE,
                             .feature_angle = 40,
                             .shape = BOUNDARY_SMOOTH,
                             .tolerance = TOLERANCE_AUTO};
}

/* The mesh is connected; its interior cells may be folded. The mesh, with its x unchanged, and the
 * expressions must outlive the geometry, which keeps its own copy of what it needs of the marks,
 * the frame and the options. A rule that matches nothing, or a surface that its vertices do not lie
 * on, is STATUS_USAGE. Vertices under a `move` rule are fixed: motion/motion.h carries them. */
Status geometry_build(const Mesh *mesh, const Frame *frame, const Marks *marks,
                      const BoundaryOptions *options, Geometry **geometry, Log *log);

/* [mesh vertex]: the `move` rule that carries the vertex, or -1. NULL when no rule is a `move`. */
const Index *geometry_movers(const Geometry *geometry);

/* Fixes the movers where x has them. */
void geometry_carry(Geometry *geometry, const double *x);

/* Whether a wall or surface of the input has folded over, and whether a vertex is in such a fold.
 */
bool geometry_has_folds(const Geometry *geometry);
bool geometry_in_fold(const Geometry *geometry, Count vertex);

/* Fits the shapes to x, which has no fold, and makes it their home. The features stay. */
void geometry_refit(Geometry *geometry, const double *x, Index *feet);

/* Once they have arrived: a curve or surface mesh has a new shape, and so has a wall that they have
 * drawn out. It is fitted to x. */
void geometry_arrive(Geometry *geometry, const double *x, Index *feet);
