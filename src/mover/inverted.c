#include "mover/inverted.h"

#include "mesh/soundness.h"
#include "mesh/whole_map.h"

#include <stdlib.h>

/* Keeps the list in the order of the cells' numbers, and drops what falls off its end. */
static void insert(InvertedCells *list, InvertedCell cell) {
    Count at = list->count;
    while (at > 0 && list->cell[at - 1].number > cell.number) {
        at--;
    }
    list->count = count_min(list->count + 1, MAX_INVERTED_CELLS);
    if (at < list->count) {
        memmove(list->cell + at + 1, list->cell + at, (size_t)(list->count - at - 1) * sizeof cell);
        list->cell[at] = cell;
    }
}

/* A curved cell's own bounds overrule its straight form, but on a curve or surface only the
 * straight form shows that it has turned over as a whole. */
static Count judge_curved(const Level *level, uint8_t *unsound) {
    const Mesh *mesh = &level->model.mesh;
    uint8_t *folded = NEW(uint8_t, whole_count(mesh));
    curved_folded_cells(level->model.curved, level->coords.x, folded);
    Count count = 0;
    for (Count cell = 0; cell < whole_count(mesh); cell++) {
        for (Count s = whole_first(mesh, cell); s < whole_first(mesh, cell + 1); s++) {
            folded[cell] |= unsound[s] && mesh->dim < mesh->space;
            unsound[s] = folded[cell];
        }
        count += folded[cell];
    }
    free(folded);
    return count;
}

Count inverted_find(const Level *level, InvertedCells *list) {
    const Mesh *mesh = &level->model.mesh;
    const Coordinates *coords = &level->coords;
    uint8_t *unsound = NEW(uint8_t, mesh->cell_count);
    Count count = geometry_unsound_cells(level->geometry, coords->x, coords->feet,
                                         level->model.precision, unsound);
    count = level->model.curved ? judge_curved(level, unsound) : count;
    list->count = 0;
    for (Count sample = 0, last = -1; sample < mesh->cell_count; sample++) {
        if (unsound[sample] && sample_owner(mesh, sample) != last) {
            last = sample_owner(mesh, sample);
            InvertedCell cell = {.number = mesh_cell_number(mesh, sample)};
            double centre[3] = {0};
            whole_centroid(mesh, coords->x, last, centre);
            frame_to_world(&level->model.frame, centre, cell.place);
            insert(list, cell);
        }
    }
    free(unsound);
    return count;
}
