/* Finds the pieces that the job's exact surfaces describe. */
#pragma once

#include "geometry/exact.h"
#include "mesh/mesh.h"

/* What the job says of one surface. */
typedef struct {
    const char *place;
    const bool *chosen; /* [vertex], or NULL for all. */
    bool if_on;         /* Passes over the pieces that are off it, which are otherwise an error. */
    bool used;
} SurfaceClaim;

typedef struct {
    const Mesh *mesh;
    Exact exact;
    SurfaceClaim *claims; /* [exact.count]; a later one wins. */
} Surfaces;

/* Fills pieces->surfaces, and cuts the pieces apart where that changes. */
Status surfaces_assign(Surfaces *surfaces, Pieces *pieces, const Points *points, Pool *pool,
                       Log *log);

/* Fails when some surface has been given to no piece. */
Status surfaces_check(const Surfaces *surfaces, Log *log);
