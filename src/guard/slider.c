#include "guard/slider.h"

#include "base/parallel.h"
#include "guard/anchors.h"
#include "linear/vector.h"
#include "mesh/soundness.h"

#include <stdlib.h>

/* A wall vertex carries what lies within this many times its own correction. */
static const double reach = 8;

Slider slider_create(const Mesh *mesh, const Geometry *geometry, const double *z) {
    const Constraints *constraints = geometry_constraints(geometry);
    Slider slider = {.mesh = mesh, .geometry = geometry};
    if (constraints->curved && mesh->dim == mesh->space) {
        slider.anchor = anchors_find(mesh, z, constraints->count, constraints->vertex);
        slider.before = NEW(double, constraints->count * mesh->space);
    }
    return slider;
}

Slider slider_copy(const Slider *slider) {
    const Mesh *mesh = slider->mesh;
    Slider copy = {.mesh = mesh, .geometry = slider->geometry};
    if (slider->anchor) {
        copy.anchor = NEW(Index, mesh->vertex_count);
        COPY(copy.anchor, slider->anchor, mesh->vertex_count);
        copy.before = NEW(double, geometry_constraints(slider->geometry)->count * mesh->space);
    }
    return copy;
}

void slider_free(Slider *slider) {
    free(slider->anchor);
    free(slider->before);
    *slider = (Slider){0};
}

void slider_keep_layers(Slider *slider, const Layers *layers, const double *base) {
    slider->layers = layers;
    slider->base = base;
}

/* A stack that lies along another wall is put back on that. */
static void place_layers(const Slider *slider, double *z, Index *feet, uint8_t *marks) {
    const Layers *layers = slider->layers;
    if (!layers) {
        return;
    }
    layers_place(layers, slider->base, z, marks);
    if (layers->on_wall) {
        geometry_project_marked(slider->geometry, z, feet, layers->on_wall);
    }
}

void slider_settle_marked(Slider *slider, double *z, Index *feet, uint8_t *marks) {
    geometry_project_marked(slider->geometry, z, feet, marks);
    place_layers(slider, z, feet, marks);
}

static void carry_neighbours(const Slider *slider, const Constraints *constraints, double *z) {
    const int space = slider->mesh->space;
    PARALLEL_FOR(slider->mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < slider->mesh->vertex_count; v++) {
        const Count b = slider->anchor[v];
        if (b < 0 || constraints->slot[v] >= 0) {
            continue;
        }
        const double *before = slider->before + b * space;
        const double *after = z + (Count)constraints->vertex[b] * space;
        const double range = reach * small_distance(space, before, after);
        const double distance = small_distance(space, before, z + v * space);
        for (int k = 0; k < space && distance < range; k++) {
            z[v * space + k] += (1 - distance / range) * (after[k] - before[k]);
        }
    }
}

void slider_settle(Slider *slider, double *z, Index *feet) {
    const Constraints *constraints = geometry_constraints(slider->geometry);
    const Count space = slider->mesh->space;
    for (Count b = 0; slider->anchor && b < constraints->count; b++) {
        COPY(slider->before + b * space, z + constraints->vertex[b] * space, space);
    }
    geometry_project(slider->geometry, z, feet);
    if (slider->anchor) {
        carry_neighbours(slider, constraints, z);
    }
    place_layers(slider, z, feet, NULL);
}

void slider_step(Slider *slider, const double *from, const Index *from_feet, double fraction,
                 const double *step, double *z, Index *feet) {
    vector_add(slider->mesh->vertex_count * slider->mesh->space, from, fraction, step, z);
    COPY(feet, from_feet, geometry_constraints(slider->geometry)->count);
    slider_settle(slider, z, feet);
}

bool slider_folds(const Slider *slider, const double *z, const Index *feet) {
    const Mesh *mesh = slider->mesh;
    return mesh->dim == mesh->space ? mesh_unsound_cells(mesh, z, 0, NULL) > 0
                                    : geometry_flipped(slider->geometry, z, feet, NULL) > 0;
}
