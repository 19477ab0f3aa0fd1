/* The mesh as it stands for one sampling of the metric, and what every kind of metric needs of it.
 * Arrays are made when first asked for and kept from one sampling to the next. A tensor array is
 * always [row][sym_size(space)]. It has a row for each vertex, and then one for each face of each
 * crease, which is in use between sites_restrict and sites_lift. */
#pragma once

#include "base/frame.h"
#include "geometry/geometry.h"
#include "metric/blocks.h"
#include "metric/crease.h"

/* Scratch arrays, each with one user at a time. */
typedef enum {
    WORK_VALUE,    /* [row] */
    WORK_GRADIENT, /* [vertex][space] */
    WORK_TENSOR,   /* A tensor array, with room for LANES more rows. */
    WORK_COUNT
} Work;

typedef struct {
    const Mesh *mesh;
    const Frame *frame;
    const Geometry *geometry; /* May be NULL. */
    const double *x;
    const Index *feet;
    Creases creases;
    Rows rows;

    double *weight, *shape, *kappa, *work[WORK_COUNT];
    Matrix *axes;
    bool has_weight, has_shape, has_kappa, has_axes;
    Pool pool;
} Sites;

Sites sites_create(const Mesh *mesh, const Frame *frame, const Geometry *geometry);

void sites_move(Sites *sites, const double *x, const Index *feet);

double *sites_work(Sites *sites, Work which);

/* [row], then LANES more: the measure of the cells round each vertex, and after those zeros. */
const double *sites_weight(Sites *sites);

/* The shape operator, as a tensor array in working units. */
const double *sites_shape(Sites *sites);

/* [vertex]: the size of the mean curvature, in the file's units. */
const double *sites_kappa(Sites *sites);

/* On a curve or surface, keeps of each tensor its tangential part, in the first sym_size(dim)
 * places. In a bulk mesh this and the next do nothing. */
void sites_restrict(Sites *sites, double *m);

/* The way back. The normal directions get the greatest value, so that a cell gains nothing by
 * tilting out of the tangent space. */
void sites_lift(Sites *sites, double *m);

/* Writes "vertex 7 (0.5, 1)" for a message, and returns the text. */
enum { VERTEX_TEXT = 128 };
const char *sites_vertex_text(const Sites *sites, Count vertex, char text[VERTEX_TEXT]);

/* Of two vertices, either of which may be -1 for none, the one that the file numbers first. */
static inline Count first_in_file(const Mesh *mesh, Count a, Count b) {
    return a < 0 || (b >= 0 && mesh_vertex_number(mesh, b) < mesh_vertex_number(mesh, a)) ? b : a;
}
