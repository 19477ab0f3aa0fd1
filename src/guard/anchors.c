#include "guard/anchors.h"

#include <stdlib.h>

/* Each vertex offers its anchor to its neighbours, until none finds a nearer one. */
Index *anchors_find(const Mesh *mesh, const double *z, Count count, const Index *seeds) {
    const Count n = mesh->vertex_count;
    const int space = mesh->space;
    Index *anchor = NEW(Index, n);
    double *distance = NEW(double, n);
    bool *queued = NEW(bool, n);
    Index *queue = NEW(Index, n); /* A ring. */
    for (Count v = 0; v < n; v++) {
        anchor[v] = -1;
        distance[v] = INFINITY;
    }
    for (Index i = 0; i < count; i++) {
        anchor[seeds[i]] = i;
        distance[seeds[i]] = 0;
    }
    COPY(queue, seeds, count);
    for (Count head = 0, tail = count; head < tail; head++) {
        const Index v = queue[head % n];
        const double *place = z + (Count)seeds[anchor[v]] * space;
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
    return anchor;
}
