/* Sorts the vertices into those inside the domain, on its surfaces, on its curves, and at its
 * corners. The surfaces' borders and creases are the curves, and the curves' are the corners. */
#pragma once

#include "geometry/marks.h"
#include "geometry/surfaces.h"
#include "geometry/ties.h"

typedef struct {
    Pieces pieces[3];          /* By dimension: 1 and 2. */
    const Index *piece_sample; /* See strata_sample. */
    uint8_t *stratum;          /* [vertex]: the dimension of the feature that it lies inside. */
    bool *held;                /* [vertex]: the file says that it must not move. */
    const bool *in_fold; /* [vertex]: it is a corner of a piece that has turned over; or NULL. */
} Strata;

/* The pieces of a curve or surface mesh are its cells, or the samples that cover them. */
static inline Count strata_sample(const Strata *strata, Count piece) {
    return strata->piece_sample ? strata->piece_sample[piece] : piece;
}

/* `angle` is in radians. */
Status strata_find(const Mesh *mesh, const Points *points, const Marks *marks, const Ties *ties,
                   Surfaces *surfaces, double angle, Strata *strata, Pool *pool, Log *log);
