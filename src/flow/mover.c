#include "flow/mover.h"

#include "base/parallel.h"
#include "flow/anchors.h"
#include "linear/vector.h"
#include "mesh/soundness.h"

#include <stdlib.h>

/* A wall vertex carries what lies within this many times its own correction. */
static const double reach = 8;

Mover mover_create(const Mesh *mesh, const Geometry *geometry, const double *z) {
    const Constraints *constraints = geometry_constraints(geometry);
    Mover mover = {.mesh = mesh, .geometry = geometry};
    if (constraints->curved && mesh->dim == mesh->space) {
        mover.anchor = anchors_find(mesh, z, constraints->count, constraints->vertex);
        mover.before = NEW(double, constraints->count * mesh->space);
    }
    return mover;
}

void mover_free(Mover *mover) {
    free(mover->anchor);
    free(mover->before);
    *mover = (Mover){0};
}

static void carry_layers(const Mover *mover, const Constraints *constraints, double *z) {
    const int space = mover->mesh->space;
    PARALLEL_FOR(mover->mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mover->mesh->vertex_count; v++) {
        const Count b = mover->anchor[v];
        if (b < 0 || constraints->slot[v] >= 0) {
            continue;
        }
        const double *before = mover->before + b * space;
        const double *after = z + (Count)constraints->vertex[b] * space;
        const double range = reach * small_distance(space, before, after);
        const double distance = small_distance(space, before, z + v * space);
        for (int k = 0; k < space && distance < range; k++) {
            z[v * space + k] += (1 - distance / range) * (after[k] - before[k]);
        }
    }
}

void mover_settle(Mover *mover, double *z, Index *feet) {
    const Constraints *constraints = geometry_constraints(mover->geometry);
    const Count space = mover->mesh->space;
    for (Count b = 0; mover->anchor && b < constraints->count; b++) {
        COPY(mover->before + b * space, z + constraints->vertex[b] * space, space);
    }
    geometry_project(mover->geometry, z, feet);
    if (mover->anchor) {
        carry_layers(mover, constraints, z);
    }
}

void mover_step(Mover *mover, const double *from, const Index *from_feet, double fraction,
                const double *step, double *z, Index *feet) {
    vector_add(mover->mesh->vertex_count * mover->mesh->space, from, fraction, step, z);
    COPY(feet, from_feet, geometry_constraints(mover->geometry)->count);
    mover_settle(mover, z, feet);
}

bool mover_folds(const Mover *mover, const double *z, const Index *feet) {
    const Mesh *mesh = mover->mesh;
    return mesh->dim == mesh->space ? mesh_unsound_cells(mesh, z, 0, NULL) > 0
                                    : geometry_flipped(mover->geometry, z, feet, NULL) > 0;
}
