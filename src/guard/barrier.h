/* The barrier B, which steers a step away from the guard's limits. It is a sum of terms
 *
 *     w phi(s),   phi(s) = s^3 / (1 - 0.8 s),
 *
 * one for each angle and each chord of a curved wall that is near its limit. s goes from 0, where
 * the barrier begins, to 1 at the limit; it is linear in the angle's cotangent, or in the chord's
 * squared length. Past 1, which only a cell that began there can be, phi grows as log s. w is the
 * cell's share of the reference's measure, so B compares with a relative change in the energy. */
#pragma once

#include "energy/reference.h"
#include "guard/guard.h"
#include "linear/edge_matrix.h"

/* B for the mesh that was last admitted, at x; and for that which was last accepted. */
double barrier_of_trial(const Guard *guard, const Reference *reference, const double *x);
double barrier_of_accepted(const Guard *guard, const Reference *reference, const double *x);

/* Fills obstacles, [BREACH_KINDS], with the limits that the mesh last accepted presses on: those
 * with s over a half. */
void barrier_obstacles(const Guard *guard, const Reference *reference, const double *x,
                       Obstacle *obstacles);

typedef struct {
    const Reference *reference;
    const double *x;
    /* The derivatives are in the vertices of this whole mesh, whose move dxi does to a cell what
     * the move dx = -F dxi does; NULL for those in x. */
    const double *xi;
    const double *unscale; /* As in energy/derivatives.h; may be NULL. */
    double factor;
    bool at_trial; /* x is the mesh that was last admitted, and not that last accepted. */
} BarrierPoint;

/* Adds factor times B's gradient to `gradient`, and to `matrix`, unless that is NULL, factor times
 * the Gauss-Newton model of its Hessian. */
void barrier_derivatives(const Guard *guard, const BarrierPoint *at, double *gradient,
                         EdgeMatrix *matrix);
