/* A scene as SVG, in the panel's own coordinates. */
#pragma once

#include "report/plot/scene.h"

#include <stdio.h>

/* A scene of more polygons becomes an image, whose size does not depend on the mesh. */
enum { PAINT_MAX_PATHS = 30000 };

/* In pixels: fine enough that the edges leave the colours to be seen. */
double paint_edge_width(const Scene *scene);

void paint_scene(const View *view, const Scene *scene, double edge_width, FILE *stream);
