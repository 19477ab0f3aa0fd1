/* What a simplex costs. With v its measure in the target metric, of which the mean is one, and
 * t = tr A / d as in Huang's functional, which is one for a perfect cell:
 *
 *     energy = w [(v t^(3d/4) + v^(-1/2) + v) / 3 - 1 + SIZE_WEIGHT max(v - 1, 0)^2]
 *              + shape_weight Q_geo^2 + barrier,
 *     cost   = energy + error_weight error.
 *
 * The first two terms are Huang's, with theta = 1/3 and p = 3/2. The third sums to a constant, and
 * makes a perfect cell the cheapest, so that cavities with different counts of cells compare. */
#pragma once

#include "field/field.h"
#include "mesh/locate.h"
#include "quality/quadrature.h"
#include "reconnect/complex.h"

/* Each angle costs r^(2^squarings), where r is how far it has gone towards 0 or 180 degrees: sin^2
 * of half of `least` over sin^2 of half the angle, or likewise with cos^2 and `greatest`. */
typedef struct {
    double weight;
    double least, greatest; /* As Score.sharpest and Score.bluntest. */
    int squarings;
} Barrier;

typedef struct {
    const Mesh *background; /* The mesh on which the metric is given, */
    const double *target;   /* [vertex][sym_size(space)] */
    Locator *locator;
    double scale; /* The factor that gives the metric's cells a mean size of one. */

    const Frame *frame;
    Function u; /* No function, unless the error counts. */
    bool h1;
    Rule rule;

    double energy_weight, shape_weight, error_weight;
    Barrier barrier;
    double softening; /* Above 0, a folded cell has a finite energy: this is the size that a flat
                         cell counts as having. */
} Cost;

static inline bool cost_has_error(const Cost *cost) {
    return cost->u.expr || cost->u.field;
}

static inline double cost_of(const Cost *cost, const Score *score) {
    return score->energy + cost->error_weight * score->error;
}

/* sin^2 of half an angle. */
static inline double angle_key(double degrees) {
    const double sine = sin(degrees * (M_PI / 360));
    return sine * sine;
}

/* Looks up the metric at the site's x, starting from its hint. */
void cost_sample_metric(const Cost *cost, Site *site);

/* Takes u at `count` vertices from `first` on. */
void cost_sample_function(const Cost *cost, Complex *complex, Index first, Count count);

/* Fills each simplex's score, with an error of 0. */
void cost_score_shapes(const Cost *cost, const Complex *complex, Simplex *simplices, Count count);

/* Then fills in their errors. They are infinite where u is not finite at a corner. */
void cost_score_errors(const Cost *cost, const Complex *complex, Simplex *simplices, Count count);
