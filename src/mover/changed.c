#include "mover/changed.h"

#include <stdlib.h>

Changed *changed_create(const Level *first, const Index *region, Reconnected made,
                        const double *x) {
    const Mesh *input = &first->model.mesh;
    Changed *changed = NEW(Changed, 1);
    changed->made = made;
    Connectivity *cells = &changed->made.cells;
    if (input->dim == 3) {
        const Facets before = facets_of_input(input, first->geometry, &changed->made.pool);
        facets_list_flips(&before, &made.facets, cells, &changed->made.pool);
    }
    Level *level = &changed->level;
    *level = (Level){.geometry = first->geometry, .coords = first->coords, .other_cells = true};
    changed->rewired = model_rewire(&first->model, region, cells, &level->model);
    Mesh *mesh = &level->model.mesh;
    mesh->x = POOL_COPY(&level->pool, double, x, mesh->vertex_count * mesh->space);
    mesh->far_hints = false;
    level->start = level->x0 = mesh->x;
    level->reference = reference_create(mesh, REFERENCE_EQUILATERAL, mesh->x);
    return changed;
}

void changed_free(Changed *changed) {
    if (changed) {
        changed->level.geometry = NULL;
        level_free(&changed->level);
        pool_free(&changed->made.pool);
        free(changed);
    }
}

bool changed_differs(const Changed *changed, const Model *first) {
    const Shape simplex = (Shape)first->mesh.dim;
    const Elements *before = &first->arrays.elements[simplex];
    const Elements *after = &changed->level.model.arrays.elements[simplex];
    return before->count != after->count ||
           memcmp(before->vertices, after->vertices,
                  (size_t)(before->count * shape_corners(simplex)) * sizeof(Index)) != 0;
}
