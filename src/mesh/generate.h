/* Structured meshes to start from. */
#pragma once

#include "base/status.h"
#include "element/shape.h"
#include "mesh/lattice.h"

typedef struct {
    LatticeKind kind;
    Count n;
    double jitter; /* Each coordinate moves by up to this much of a cell, before the map. */
    uint64_t seed;
    const char *map; /* "X", "X;Y" or "X;Y;Z", in x, y and z; NULL for none. */
} GenerateOptions;

enum { GENERATE_SIDES = 6 };

/* Cells are positive where they fill a line, the xy plane or space, and facets face outward. */
typedef struct {
    int dim;   /* Of a cell. */
    int space; /* Coordinates from this one on are zero. */
    Shape shape;
    Count vertex_count, cell_count, facet_count;
    double *x;     /* [vertex][3] */
    Index *cells;  /* [cell][corner] */
    Index *facets; /* [facet][corner], side by side */

    /* Side s has the facets from side_start[s] to side_start[s + 1]. One that the map has welded
     * to another, or drawn together into a point, has none. */
    int side_count;
    Count side_start[GENERATE_SIDES + 1];
    const char *side_name[GENERATE_SIDES];
    Pool pool;
} Generated;

/* STATUS_USAGE, with the names that there are, for an unknown one. */
Status generate_kind(const char *name, LatticeKind *kind, Log *log);

/* A failure is STATUS_USAGE. Release the result after a failure too. */
Status generate(const GenerateOptions *options, Generated *generated, Log *log);
void generated_free(Generated *generated);
