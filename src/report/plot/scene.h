/* A mesh as the flat polygons that a viewer sees. */
#pragma once

#include "mesh/curved.h"
#include "mesh/mesh.h"

typedef struct {
    float at[4][2]; /* In pixels, from the panel's top left corner. */
    float order;    /* A greater one is drawn later. */
    Index serial;
    uint8_t corners, colour, shade;
} Polygon; /* Convex. */

/* How far each side of a polygon lies off its chord, a third and two thirds of the way along. */
typedef struct {
    float at[4][2][2];
} Bulges;

/* One view for all the states of a mesh. */
typedef struct {
    const Mesh *mesh;
    const CurvedMesh *curved;    /* NULL for cells of first order. */
    double centre[3], extent[3]; /* Of the bounding box. */
    double distance;             /* Of the eye from the centre, in space. */
    double zoom, shift[2];       /* Pixels are shift + zoom * view coordinates. */
    double width, height;
} View;

/* The states' positions are each [node][space]. The view's height is what the mesh needs. */
View view_fit(const Mesh *mesh, const CurvedMesh *curved, const double *const *states,
              int state_count, double width, double max_height);

typedef struct {
    Polygon *polygons; /* In the order of drawing; release with free. */
    Count count;
    bool overlapping; /* If not, they come colour by colour. */
    Bulges *bulges;   /* [serial], or NULL for straight sides; release with free. */
} Scene;

/* A curve is a ribbon, and a volume has the corner that faces the eye cut away. */
Scene scene_create(const View *view, const double *x, const uint8_t *cell_colours);
