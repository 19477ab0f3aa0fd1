/* Keeps the present walls near the input's while their facets change. Each wall vertex of the input
 * is listed under a present facet that is within its tolerance, so a change has only its own
 * facets' lists to look at. On a surface mesh the facets are the cells, and have their numbers. */
#pragma once

#include "reconnect/complex.h"
#include "reconnect/facets.h"

typedef struct {
    Index vertex[3]; /* Facing as the input's pieces do. */
    Index foot;      /* The input's piece under its centre. */
    Index covered;   /* The first of the input's vertices that it answers for, or -1. */
    double sag;      /* The distance of its centre from the shape. */
    double cosine;   /* Of the angle between it and the shape there. */
} WallFacet;

typedef struct {
    Index next;      /* In the same facet's list. */
    Index heir;      /* Its place among the facets of the last walls_admit. */
    double distance; /* From the present walls when the turns began. */
} Covered;

typedef struct {
    int dim; /* Of a facet. */
    const Geometry *geometry;
    const Pieces *pieces;
    const double *tolerance; /* [vertex], or NULL for none. */
    Count capacity;
    WallFacet *facets; /* [capacity] */
    Covered *covered;  /* [vertex] */
    Pool pool;
} Walls;

/* The complex has those facets, wherever their vertices now stand. */
Walls walls_create(const Complex *complex, const Geometry *geometry, const Facets *facets,
                   const double *tolerance);
void walls_free(Walls *walls);

/* The least tolerance at the corners of an input piece of that dimension. */
double walls_tolerance(const Walls *walls, int dim, Index piece);

/* Facets that are to give way to others. */
typedef struct {
    int old_count, new_count;
    Index old[MAX_CAVITY];
    WallFacet fresh[MAX_CAVITY]; /* With their vertices, and a foot to start from. */
} WallChange;

/* Whether the fresh facets keep the input's vertices within their tolerances, and follow the shape.
 * In each respect they may also be as bad as the old ones. Completes them. */
bool walls_admit(Walls *walls, const Complex *complex, WallChange *change);

/* Makes the change that was last admitted. The fresh facets take the given numbers. */
void walls_commit(Walls *walls, Journal *journal, WallChange *change, const Index *numbers);
