#include "mesh/soundness.h"

#include "base/parallel.h"
#include "element/bounds.h"
#include "mesh/whole_map.h"

bool whole_is_valid(const Mesh *mesh, const double *x, Count cell) {
    const Shape shape = whole_shape(mesh, cell);
    if (whole_corners_suffice(mesh, cell)) {
        return true;
    }
    double nodes[3 * MAX_CORNERS];
    element_gather(3, shape_corners(shape), whole_corners(mesh, cell), x, nodes);
    return element_valid(mesh->whole->kind[shape].element, 3, nodes);
}

INLINE Count count_unsound_whole(int dim, int space, const Mesh *mesh, const double *x,
                                 double precision, uint8_t *unsound, Count begin, Count end) {
    Count count = 0;
    for (Count cell = begin; cell < end; cell++) {
        const Count first = mesh->whole->first[cell], last = mesh->whole->first[cell + 1];
        bool any = false;
        for (Count c = first; c < last; c++) {
            const bool bad =
                !simplex_is_sound(dim, space, x, mesh->cells + c * (dim + 1), precision);
            any |= bad;
            if (unsound) {
                unsound[c] = bad;
            }
        }
        const bool within = !any && !whole_is_valid(mesh, x, cell);
        if (within && unsound) {
            memset(unsound + first, 1, (size_t)(last - first));
        }
        count += any || within;
    }
    return count;
}

INLINE Count count_unsound(int dim, int space, const Mesh *mesh, const double *x, double precision,
                           uint8_t *unsound, Count begin, Count end) {
    if (dim > 1 && mesh->whole) {
        return count_unsound_whole(dim, space, mesh, x, precision, unsound, begin, end);
    }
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
    const Chunks chunks = chunks_of(whole_count(mesh));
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

INLINE bool is_warped(int dim, const Mesh *mesh, const double *x, Count cell, double share) {
    double least = INFINITY;
    double greatest = 0;
    for (Count s = mesh->whole->first[cell]; s < mesh->whole->first[cell + 1]; s++) {
        const double measure = simplex_measure(dim, 3, x, mesh->cells + s * (dim + 1));
        least = real_min(least, measure);
        greatest = real_max(greatest, measure);
    }
    if (!(least > 0)) {
        return false; /* It is folded at a corner. */
    }
    const Element *element = mesh->whole->kind[whole_shape(mesh, cell)].element;
    double nodes[3 * MAX_CORNERS];
    element_gather(3, element->node_count, whole_corners(mesh, cell), x, nodes);
    return !element_ratio_above(element, 3, nodes, share * least / greatest);
}

Count mesh_warped_cells(const Mesh *mesh, const double *x, double share, uint8_t *warped) {
    const Count cells = mesh->whole && mesh->space == 3 ? whole_count(mesh) : 0;
    Count count = 0;
#pragma omp parallel for reduction(+ : count) if (cells > PARALLEL_GRAIN)
    for (Count cell = 0; cell < cells; cell++) {
        if (!whole_corners_suffice(mesh, cell) &&
            (mesh->dim == 3 ? is_warped(3, mesh, x, cell, share)
                            : is_warped(2, mesh, x, cell, share))) {
            const Count first = whole_first(mesh, cell);
            count++;
            if (warped) {
                memset(warped + first, 1, (size_t)(whole_first(mesh, cell + 1) - first));
            }
        }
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
    whole_centroid(mesh, mesh->x, sample_owner(mesh, cell), centre);
    frame_to_world(frame, centre, world);
}
