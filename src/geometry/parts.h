/* What a Geometry is made of; for this folder alone. */
#pragma once

#include "geometry/geometry.h"
#include "geometry/periodic.h"
#include "geometry/regions.h"
#include "geometry/spline.h"
#include "geometry/strata.h"
#include "geometry/ties.h"

struct Geometry {
    const Mesh *mesh;
    Points home;
    double *own_x; /* home.x, unless that is borrowed. */
    Strata strata;
    Exact exact;
    Spline spline[3];  /* By dimension: 1 and 2. */
    Periodic periodic; /* The coincident vertices are its last link. */
    Ties ties;
    Vec (*hanging_rest)[2]; /* [hanging node]: where it and the mean of its parents began. */

    double feature_angle;    /* Radians. */
    double tolerance;        /* See geometry_tolerance. */
    double *ruled_tolerance; /* [vertex]: 0 where no rule states one; NULL when none does. */

    Constraints constraints;
    uint8_t *freedom;       /* constraints.freedom */
    const Index *home_foot; /* [bound]: a piece of the vertex's stratum; see foot_dim. */
    const Index *movers;
    Regions regions;
    const uint8_t *flipped_at_home; /* [cell], or NULL when none is. */

    bool carrying, extended; /* During a motion: see geometry_carry and geometry_extend. */
    Spline unextended[3];

    Pool pool, shape_pool; /* The second holds all that geometry_refit replaces. */
};

static inline bool geometry_is_bulk(const Geometry *geometry) {
    return geometry->mesh->dim == geometry->mesh->space;
}

/* The dimension of the piece that is a vertex's foot, or 0 when it has none. A corner of a curve or
 * surface mesh stands on one of its cells. */
static inline int foot_dim(const Geometry *geometry, Count vertex) {
    const int stratum = geometry->strata.stratum[vertex];
    if (geometry_is_bulk(geometry)) {
        return stratum < geometry->mesh->dim ? stratum : 0;
    }
    return stratum > 0 ? stratum : geometry->mesh->dim;
}

/* In reconcile.c. `maps` are those of the periodic links. Lists the hanging nodes too. */
void geometry_reconcile(Geometry *geometry, const Matrix *maps);

/* In rims.c. The first is [patch]: whether a vertex slides on it; release it with free. The second
 * tells whether a mover stands beyond the border of a bent wall. */
bool *geometry_sliding_patches(const Geometry *geometry, int dim);
bool geometry_rim_is_past_an_end(const Geometry *geometry);

/* The point of x that a hanging node's weights give. */
static inline Vec hanging_place(const Hanging *node, int space, const double *x) {
    Vec place = {0, 0, 0};
    for (int i = 0; i < node->count; i++) {
        place = vec_step(place, node->weight[i], vec_load(space, x, node->parent[i]));
    }
    return place;
}

/* home.x, to be changed. It is borrowed until the first call. */
double *geometry_own_home(Geometry *geometry);
