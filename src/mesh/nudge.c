#include "mesh/nudge.h"

#include "mesh/soundness.h"

static const double HAIR = 1e-4; /* Of the edge. */

/* The least cosine between a cell round the vertex and their sum: 1 where they lie flat and agree,
 * and not positive when one is flat or turned over. */
static double agreement(const Mesh *mesh, const double *x, Count vertex) {
    const Index *star = mesh->star + mesh->star_start[vertex];
    const Count count = mesh->star_start[vertex + 1] - mesh->star_start[vertex];
    double sum[3] = {0};
    double facing[3];
    for (Count i = 0; i < count; i++) {
        simplex_facing(mesh->dim, mesh->space, x, mesh->cells + (Count)star[i] * (mesh->dim + 1),
                       facing);
        FOR_SMALL (k, 3) {
            sum[k] += facing[k];
        }
    }
    double least = 1;
    for (Count i = 0; i < count; i++) {
        simplex_facing(mesh->dim, mesh->space, x, mesh->cells + (Count)star[i] * (mesh->dim + 1),
                       facing);
        const double lengths = sqrt(small_dot(3, sum, sum) * small_dot(3, facing, facing));
        least = real_min(least, lengths > 0 ? small_dot(3, sum, facing) / lengths : 0);
    }
    return least;
}

static bool is_sound(const Mesh *mesh, const double *x, Count cell, double precision) {
    return simplex_is_sound(mesh->dim, mesh->space, x, mesh->cells + cell * (mesh->dim + 1),
                            precision);
}

static void nudge_cell(const Mesh *mesh, double *x, Count cell, double precision) {
    const int space = mesh->space;
    double best = 0;
    double best_place[3];
    double *best_vertex = NULL;
    for (int j = 0; j <= mesh->dim; j++) {
        const Count v = mesh->cells[cell * (mesh->dim + 1) + j];
        if (mesh_on_boundary(mesh, v)) {
            continue;
        }
        double *at = x + v * space;
        double home[3];
        COPY(home, at, space);
        for (Count r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
            for (int k = 0; k < space; k++) {
                at[k] += HAIR * (x[(Count)mesh->ring[r] * space + k] - home[k]);
            }
            const double score = is_sound(mesh, x, cell, precision) ? agreement(mesh, x, v) : 0;
            if (score > best + 1e-6) { /* Round-off must not choose among equals. */
                best = score;
                best_vertex = at;
                COPY(best_place, at, space);
            }
            COPY(at, home, space);
        }
    }
    if (best_vertex) {
        COPY(best_vertex, best_place, space);
    }
}

void nudge_flat_cells(const Mesh *mesh, double *x, double precision) {
    for (Count c = 0; c < mesh->cell_count; c++) {
        if (!is_sound(mesh, x, c, precision)) {
            nudge_cell(mesh, x, c, precision);
        }
    }
}
