/* What a mesh file says about the geometry, in no format's terms. Vertex and cell numbers are the
 * working mesh's. {0} says nothing, and the geometry then comes from the cells alone. */
#pragma once

#include "base/memory.h"

/* What a rule can name: a physical group, or a Medit reference. */
typedef struct {
    int dim;
    int64_t tag;
    const char *name; /* NULL when it has none. */
    bool of_vertices; /* A Medit reference of vertices, which yields to one of elements. */
} MarkGroup;

/* What marked simplices have in common. Where two labels meet there is a border to keep. */
typedef struct {
    const Index *groups; /* [group_count]: places in Marks.groups */
    Count group_count;
    bool passive; /* It only names its simplices for rules, and makes no feature of them. */
} MarkLabel;

/* Simplices of one dimension below the cells'. Each is a feature, unless its label is passive. One
 * may be listed several times, and one that is no side of any cell has its vertices held. */
typedef struct {
    Count count;
    const Index *vertices; /* [simplex][dim + 1] */
    const Index *label;    /* [simplex] */
} MarkList;

/* x(vertex) = A x(master) + b for one rigid map (A, b). */
typedef struct {
    Count count;
    const Index *pairs;  /* [pair][2]: vertex, master */
    bool known;          /* Whether `linear` is given; if not, the pairs imply it. */
    double linear[3][3]; /* A, in world coordinates. */
} MarkLink;

typedef struct {
    const MarkGroup *groups;
    Count group_count;
    const MarkLabel *labels;
    Count label_count;

    MarkList simplices[3];   /* Points, edges and triangles. */
    const Index *cell_label; /* [cell]; NULL when there are none. */

    /* [vertex], or NULL: the model curve that the vertex lies inside, by any number from 1; -1 on
     * a model point; 0 otherwise. Reveals curves whose edges the file does not list. */
    const Index *vertex_curve;

    const Index *held; /* Vertices that must not move. */
    Count held_count;

    const MarkLink *links;
    Count link_count;

    /* The relative error of a coordinate as the file stores it; 0 for full precision. */
    double round_off;

    /* The file's own coordinates, [file vertex][3], and each vertex's place among them; or NULL.
     * With these a rule such as `x == 1` sees no rounding. */
    const double *file_x;
    const Index *file_vertex;

    Pool pool;
} Marks;

static inline void marks_free(Marks *marks) {
    pool_free(&marks->pool);
    *marks = (Marks){0};
}
