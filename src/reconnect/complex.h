/* A mesh of triangles or tetrahedra whose cells can be replaced a few at a time. Its arrays never
 * move, and every change goes through the journal. */
#pragma once

#include "geometry/features.h"
#include "reconnect/journal.h"

enum {
    MAX_CAVITY = 160, /* Cells. A vertex with more round it is left alone. */
    PROBES = 6,       /* Vertices past the mesh's own, which stand at trial places. */
    FACET_OPEN = -1,  /* A facet that a change may remove. */
    FACET_KEPT = -2,  /* One that it may not, and that is no piece of a wall. */
};

typedef struct {
    double x[3];
    double m[6];  /* The target metric at x. */
    double u;     /* The function at x, if the error counts. */
    Index near_m; /* Where the metric was found, */
    Index near_u; /* and where a field was. */
    Index foot;   /* The piece of its curve or surface; see geometry.h. */
} Site;

typedef struct {
    Site site;
    Index star;      /* The first of its corners, as 4 cell + corner; -1 while it is taken out. */
    Index number;    /* In the mesh. Only a loose vertex may have another place here. */
    float reach;     /* How far its next move is probed, as a share of its cells' heights. */
    uint8_t freedom; /* The number of directions that it may move in. */
    uint8_t stratum; /* The dimension of the feature that it lies inside. */
    bool pinned;     /* A rule, a partner or the file decides its place. */
    bool tied;       /* Its walls must go on matching others: periodic, cracked or hanging. */
    bool on_curve;   /* It is an end of an edge that must be kept. */
    bool loose;      /* It may be taken to another place in the mesh. */
    uint8_t due;     /* The DUE_ bits: what may gain since its cells changed. */
} Vertex;

enum { DUE_FLIPS = 1, DUE_MOVE = 2, DUE_ALL = 3 };

/* What is known of a cell at its present place. */
typedef struct {
    double energy;  /* With the barriers; infinite for a folded cell. */
    double barrier; /* The part of that which comes from its angles. */
    double error;   /* The integral of the squared error. */
    double measure;
    double size;               /* Its measure in the metric, of which the mean is one. */
    double shape;              /* Q_geo */
    double sharpest, bluntest; /* sin^2 of half its least angle, and of half its greatest. */
} Score;

typedef struct {
    Index corner[4];
    Score score;
} Simplex;

typedef struct {
    Index across[4]; /* The cell beyond the facet opposite each corner; negative for none. */
    Index next[4];   /* The next corner at the same vertex. */
    Index facet[4];  /* The wall's piece on that facet, FACET_OPEN or FACET_KEPT. */
    Simplex simplex; /* corner[0] is -1 in a vacant cell, and across[0] the next vacant one. */
    Index region;
    bool frozen;
    bool tried; /* A repair has failed on it. */
} Cell;

typedef struct {
    int dim, space;
    Index vertex_count; /* Without the probes. */
    Index capacity;     /* Of `cells`. */
    Index cell_count;   /* Of those in use. */
    Index vacant;       /* The first vacant cell, or -1. */
    Vertex *vertices;
    Cell *cells;
    Journal journal;
    Pool pool;
} Complex;

/* Has the connected mesh's cells, in region 0 and with every shared facet open, and room for
 * `capacity` of them. The vertices stand at x and are fixed. */
Complex complex_create(const Mesh *mesh, const double *x, Count capacity);
void complex_free(Complex *complex);

/* Makes the stars, which must be empty, and the list of vacant cells. */
void complex_link(Complex *complex);

/* Lists the cells round a vertex, and returns how many; 0 if there are over MAX_CAVITY. */
int complex_star(const Complex *complex, Index vertex, Index *cells);

/* Lists the other corners of a vertex's cells, up to MAX_CAVITY of them, and returns how many. */
int complex_ring(const Complex *complex, Index vertex, Index *ring);

/* Takes a cell out of its vertices' stars and makes it vacant; its neighbours still point to it. */
void complex_remove(Complex *complex, Index cell);

/* Fills a vacant cell, whose neighbours are left to be set, and returns it. */
Index complex_add(Complex *complex, const Simplex *simplex, Index region);

/* One more vertex, which a trial may use until it has found one to take out. */
static inline Index complex_spare(const Complex *complex) {
    return complex->vertex_count + PROBES;
}

static inline bool complex_has(const Complex *complex, Index cell) {
    return complex->cells[cell].simplex.corner[0] >= 0;
}

static inline const Index *complex_corners(const Complex *complex, Index cell) {
    return complex->cells[cell].simplex.corner;
}

static inline Vec complex_point(const Complex *complex, Index vertex) {
    return vec_load(3, complex->vertices[vertex].site.x, 0);
}

/* For each corner of a vertex, as 4 cell + corner. */
#define FOR_STAR(at, complex, vertex) /* NOLINTNEXTLINE(bugprone-macro-parentheses) */             \
    for (Index at = (complex)->vertices[vertex].star; (at) >= 0;                                   \
         (at) = (complex)->cells[(at) / 4].next[(at) % 4])
