/* The regions of a bulk mesh, which are its cells by label, and the walls that part them. */
#pragma once

#include "geometry/geometry.h"
#include "geometry/marks.h"
#include "geometry/pieces.h"

typedef struct {
    Count count;           /* 0 when there is only one. */
    const double *measure; /* [region], in the input. */
    /* [piece of the walls][2]: the region in front of it and that behind, or -1. The front is to
     * the left of a segment, and where a triangle is seen to run anticlockwise. */
    const Index *beside;
} Regions;

Regions regions_find(const Mesh *mesh, const Marks *marks, const Pieces *walls, Pool *pool);

/* Those of a geometry with curved walls; otherwise none. */
const Regions *geometry_regions(const Geometry *geometry);
