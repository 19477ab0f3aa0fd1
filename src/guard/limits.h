/* The limits on each cell, and the test of them. A limit on the greatest angle is one on its
 * supplement, so both sides are a greatest cotangent c; they are stored as c |c|, the key of
 * quality/angles.h. */
#pragma once

#include "guard/layers.h"
#include "guard/options.h"

enum { SIDE_SHARP, SIDE_BLUNT, SIDES };

/* What the test finds of a cell. */
enum { CELL_CLEAR, CELL_NEAR, CELL_FOLDED, CELL_ANGLED, CELL_MISSHAPEN };

typedef struct {
    const Mesh *mesh;
    bool smoothing;
    double common[SIDES]; /* For a cell that has no limit of its own; INFINITY for none. */
    double *own[SIDES];   /* [cell], or NULL when every cell has the common one. */
    bool stated[SIDES];   /* The job gave the common limit. */
    double onset[SIDES];  /* Above this a cell may be near a limit, and feel the barrier. */

    /* For smoothing: Q_geo against the perfect cell. */
    float *shape; /* [cell], as last tested. */
    double worst_shape, square_shapes;
} Limits;

/* Limits that the cells at x meet. `reference` is the reference mesh, or x again. */
Limits limits_create(const Mesh *mesh, const GuardOptions *options, bool smoothing, const double *x,
                     const double *reference);
void limits_free(Limits *limits);

/* Sets found[cell] for the `count` cells of the list; a NULL list is all of them. A fold is seen
 * only in the sign of a bulk sample's measure. Returns the sum of their measures. */
double limits_test(const Limits *limits, const double *x, const Index *list, Count count,
                   uint8_t *found);

/* The sum over whole cells of the square of the worst sample's shape, as last tested. */
double limits_square_shapes(const Limits *limits);

/* Counts the whole cells of x that are outside a stated limit, and gives a sample of the first. */
Count limits_outside(const Limits *limits, const double *x, Index *first);

static inline double limits_key(const Limits *limits, int side, Count cell) {
    return limits->own[side] ? limits->own[side][cell] : limits->common[side];
}

/* Whether the cell was outside a stated limit at the start. */
static inline bool limits_began_outside(const Limits *limits, Count cell) {
    bool outside = false;
    for (int side = 0; side < SIDES; side++) {
        outside |= limits->stated[side] && limits_key(limits, side, cell) > limits->common[side];
    }
    return outside;
}

static inline double cotangent_of_key(double key) {
    return copysign(sqrt(fabs(key)), key);
}

/* The cotangent at which the barrier to a limit begins: at 1.8 times the limit's angle, or 6
 * degrees from it if that is nearer. */
static inline double limit_onset(double cotangent) {
    const double six_degrees = 9.5143644542225851;
    return real_max((cotangent * six_degrees - 1) / (cotangent + six_degrees),
                    cotangent > 0 ? cotangent / 1.8 : -INFINITY);
}

/* Smoothing presses on every angle outside 38 to 115 degrees, and in full from 18 and 150. These
 * are the cotangents of those angles, or of their supplements. */
static const double SMOOTHING_ONSET[SIDES] = {1.28, 0.466};
static const double SMOOTHING_FULL[SIDES] = {3.08, 1.73};
