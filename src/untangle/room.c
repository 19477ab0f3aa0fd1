#include "untangle/room.h"

#include "mesh/soundness.h"

#include <stdlib.h>

/* How far a folded cell's corner lies beyond the opposite facet, roughly. */
static double fold_depth(const Mesh *mesh, const double *x, Count cell) {
    const Index *corner = mesh->cells + cell * (mesh->dim + 1);
    double longest = 0;
    for (int j = 1; j <= mesh->dim; j++) {
        longest = real_max(longest, small_distance(mesh->space, x + (Count)corner[0] * mesh->space,
                                                   x + (Count)corner[j] * mesh->space));
    }
    const double det = mesh_cell_measure(mesh, x, cell) * factorial(mesh->dim);
    return det < 0 ? -det / pow(longest, mesh->dim - 1) : 0;
}

void room_mark(const Mesh *mesh, const double *x, const uint8_t *unsound, double depths,
               uint8_t *marked) {
    const Count count = mesh->vertex_count;
    double *reach = NEW(double, count);
    for (Count c = 0; c < mesh->cell_count; c++) {
        for (int j = 0; unsound[c] && j <= mesh->dim; j++) {
            const Index v = mesh->cells[c * (mesh->dim + 1) + j];
            reach[v] = real_max(reach[v], depths * fold_depth(mesh, x, c));
        }
    }
    Index *queue = NEW(Index, count);
    Count end = 0;
    for (Index v = 0; v < count; v++) {
        if (reach[v] > 0) {
            queue[end++] = v;
        }
    }
    for (Count next = 0; next < end; next++) {
        const Count v = queue[next];
        marked[v] = 1;
        for (Count r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
            const Count w = mesh->ring[r];
            const double left =
                reach[v] - small_distance(mesh->space, x + v * mesh->space, x + w * mesh->space);
            if (left > reach[w]) {
                if (reach[w] == 0) {
                    queue[end++] = (Index)w;
                }
                reach[w] = left;
            }
        }
    }
    free(reach);
    free(queue);
}
