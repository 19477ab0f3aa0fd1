/* A field on its own mesh, which can be evaluated at any point of the mesh being adapted. It is
 * never extrapolated: a point outside takes the value at the nearest point inside. */
#pragma once

#include "base/frame.h"
#include "expr/expr.h"
#include "mesh/curved.h"
#include "mesh/mesh.h"

typedef struct Field Field; /* Threads may share one. */

/* The field copies the values and the frames. The rest must outlive it. */
typedef struct {
    const Mesh *mesh;     /* Connected. The field lives on mesh->x. */
    const Frame *frame;   /* That mesh's. */
    const Frame *viewer;  /* The frame of the points at which it will be evaluated. */
    int width;            /* The number of components. */
    bool on_cells;        /* Cell data is carried to the vertices. */
    const double *values; /* [vertex or whole cell][width], finite */
    /* If set, there is one component, and mesh->x and the values go on through all these nodes. */
    const CurvedMesh *curved;
} FieldData;

Field *field_create(const FieldData *data);

/* Recovers the derivatives of a field with one component, which makes it a function that
 * field_evaluate and the metrics of a function can take. */
void field_recover(Field *field);

void field_free(Field *field);

/* Evaluates a recovered field at x, [point][space], in the viewer's coordinates. The function is
 * continuous, quadratic on each cell of its mesh, and takes the given values at the vertices; the
 * recovered gradients bend it between them. So its interpolation error on its own mesh estimates
 * the true function's, and is not zero.
 *
 * Each point is sought from the one before, and the first from *hint, which is updated: a cell of
 * the field's mesh, or -1 (slow). value is [point]; gradient is [point][space], or NULL. Runs on
 * the calling thread. */
void field_evaluate(const Field *field, Count count, const double *x, Index *hint, double *value,
                    double *gradient);

/* A hint for points near where a vertex of `mesh` began; -1 when the field is on another mesh. */
Index field_hint(const Field *field, const Mesh *mesh, Count vertex);

/* [vertex]: those of all the vertices. The pool owns them. */
Index *field_hints(const Field *field, const Mesh *mesh, Pool *pool);

/* The cells' own interpolant of every component at x, [point][space], in parallel.
 * out is [point][width]. hints is [point] and is updated; start it from field_hint. Returns the
 * greatest distance of a point from the field's mesh, in the viewer's units. */
double field_sample(const Field *field, Count count, const double *x, Index *hints, double *out);

/* Likewise for the derivatives of a recovered field, in the viewer's coordinates: for order 1 the
 * gradient, [point][space]; for order 2 the Hessian made positive, [point][sym_size(space)]. */
void field_sample_derivative(const Field *field, int order, Count count, const double *x,
                             Index *hints, double *out);

/* A scalar function: exactly one of the two is set, or neither for no function. */
typedef struct {
    const Expr *expr;
    const Field *field; /* Recovered. */
} Function;
