/* What a mover has to say of its last call. Lengths are in world units. */
#pragma once

#include "flow/flow.h"
#include "quality/quality.h"

/* The cells of one shape. */
typedef struct {
    int order;
    Count count;
    Count not_moved; /* Those whose every node is where it was. */
} KindCount;

enum { MAX_INVERTED_CELLS = 100 };

typedef struct {
    int64_t number;
    double place[3]; /* Of its centre. */
} InvertedCell;

/* The folded or flat cells with the least numbers. */
typedef struct {
    Count count;
    InvertedCell cell[MAX_INVERTED_CELLS];
} InvertedCells;

typedef struct {
    double min, median, max;
} HeightRange;

/* A group of facets, and the heights of the cells on them. */
typedef struct {
    const char *name; /* NULL when it has none. */
    int64_t tag;
    double max_distance;
    HeightRange before, after;
} WallGroup;

/* A guard that the mesh was pressing on when the solve ended. */
typedef struct {
    Breach guard;
    Count count;
    bool local; /* Otherwise the whole mesh is to blame, and there is no vertex. */
    int64_t vertex;
    double place[3];
} HeldBack;

typedef struct {
    int dimension, embedding;
    Count vertices, cells;
    Count cells_after; /* Tetrahedra that are free may change in number. */
    KindCount kinds[SHAPE_COUNT];

    bool adapted; /* False after mover_measure, which gives `before` alone. */
    Quality before, after;
    InvertedCells inverted_before, inverted_after;
    double *alpha; /* [entry of the metric]: as metric_alpha gives it. */
    FlowResult solver;
    double volume_unit; /* A volume of one in the history's working units, in world units. */
    HeldBack held[BREACH_KINDS];
    Count held_count;

    double max_drift, max_distance;
    WallGroup *groups;
    Count group_count;
} MoverResult;
