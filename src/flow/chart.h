/* The computational mesh of the xi form. A step moves it away from the reference mesh; the
 * reference mesh is then carried to the physical domain by the piecewise linear map from the moved
 * mesh to the physical one (HK15 section 3.3). */
#pragma once

#include "flow/flow.h"
#include "guard/slider.h"

typedef struct {
    const Mesh *mesh;
    const double *xi; /* The reference mesh. */
    const Geometry *geometry;
    Index *feet;
    Slider slider;

    double *moved;
    Index *moved_feet;
    Index *found;        /* [vertex]: the moved cell that held it. */
    Geometry *own_shape; /* `geometry`, when it is not the physical one. */
} Chart;

/* `feet` are those of xi on the problem's geometry, or NULL when xi fills a domain of its own. The
 * positions must outlive the chart. */
Chart chart_create(const Problem *problem, const double *xi, const Index *feet);
void chart_free(Chart *chart);

/* moved = xi + fraction * step. False when that folds a cell. */
bool chart_move(Chart *chart, double fraction, const double *step);

/* The new physical mesh from the old one, on `physical` but yet to be settled there. Unless to.m
 * is NULL, it gets the old metric's interpolant. */
void chart_carry(Chart *chart, const Geometry *physical, Coordinates from, Coordinates to);
