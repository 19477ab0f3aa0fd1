/* What the readers of surfaces note for the writers. */
#pragma once

#include "io/cell_list.h"
#include "io/surface/surface.h"

enum { STL_TITLE = 80, STL_HEADER = 84, STL_FACET = 50 };

/* The facets are the file's. One with two corners at one place is not among the elements. */
typedef struct {
    Count facet_count;
    Index *corners; /* [facet][3] */
    Span *numbers;  /* Of text: [facet][4], the normal and the corners. */
} StlLayout;

/* A corner of a face that has a normal. */
typedef struct {
    ListedCell face;
    Index normal;
} ObjNormalUse;

typedef struct {
    Span *numbers;   /* Of each `v` and `vn`, in the file's order. */
    Index *owner;    /* [span]: a vertex, or -1 less a normal's place. */
    double *normals; /* [normal][3] */
    ObjNormalUse *uses;
    Count span_count, normal_count, use_count;
    const char **materials; /* [entity - 1]; NULL for none. */
    const char **libraries;
    Count material_count, library_count;
    bool textured;
} ObjLayout;

/* Twice the area of a triangle or a quadrilateral, along its normal. */
void face_area_vector(const double *x, const Index *corners, int count, double vector[3]);

/* False, with the vector made zero, if it has no direction. */
bool make_unit(double vector[3]);

/* The faces that a format of surfaces gets of a mesh, and for OBJ the elements below them too.
 * Fails for a volume whose faces are not listed, and for STL of a mesh without faces. */
Status surface_elements(const Document *document, FormatFamily family, CellList *list, Log *log);
