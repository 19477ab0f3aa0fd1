#include "model/rewire.h"

#include "base/random.h"
#include "mesh/whole.h"

#include <stdlib.h>

/* [working cell]: a number that stands for the labels of all its copies. */
static uint64_t *label_keys(const Model *model) {
    uint64_t *key = NEW(uint64_t, whole_count(&model->mesh));
    for (Count cell = 0; cell < model->input_cell_count; cell++) {
        Count element = 0;
        const Shape shape = model_input_element(model, cell, &element);
        uint64_t state = (uint64_t)model->arrays.elements[shape].label[element];
        key[model->working_cell[cell]] += random_bits(&state);
    }
    return key;
}

Index *model_regions(const Model *model) {
    const Mesh *mesh = &model->mesh;
    uint64_t *key = label_keys(model);
    Index *region = NEW(Index, mesh->cell_count);
    Index *queue = NEW(Index, mesh->cell_count);
    memset(region, -1, (size_t)mesh->cell_count * sizeof *region);
    for (Index seed = 0, regions = 0; seed < mesh->cell_count; seed++) {
        if (region[seed] >= 0) {
            continue;
        }
        region[seed] = regions++;
        queue[0] = seed;
        for (Count next = 0, count = 1; next < count; next++) {
            for (int side = 0; side <= mesh->dim; side++) {
                const Index other = mesh->across[(Count)queue[next] * (mesh->dim + 1) + side];
                if (other >= 0 && region[other] < 0 &&
                    key[sample_owner(mesh, other)] == key[sample_owner(mesh, seed)]) {
                    region[other] = region[seed];
                    queue[count++] = other;
                }
            }
        }
    }
    free(queue);
    free(key);
    return region;
}
