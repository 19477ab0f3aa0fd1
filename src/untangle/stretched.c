/* A vertex that has strayed makes a few thin cells; in a boundary layer most cells are thin. */
#include "untangle/region.h"

#include "base/parallel.h"
#include "mesh/soundness.h"

#include <stdlib.h>

/* A cell is thin when its measure is under this share of that of a regular simplex on its longest
 * edge. */
static const double THIN[] = {0, 0, 0.2, 0.06};

/* A vertex is stretched when this share of its neighbours' cells are thin. */
static const double MOST = 0.7;

static bool is_thin(const Mesh *mesh, const double *x, Count cell) {
    const Index *corner = mesh->cells + cell * (mesh->dim + 1);
    const Count space = mesh->space;
    double longest = 0;
    for (int i = 0; i <= mesh->dim; i++) {
        for (int j = 0; j < i; j++) {
            longest = real_max(
                longest, small_distance(mesh->space, x + corner[i] * space, x + corner[j] * space));
        }
    }
    const double regular = mesh->dim == 3 ? longest / sqrt(72) : sqrt(3) / 4;
    return fabs(simplex_measure(mesh->dim, mesh->space, x, corner)) <
           THIN[mesh->dim] * regular * longest * longest;
}

bool region_find_stretched(const Mesh *mesh, const double *x, bool *stretched) {
    bool *thin = NEW(bool, mesh->cell_count), any = false;
    Index *thin_count = NEW(Index, mesh->vertex_count);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        thin[c] = is_thin(mesh, x, c);
    }
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (Count s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
            thin_count[v] += thin[mesh->star[s]];
        }
    }
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double thin_ones = 0, all = 0;
        for (Count r = mesh->ring_start[v]; r < mesh->ring_start[v + 1]; r++) {
            thin_ones += thin_count[mesh->ring[r]];
            all += mesh->star_start[mesh->ring[r] + 1] - mesh->star_start[mesh->ring[r]];
        }
        stretched[v] = thin_ones > MOST * all;
        any = any || stretched[v];
    }
    free(thin);
    free(thin_count);
    return any;
}
