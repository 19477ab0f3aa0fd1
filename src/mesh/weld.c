/* Boundary vertices are sorted along a direction that no mesh favours, so that those in one place
 * end up together. */
#include "mesh/weld.h"

#include <stdlib.h>

typedef struct {
    double height;
    double reach; /* Another vertex this near is the same. */
    Index vertex;
} Candidate;

static int compare_heights(const void *a, const void *b) {
    const Candidate *left = a;
    const Candidate *right = b;
    return left->height != right->height ? (left->height > right->height ? 1 : -1)
                                         : left->vertex - right->vertex;
}

static double shortest_edge(const Mesh *mesh, const double *x, Count vertex) {
    double shortest = INFINITY;
    for (Count r = mesh->ring_start[vertex]; r < mesh->ring_start[vertex + 1]; r++) {
        const Count other = mesh->ring[r];
        if (other != vertex) {
            shortest = real_min(shortest, small_distance(3, x + 3 * vertex, x + 3 * other));
        }
    }
    return shortest;
}

Index *weld_seams(const Mesh *mesh, const double *x) {
    const double direction[3] = {0.6367, 0.5171, 0.5719}; /* Just under unit length. */
    double magnitude = 0;
    for (Count i = 0; i < 3 * mesh->vertex_count; i++) {
        magnitude = real_max(magnitude, fabs(x[i]));
    }
    Index *master = NEW(Index, mesh->vertex_count);
    Candidate *list = NEW(Candidate, mesh->vertex_count);
    Count count = 0;
    for (Index v = 0; v < mesh->vertex_count; v++) {
        master[v] = v;
        if (mesh_on_boundary(mesh, v)) {
            const double reach = real_max(1e-14 * magnitude, 1e-4 * shortest_edge(mesh, x, v));
            list[count++] = (Candidate){small_dot(3, direction, x + 3 * (Count)v), reach, v};
        }
    }
    qsort(list, (size_t)count, sizeof(Candidate), compare_heights);
    for (Count i = 1; i < count; i++) {
        const Count v = list[i].vertex;
        for (Count j = i - 1; j >= 0 && list[i].height - list[j].height <= list[i].reach; j--) {
            const Count other = list[j].vertex;
            if (small_distance(3, x + 3 * v, x + 3 * other) <= list[i].reach) {
                master[v] = master[other];
                break;
            }
        }
    }
    free(list);
    return master;
}
