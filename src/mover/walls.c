#include "mover/walls.h"

#include "guard/distance.h"
#include "guard/facets.h"
#include "mesh/incidence.h"
#include "model/marks.h"

#include <stdlib.h>

static int compare_reals(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Of the cells on `count` facets; NAN when none is on any. */
static HeightRange heights_over(const Level *level, const double *x, const Index *facets,
                                Count count) {
    const Mesh *mesh = &level->model.mesh;
    double *heights = NEW(double, count);
    Count found = 0;
    for (Count f = 0; f < count; f++) {
        heights[found] = level->model.frame.scale * facet_height(mesh, x, facets + f * mesh->dim);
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

static void measure_groups(Mover *mover, WallDistance *distance) {
    const Level *level = &mover->level;
    const Count corners = level->model.mesh.dim;
    MoverResult *result = &mover->result;
    Marks marks = marks_create(&level->model);
    const MarkList *list = &marks.simplices[corners - 1];
    Index *facet = NULL;
    const Incidence members = facets_by_group(&marks, list, &facet, &marks.pool);
    if (!result->groups) {
        result->groups = POOL_NEW(&mover->pool, WallGroup, marks.group_count);
    }
    for (Count g = 0; g < marks.group_count; g++) {
        const Count count = members.start[g + 1] - members.start[g];
        if (count == 0 || marks.groups[g].dim != corners - 1) {
            continue;
        }
        Index *vertices = NEW(Index, count * corners);
        for (Count f = 0; f < count; f++) {
            COPY(vertices + f * corners,
                 list->vertices + facet[members.row[members.start[g] + f]] * corners, corners);
        }
        result->groups[result->group_count++] =
            (WallGroup){marks.groups[g].name, marks.groups[g].tag,
                        level->model.frame.scale * distance_at(distance, vertices, count * corners),
                        heights_over(level, level->start, vertices, count),
                        heights_over(level, level->placing.x, vertices, count)};
        free(vertices);
    }
    marks_free(&marks);
}

void walls_measure(Mover *mover) {
    const Level *level = &mover->level;
    const Model *model = &level->model;
    MoverResult *result = &mover->result;
    result->max_drift =
        model->frame.scale * geometry_drift(level->geometry, level->placing.x, level->placing.feet);
    WallDistance *distance = distance_create(level->guard, model->mesh.x, level->placing.x);
    result->max_distance = model->frame.scale * distance_at(distance, NULL, 0);
    result->group_count = 0;
    if (model->mesh.dim > 1 && model->arrays.group_count > 0) {
        measure_groups(mover, distance);
    }
    distance_free(distance);
}
