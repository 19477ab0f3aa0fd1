#include "mover/walls.h"

#include "base/parallel.h"
#include "geometry/true_shape.h"
#include "guard/distance.h"
#include "guard/facets.h"
#include "mesh/incidence.h"
#include "model/marks.h"
#include "mover/freedom.h"

#include <stdlib.h>

static int compare_reals(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Of the cells on `count` facets; NAN when none is on any. */
static HeightRange heights_over(const Level *level, const double *x, const Index *facets,
                                Count count) {
    const Mesh *mesh = &level->model.mesh;
    double *heights = NEW(double, count);
    PARALLEL_FOR(count > PARALLEL_GRAIN / 4)
    for (Count f = 0; f < count; f++) {
        heights[f] = level->model.frame.scale * facet_height(mesh, x, facets + f * mesh->dim);
    }
    Count found = 0;
    for (Count f = 0; f < count; f++) {
        heights[found] = heights[f];
        found += heights[found] > 0;
    }
    qsort(heights, (size_t)found, sizeof *heights, compare_reals);
    HeightRange range = {NAN, NAN, NAN};
    if (found > 0) {
        range = (HeightRange){heights[0], (heights[(found - 1) / 2] + heights[found / 2]) / 2,
                              heights[found - 1]};
    }
    free(heights);
    return range;
}

/* For each group, the facets that are in it, as rows of `facet`. */
static Incidence facets_by_group(const Marks *marks, const MarkList *list, Index **facet,
                                 Pool *pool) {
    Count count = 0;
    for (Count f = 0; f < list->count; f++) {
        count += marks->labels[list->label[f]].group_count;
    }
    Index *group = POOL_NEW(pool, Index, count);
    *facet = POOL_NEW(pool, Index, count);
    count = 0;
    for (Index f = 0; f < list->count; f++) {
        const MarkLabel *label = &marks->labels[list->label[f]];
        for (Count g = 0; g < label->group_count; g++) {
            group[count] = label->groups[g];
            (*facet)[count++] = f;
        }
    }
    return incidence_create(group, count, 1, marks->group_count, pool);
}

/* A level's facets, by group. */
typedef struct {
    Marks marks;
    Index *facet;
    Incidence members;
} GroupFacets;

static GroupFacets group_facets(const Level *level) {
    GroupFacets all = {.marks = marks_create(&level->model)};
    all.members = facets_by_group(&all.marks, &all.marks.simplices[level->model.mesh.dim - 1],
                                  &all.facet, &all.marks.pool);
    return all;
}

/* Lists the corners of a group's facets, and gives the number of those. */
static const Index *facets_in(GroupFacets *all, Count group, Count corners, Count *count) {
    const Index *row = all->members.row + all->members.start[group];
    *count = all->members.start[group + 1] - all->members.start[group];
    Index *vertices = POOL_NEW(&all->marks.pool, Index, *count * corners);
    for (Count f = 0; f < *count; f++) {
        COPY(vertices + f * corners,
             all->marks.simplices[corners - 1].vertices + all->facet[row[f]] * corners, corners);
    }
    return vertices;
}

/* Between flat facets, or else between curved ones. */
typedef struct {
    WallDistance *flat;
    double *curved; /* [vertex] */
} Distances;

static double farthest(const Level *level, const Distances *distances, const Index *list,
                       Count count) {
    double most = distances->flat ? distance_at(distances->flat, list, count) : 0;
    for (Count i = 0; distances->curved && i < count; i++) {
        most = real_max(most, distances->curved[list ? list[i] : i]);
    }
    return level->model.frame.scale * most;
}

static void measure_groups(Mover *mover, const Distances *distances) {
    const Level *first = freedom_start_level(mover), *last = mover_level(mover);
    const Count corners = first->model.mesh.dim;
    MoverResult *result = &mover->result;
    GroupFacets before = group_facets(first);
    GroupFacets after = last == first ? (GroupFacets){0} : group_facets(last);
    if (!result->groups) {
        result->groups = POOL_NEW(&mover->pool, WallGroup, before.marks.group_count);
    }
    for (Count g = 0; g < before.marks.group_count; g++) {
        const MarkGroup *group = &before.marks.groups[g];
        Count count = 0;
        const Index *vertices = facets_in(&before, g, corners, &count);
        if (count == 0 || group->dim != corners - 1) {
            continue;
        }
        WallGroup *wall = &result->groups[result->group_count++];
        *wall = (WallGroup){group->name, group->tag,
                            farthest(first, distances, vertices, count * corners),
                            .before = heights_over(first, first->start, vertices, count)};
        vertices = last == first ? vertices : facets_in(&after, g, corners, &count);
        wall->after = heights_over(last, last->coords.x, vertices, count);
    }
    marks_free(&before.marks);
    marks_free(&after.marks);
}

void walls_measure(Mover *mover) {
    const Level *level = &mover->level;
    const Model *model = &level->model;
    MoverResult *result = &mover->result;
    const double *x = level->coords.x;
    Distances distances = {0};
    double drift = 0;
    /* A motion replaces the curved shape, and its own length dwarfs the sag of a chord. */
    if (model->curved && !geometry_movers(level->geometry)) {
        distances.curved = NEW(double, model->mesh.vertex_count);
        drift = geometry_true_distances(level->geometry, x, level->coords.feet, distances.curved);
    } else {
        distances.flat = distance_create(level->guard, model->mesh.x, x);
        drift = geometry_drift(level->geometry, x, level->coords.feet);
    }
    if (mover->changed && model->mesh.space == 3) {
        const Facets *facets = &mover->changed->made.facets;
        distance_take_triangles(distances.flat, facets->vertex, facets->count, x);
    }
    result->max_drift = model->frame.scale * drift;
    result->max_distance = farthest(level, &distances, NULL, model->mesh.vertex_count);
    result->group_count = 0;
    if (model->mesh.dim > 1 && model->arrays.group_count > 0) {
        measure_groups(mover, &distances);
    }
    if (distances.flat) {
        distance_free(distances.flat);
    }
    free(distances.curved);
}
