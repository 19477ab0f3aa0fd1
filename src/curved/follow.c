#include "curved/follow.h"

#include "base/parallel.h"
#include "curved/carry.h"
#include "curved/relax.h"
#include "element/bounds.h"

#include <stdlib.h>

/* Cells whose relative ratio is below these are relaxed, have their neighbours bent alike first,
 * and may have their corners moved. */
static const double UNEVEN = 0.8;
static const double POOR = 0.3;
static const double NEARLY_FOLDED = 0.1;

/* A node that lands within this part of its cell's height of where it was carried bends nothing. */
static const double UNFELT = 0.01;

typedef struct {
    const CurvedMesh *mesh;
    Bonds bonds;
    Samples samples[SHAPE_COUNT];
    double *x;
    double *other; /* [node][space]: a goal, or positions to go back to. */
    double *seed;  /* [cell]: see patch_around. */
    double *ratio; /* [cell]: over the straight form's, up to UNEVEN. */
    Pool pool;
} Work;

static Relaxation *relax_seeds(Work *work, bool loose, CurvedPatch *patch, Pool *pool) {
    *patch = patch_around(&work->bonds, work->x, work->seed, loose, pool);
    for (Count i = 0; i < patch->cell_count; i++) {
        const Shape shape = (Shape)work->mesh->shape[patch->cell[i]];
        if (work->samples[shape].batch_count == 0) {
            work->samples[shape] = samples_create(&work->mesh->kinds[shape], &work->pool);
        }
    }
    return relaxation_create(&work->bonds, patch, work->samples, work->x, pool);
}

static void land_nodes(Work *work, const Following *following) {
    const CurvedMesh *mesh = work->mesh;
    const int space = mesh->space;
    PARALLEL_FOR(mesh->node_count > PARALLEL_GRAIN)
    for (Index n = (Index)mesh->corner_count; n < mesh->node_count; n++) {
        if (work->bonds.leader[n] != n) {
            continue;
        }
        if (following->sent && work->bonds.fixed[n] && !isnan(following->sent[(Count)n * space])) {
            vec_store(space, work->x, n, vec_load(space, following->sent, n));
        }
        if (!vec_equal(vec_load(space, work->other, n), vec_load(space, following->from, n)) ||
            !vec_equal(vec_load(space, work->other, n), vec_load(space, work->x, n))) {
            bonds_settle(&work->bonds, n, work->x);
        }
    }
}

/* Spreads over the cells nearby how far the walls have taken their nodes from the carried places.
 */
static void bend_with_walls(Work *work) {
    const CurvedMesh *mesh = work->mesh;
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        double most = 0;
        for (Count i = mesh->start[c]; i < mesh->start[c + 1]; i++) {
            const Count at = (Count)mesh->nodes[i] * mesh->space;
            most = real_max(most, small_distance(mesh->space, work->x + at, work->other + at));
        }
        work->seed[c] = most > 0 && most > UNFELT * curved_bend(mesh, work->x, c).height ? most : 0;
    }
    Pool pool = {0};
    CurvedPatch patch;
    relax_toward(relax_seeds(work, false, &patch, &pool), work->other);
    pool_free(&pool);
}

/* Takes the ratios of the listed cells afresh, or of all, and returns the least. */
static double rate_cells(Work *work, Count count, const Index *cells) {
    double least = INFINITY;
#pragma omp parallel for reduction(min : least) if (count > PARALLEL_GRAIN / 8)
    for (Count i = 0; i < count; i++) {
        const Count cell = cells ? cells[i] : i;
        work->ratio[cell] = curved_relative_ratio(work->mesh, work->x, cell, UNEVEN);
        least = real_min(least, work->ratio[cell]);
    }
    return least;
}

/* A cell folds where its wall is bent and its other side is not. Bending them alike is a far better
 * start than the fold. */
static void bend_alike(Work *work, Relaxation *relaxation) {
    const CurvedMesh *mesh = work->mesh;
    double *straight = NEW(double, mesh->node_count * mesh->space);
    COPY(straight, work->x, mesh->corner_count * mesh->space);
    curved_fill_straight(mesh, mesh->space, straight);
    const double before = relaxation_energy(relaxation);
    relax_toward(relaxation, straight);
    if (relaxation_energy(relaxation) > before) {
        COPY(work->x, work->other, mesh->node_count * mesh->space);
    }
    free(straight);
}

/* Relaxes round the cells whose ratio is below `bar`, unless that makes the worst cell worse. */
static void relax_below(Work *work, double bar, bool loose) {
    const CurvedMesh *mesh = work->mesh;
    double worst = INFINITY;
    for (Count c = 0; c < mesh->cell_count; c++) {
        work->seed[c] = work->ratio[c] < bar ? curved_bend(mesh, work->x, c).offset : 0;
        worst = real_min(worst, work->ratio[c]);
    }
    if (worst >= bar) {
        return;
    }
    Pool pool = {0};
    CurvedPatch patch;
    Relaxation *relaxation = relax_seeds(work, loose, &patch, &pool);
    COPY(work->other, work->x, mesh->node_count * mesh->space);
    if (!loose && worst < POOR) {
        bend_alike(work, relaxation);
    }
    relax_strain(relaxation);
    if (rate_cells(work, patch.cell_count, patch.cell) < worst - 2 * RATIO_TOLERANCE) {
        COPY(work->x, work->other, mesh->node_count * mesh->space);
        rate_cells(work, patch.cell_count, patch.cell);
    }
    pool_free(&pool);
}

void curved_follow(const Following *following, double *x, Index *feet) {
    const CurvedMesh *mesh = following->mesh;
    Work work = {mesh, bonds_create(mesh, following->geometry, feet, following->pinned), .x = x};
    work.seed = POOL_NEW(&work.pool, double, mesh->cell_count);
    work.ratio = POOL_NEW(&work.pool, double, mesh->cell_count);
    carry_inner_nodes(mesh, following->from, x);
    work.other = POOL_COPY(&work.pool, double, x, mesh->node_count * mesh->space);
    land_nodes(&work, following);
    bend_with_walls(&work);
    rate_cells(&work, mesh->cell_count, NULL);
    relax_below(&work, UNEVEN, false);
    if (following->loose) {
        relax_below(&work, NEARLY_FOLDED, true);
        bonds_store_feet(&work.bonds, feet);
    }
    bonds_free(&work.bonds);
    pool_free(&work.pool);
}
