/* Moves vertices, and puts the bound ones back on their curves and surfaces.
 *
 * A step along a tangent leaves a curved wall by more than a boundary layer's cells are thick. So
 * the vertices near the wall are carried back with it. */
#pragma once

#include "guard/layers.h"

typedef struct {
    const Mesh *mesh;
    const Geometry *geometry;
    /* NULL unless a bulk mesh has curved walls. */
    Index *anchor;  /* [vertex]: the nearest bound vertex, as its place among them. */
    double *before; /* [bound vertex][space] */

    const Layers *layers; /* May be NULL. */
    const double *base;   /* The positions at which the layers have their heights. */
} Slider;

/* z is any set of coordinates on the geometry. */
Slider slider_create(const Mesh *mesh, const Geometry *geometry, const double *z);
/* One like it, for coordinates near its own on the same geometry, but with no layers. */
Slider slider_copy(const Slider *slider);
void slider_free(Slider *slider);

/* From now on the layers, which may be NULL, stand on their walls as they do in `base`. Both must
 * outlive the slider. */
void slider_keep_layers(Slider *slider, const Layers *layers, const double *base);

/* Brings z back to the geometry, as geometry_project does. */
void slider_settle(Slider *slider, double *z, Index *feet);

/* The same after a small move of the vertices with a mark, [vertex], that has been spread to their
 * partners. The layers that this moves are marked too. */
void slider_settle_marked(Slider *slider, double *z, Index *feet, uint8_t *marks);

/* z = from + fraction * step, settled. */
void slider_step(Slider *slider, const double *from, const Index *from_feet, double fraction,
                 const double *step, double *z, Index *feet);

/* Whether a cell of z is flat or folded, or has turned over on its curve or surface. */
bool slider_folds(const Slider *slider, const double *z, const Index *feet);
