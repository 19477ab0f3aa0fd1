/* The integrators. Each call takes one step, or finds that none is to be had. */
#pragma once

#include "flow/pins.h"
#include "flow/state.h"

typedef enum {
    OUTCOME_MOVING,
    OUTCOME_AT_REST, /* The step to rest is within the tolerance. */
    OUTCOME_SETTLED, /* It is not, but it is short, and what can be taken of it is. */
    OUTCOME_STALLED, /* It is long, and next to none of it can be taken. */
} Outcome;

typedef struct {
    Outcome outcome;
    bool moved;
    bool blocked; /* It ended well short of rest. */
    double dt, residual;
    Count iterations;
} Advance;

/* What an integrator keeps from one step to the next. Starts as {0} but for the first three. */
typedef struct {
    State *state;
    const FlowOptions *options;
    double t;

    Count steps;
    double dt;                 /* To try next. */
    double damping;            /* The part of a full step to try next. */
    double best, least_energy; /* The least residual and energy so far. */
    Count idle;                /* Steps since either fell. */
    double slope;              /* Of the energy, along the last step and at its start. */
    double barrier;            /* When multigrid was last made for it. */
    double scale; /* The residual over the gradient's norm, when both were last found. */

    double *dxi;                 /* The step of the computational mesh. */
    double *drag;                /* [vertex]: 1 / P */
    double *stiffening, *strain; /* [vertex] */
    double *stages;
    Pins pins;
    Count outside; /* The cells that were outside the stated limits after the last step. */
    Pool pool;
} Stepper;

typedef Status (*Step)(Stepper *stepper, Advance *advance);

/* Backward Euler with a step so long that only the end is of interest. */
Status step_to_rest(Stepper *stepper, Advance *advance);

/* Integrators that follow the flow in time. */
Status step_backward_euler(Stepper *stepper, Advance *advance);
Status step_rk45(Stepper *stepper, Advance *advance);

Status step_li_tang_zhang(Stepper *stepper, Advance *advance);

/* A step smaller than this is round-off. */
#define NEGLIGIBLE_STRAIN 1e-10

/* Finds advance->residual, the size of the step to rest, for a system that has the gradient. It
 * takes a solve now and then, and between them goes by the gradient. `state->step` is spoilt. */
void stepper_gauge(Stepper *stepper, Advance *advance);

/* The time step to take: no longer than `dt`, and such that t_end is met exactly. */
double stepper_clip(const Stepper *stepper, double dt);
