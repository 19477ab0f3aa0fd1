#include "flow/mover.h"

#include "base/parallel.h"
#include "linear/vector.h"

#include <stdlib.h>

/* A wall vertex carries what lies within this many times its own correction. */
static const double reach = 8;

/* Each vertex offers its anchor to its neighbours, until none finds a nearer one. */
static void find_anchors(const Mesh *mesh, const Constraints *constraints, const double *z,
                         Index *anchor) {
    const Count n = mesh->vertex_count;
    const int space = mesh->space;
    double *distance = NEW(double, n);
    bool *queued = NEW(bool, n);
    Index *queue = NEW(Index, n); /* A ring. */
    for (Count v = 0; v < n; v++) {
        anchor[v] = constraints->slot[v];
        distance[v] = anchor[v] < 0 ? INFINITY : 0;
    }
    COPY(queue, constraints->vertex, constraints->count);
    for (Count head = 0, tail = constraints->count; head < tail; head++) {
        const Index v = queue[head % n];
        const double *place = z + (Count)constraints->vertex[anchor[v]] * space;
        queued[v] = false;
        for (Count k = mesh->ring_start[v]; k < mesh->ring_start[v + 1]; k++) {
            const Count other = mesh->ring[k];
            if (anchor[other] == anchor[v]) {
                continue;
            }
            const double offered = small_distance(space, place, z + other * space);
            if (offered < 0.9973 * distance[other]) { /* No tie hangs on round-off. */
                distance[other] = offered;
                anchor[other] = anchor[v];
                if (!queued[other]) {
                    queued[other] = true;
                    queue[tail++ % n] = (Index)other;
                }
            }
        }
    }
    free(distance);
    free(queued);
    free(queue);
}

Mover mover_create(const Mesh *mesh, const Geometry *geometry, const double *z) {
    const Constraints *constraints = geometry_constraints(geometry);
    Mover mover = {.mesh = mesh, .geometry = geometry};
    if (constraints->curved && mesh->dim == mesh->space) {
        mover.anchor = NEW(Index, mesh->vertex_count);
        mover.before = NEW(double, constraints->count * mesh->space);
        find_anchors(mesh, constraints, z, mover.anchor);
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
