#include "mesh/soundness.h"

#include "base/parallel.h"

INLINE Count count_unsound(int dim, int space, const Mesh *mesh, const double *x, double precision,
                           uint8_t *unsound, Count begin, Count end) {
    Count count = 0;
    for (Count c = begin; c < end; c++) {
        const bool bad = !simplex_is_sound(dim, space, x, mesh->cells + c * (dim + 1), precision);
        count += bad;
        if (unsound) {
            unsound[c] = bad;
        }
    }
    return count;
}

Count mesh_unsound_cells(const Mesh *mesh, const double *x, double precision, uint8_t *unsound) {
    const Chunks chunks = chunks_of(mesh->cell_count);
    Count count = 0;
#pragma omp parallel for reduction(+ : count) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
#define COUNT(dim, space)                                                                          \
    count += count_unsound(dim, space, mesh, x, precision, unsound, chunk_begin(chunks, c),        \
                           chunk_begin(chunks, c + 1))
        MESH_SPECIALISE(mesh, COUNT);
    }
    return count;
}

INLINE double sum_measures(int dim, int space, const Mesh *mesh, const double *x, Count begin,
                           Count end) {
    double sum = 0;
    for (Count c = begin; c < end; c++) {
        sum += simplex_measure(dim, space, x, mesh->cells + c * (dim + 1)) * sample_share(mesh, c);
    }
    return sum;
}

double mesh_measure(const Mesh *mesh, const double *x) {
    const Chunks chunks = chunks_of(mesh->cell_count);
    double partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
#define SUM(dim, space)                                                                            \
    partial[c] =                                                                                   \
        sum_measures(dim, space, mesh, x, chunk_begin(chunks, c), chunk_begin(chunks, c + 1))
        MESH_SPECIALISE(mesh, SUM);
    }
    return chunks_sum(chunks, partial);
}

void mesh_cell_place(const Mesh *mesh, const Frame *frame, Count cell, double world[3]) {
    double centre[3] = {0};
    for (int j = 0; j <= mesh->dim; j++) {
        const Count vertex = mesh->cells[cell * (mesh->dim + 1) + j];
        for (int k = 0; k < mesh->space; k++) {
            centre[k] += mesh->x[vertex * mesh->space + k] / (mesh->dim + 1);
        }
    }
    frame_to_world(frame, centre, world);
}
