/* Surfaces that the job gives exactly, each as the zero set of an expression Phi. */
#pragma once

#include "expr/expr.h"
#include "geometry/pieces.h"
#include "geometry/vec.h"

/* Expressions are evaluated this many points at a time. */
enum { EXACT_BATCH = 128 };

typedef struct {
    Frame frame;
    const Expr **surface;
    Count count;
} Exact;

typedef struct {
    Index surface; /* With NO_SURFACE the results are zero. */
    Vec x;
    double value;
    Vec gradient;
    double hessian[6];
} Probe;

/* Fills in the results of up to EXACT_BATCH probes; the Hessians only when asked. */
void exact_probe(const Exact *exact, Probe *probes, Count count, bool hessians);

/* A point of the reconstructed shape, which stands close to the exact one. */
typedef struct {
    int dim; /* 1 on a curve, 2 on a surface */
    SurfacePair surfaces;
    Vec x;
    Vec direction; /* The unit tangent of a curve, or normal of a surface. */
    Vec bulge;     /* For a curve: a direction in its osculating plane, or zero. */
    double size;   /* Of the piece. */
    double beyond; /* How far it is outside the piece, as a barycentric weight. */
} Landing;

/* Moves up to EXACT_BATCH landings onto their exact surfaces, at right angles to the reconstructed
 * shape. That shape picks the sheet, so Phi may have others and its gradient may vanish. */
void exact_settle(const Exact *exact, Landing *landings, Count count);

/* Replaces each direction by the exact one, where the gradients determine it. */
void exact_directions(const Exact *exact, Landing *landings, Count count);

/* Replaces shape[landing], a packed tensor of size three, by the exact shape operator, where the
 * gradient determines it. */
void exact_shapes(const Exact *exact, const Landing *landings, Count count, double (*shape)[6]);
