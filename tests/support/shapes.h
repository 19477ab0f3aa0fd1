/* A geometry under test, with positions and feet to move about. */
#pragma once

#include "geometry/build.h"
#include "support/meshes.h"

/* Set `mesh`, and whatever else the test needs, then call bench_build. */
typedef struct {
    Mesh mesh;
    Marks marks;
    BoundaryOptions options; /* With a feature angle of 0, the defaults for that. */
    Geometry *geometry;
    const Constraints *bound;
    double *x;
    Index *feet;
    Log log;
    Pool pool;
} Bench;

Status bench_try(Bench *bench);
void bench_build(Bench *bench); /* Asserts that it succeeds. */
void bench_free(Bench *bench);

const Expr *bench_expr(Bench *bench, const char *text);

/* The number of directions that a vertex may move in. */
int bench_freedom(const Bench *bench, Count vertex);
Count bench_count(const Bench *bench, int freedom);

/* Moves each bound vertex by up to `reach` in each coordinate, and projects. */
void bench_shake(Bench *bench, double reach, uint64_t seed);

/* The greatest |expression| over the bound vertices. */
double bench_worst(Bench *bench, const char *text);

/* A curve through `count` points, [point][space]. */
Mesh shapes_polyline(int space, Count count, const double *x, bool closed);

/* A structured mesh sent through "X;Y;Z", with its seams welded. */
Mesh shapes_mapped(LatticeKind kind, Count n, double jitter, const char *map);
