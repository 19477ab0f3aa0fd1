#include "mover/target.h"

#include "base/parallel.h"
#include "mesh/locate.h"
#include "metric/implied.h"

double *grading_of_reference(const Level *level) {
    return implied_of_reference(&(MetricReference){&level->model.mesh, &level->model.frame, NULL,
                                                   level->reference.xi, level->reference.edge,
                                                   level->grading});
}

double *grading_at(const Mesh *mesh, const double *from, const double *grading, const double *to) {
    const int width = sym_size(mesh->space);
    double *sampled = NEW(double, mesh->vertex_count *width);
    Locator *locator = locator_create(mesh, from);
    const Chunks chunks = chunks_of(mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        Location at = {.cell = -1};
        for (Count v = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); v < end; v++) {
            const double *point = to + v * mesh->space;
            at = locate(locator, point,
                        locate_better_hint(locator, point, locate_hint(mesh, v), at.cell));
            location_interpolate(mesh, &at, width, grading, sampled + v * width);
        }
    }
    locator_free(locator);
    return sampled;
}

INLINE void combine(int space, const Rows *rows, const double *m, const double *grading,
                    Count block, double *target) {
    Lanes root[6];
    Lanes implied[6];
    block_load(space, rows, m, block, root);
    block_load(space, rows, grading, block, implied);
    LaneEigen of_m = lanes_eigen(space, root);
    LaneEigen of_grading = lanes_eigen(space, implied);
    FOR_SMALL (k, space) {
        of_m.value[k] = lanes_sqrt(lanes_max(of_m.value[k], lanes_all(0)));
        of_grading.value[k] = lanes_exp(-2 * of_grading.value[k]);
    }
    lanes_eigen_compose(space, &of_m, root);
    lanes_eigen_compose(space, &of_grading, implied);
    lanes_sandwich(space, root, implied, implied);
    block_store(space, rows, implied, block, target);
}

DISPATCHED static void combine_chunk(const Rows *rows, const double *m, const double *grading,
                                     Count begin, Count end, double *target) {
    for (Count block = begin; block < end; block++) {
#define CALL(space) combine(space, rows, m, grading, block, target)
        SIZE_SPECIALISE(rows->space, CALL);
#undef CALL
    }
}

void target_of(const Mesh *mesh, const double *m, const double *grading, double *target) {
    const Rows rows = {mesh->space, mesh->space, mesh->vertex_count};
    const Chunks chunks = chunks_of(rows.count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        combine_chunk(&rows, m, grading, block_begin(chunks, c), block_begin(chunks, c + 1),
                      target);
    }
}
