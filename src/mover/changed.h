/* The mesh of a mover whose cells have changed. It stands on the first level's geometry, so its
 * walls are still measured against the input's. */
#pragma once

#include "model/rewire.h"
#include "mover/level.h"
#include "reconnect/reconnect.h"

typedef struct {
    /* It borrows the first level's geometry, coordinates, feet and entries. Its mesh.x is where the
     * vertices stood when it was made. Its reference is regular cells. */
    Level level;
    Rewired rewired; /* Against the first level's model. */
    Reconnected made;
} Changed;

/* Takes over `made`, whose cells belong with the positions x. `region` is that of the
 * first level's samples. */
Changed *changed_create(const Level *first, const Index *region, Reconnected made, const double *x);
void changed_free(Changed *changed);

/* False when its elements have come out just as the first model has them. */
bool changed_differs(const Changed *changed, const Model *first);
