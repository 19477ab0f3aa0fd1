#include "mover/target.h"

#include "base/parallel.h"
#include "mesh/locate.h"
#include "metric/implied.h"

#include <stdlib.h>

double *grading_of_reference(const Level *level) {
    return implied_of_reference(&(MetricReference){&level->model.mesh, &level->model.frame, NULL,
                                                   level->reference.xi, level->reference.edge,
                                                   level->grading});
}

/* The reference's cells that may change. `place` gets each vertex's number there, or -1. */
static MetricReference changing_part(const Level *level, const bool *held, Mesh *part,
                                     Index *place) {
    const Mesh *mesh = &level->model.mesh;
    const Reference *whole = &level->reference;
    const int corners = mesh->dim + 1, space = mesh->space;
    *part = (Mesh){.dim = mesh->dim, .space = space};
    part->cells = POOL_NEW(&part->pool, Index, mesh->cell_count * corners);
    part->x = POOL_NEW(&part->pool, double, (mesh->vertex_count * space));
    double *edge = POOL_NEW(&part->pool, double, mesh->cell_count);
    memset(place, -1, (size_t)mesh->vertex_count * sizeof *place);
    for (Count c = 0; c < mesh->cell_count; c++) {
        const Index *corner = mesh->cells + c * corners;
        bool stays = true;
        for (int i = 0; i < corners; i++) {
            stays = stays && (held[corner[i]] || sample_is_corner(mesh, c));
        }
        for (int i = 0; i < corners && !stays; i++) {
            if (place[corner[i]] < 0) {
                COPY(part->x + part->vertex_count * space,
                     (whole->xi ? whole->xi : mesh->x) + (Count)corner[i] * space, space);
                place[corner[i]] = (Index)part->vertex_count++;
            }
            part->cells[part->cell_count * corners + i] = place[corner[i]];
        }
        edge[part->cell_count] = whole->xi ? 0 : whole->edge[c];
        part->cell_count += !stays;
    }
    return (MetricReference){part, &level->model.frame, .xi = whole->xi ? part->x : NULL,
                             .edge = edge};
}

static int compare_reals(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Each of the two has a mean size of one. Away from the layers that is all that they differ by, so
 * the median difference is taken off. */
static void overlay(const Mesh *mesh, const Index *place, const double *own, double *grading) {
    const int space = mesh->space, width = sym_size(space);
    double *gap = NEW(double, mesh->vertex_count);
    Count count = 0;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (place[v] >= 0) {
            const double *part = own + (Count)place[v] * width;
            gap[count++] = (sym_trace(space, part) - sym_trace(space, grading + v * width)) / space;
            COPY(grading + v * width, part, width);
        }
    }
    qsort(gap, (size_t)count, sizeof *gap, compare_reals);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (int k = 0; k < space && place[v] >= 0; k++) {
            grading[v * width + sym_at(k, k)] -= gap[count / 2];
        }
    }
    free(gap);
}

double *grading_beside_layers(const Level *level, const bool *held) {
    const Mesh *mesh = &level->model.mesh;
    double *grading = grading_of_reference(level);
    Index *place = NEW(Index, mesh->vertex_count);
    Mesh part;
    const MetricReference cells = changing_part(level, held, &part, place);
    if (part.cell_count > 0 && part.cell_count < mesh->cell_count) {
        mesh_connect(&part);
        overlay(mesh, place, pool_adopt(&part.pool, implied_of_reference(&cells)), grading);
    }
    mesh_free(&part);
    free(place);
    return grading;
}

double *grading_at(const Mesh *mesh, const double *from, const double *grading, const double *to,
                   const Index *order) {
    const int width = sym_size(mesh->space);
    double *sampled = NEW(double, (mesh->vertex_count * width));
    Locator *locator = locator_create(mesh, from);
    const Chunks chunks = chunks_of(mesh->vertex_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        Location at = {.cell = -1};
        for (Count i = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); i < end; i++) {
            const Count v = order ? order[i] : i;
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
    Lanes root[6] = {{0}};
    Lanes implied[6] = {{0}};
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
