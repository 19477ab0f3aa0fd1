/* The mesh as it flows, and what the integrators do with it. The unknown z is x itself, or the
 * computational mesh; in either form a step of z is tried, judged, and accepted or not. */
#pragma once

#include "flow/chart.h"
#include "flow/flow.h"
#include "flow/strain.h"
#include "flow/system.h"

/* Which energy a step must lower. */
typedef enum {
    DESCENT_ANY,
    DESCENT_STRICT, /* The problem's own, with the metric sampled at the new vertices. */
    /* For a metric that changes with the mesh, whose energy the flow does not quite descend. The
     * energy may rise a little. For a step of xi it is the driving one, with the old metric
     * interpolated at the new vertices. */
    DESCENT_LOOSE,
} DescentRule;

typedef enum { VERDICT_GOOD, VERDICT_REFUSED, VERDICT_RISEN } Verdict;

typedef struct {
    const Problem *problem; /* A NULL metric is the identity, and the coordinates then have no m. */
    Log *log;
    Coordinates now, trial;
    EnergyValue value, trial_value; /* Of the problem's energy. */

    /* The energy whose gradient moves the mesh. Most often it is the problem's. */
    Energy drive;
    EnergyValue drive_value;
    Chart *chart; /* NULL in the x form. */
    DescentRule rule;
    double least_energy;  /* Of the problem, since the rule was set. */
    double most_promised; /* The greatest slope of a full step so far, over the energy. */

    /* The guard's barrier B on the present mesh. A step is to lower I exp(B). */
    double barrier;
    double barrier_weight;            /* B has this factor. */
    Obstacle obstacles[BREACH_KINDS]; /* All that stood in the way since this was cleared. */
    const uint8_t *blamed; /* As from guard_held_back, for the last trial that got that far. */
    bool follows_time;     /* A step may then be shortened, but a fold in it may not be patched. */

    System system;
    double *step;       /* [vertex][space] */
    double *stiffening; /* As in Linearisation. */
    Pool pool;
} State;

/* Works in the arrays of the coordinates, and in as many of its own. `warm` may be NULL. */
State state_create(const Problem *problem, const Coordinates *coords, WarmStart *warm, Log *log);

/* Leaves the present mesh in the coordinates that the state was created from. */
void state_finish(State *state, Coordinates *coords);

void state_drive(State *state, const Energy *drive, Chart *chart, DescentRule rule);

/* The unknown, from which steps start. */
static inline const double *state_z(const State *state) {
    return state->chart ? state->chart->xi : state->now.x;
}

/* Gives the system the gradient at z, and if asked the Hessian. */
void state_linearise(State *state, bool hessian);

/* Gives the system the gradient at z + step, unless that is folded. */
Status state_linearise_at(State *state, const double *step, Verdict *verdict);

/* 1 / P at each vertex: the power of det M for which the flow is the same under c M. */
void state_drag(const State *state, double *drag);

/* Makes the trial mesh from z + fraction * step, and accepts it if the verdict is good. */
Status state_try(State *state, double fraction, const double *step, Verdict *verdict);

/* The same for a step of x, in either form. */
Status state_try_x(State *state, double fraction, const double *step, Verdict *verdict);

/* Of the last accepted step, as the vertices really took it. */
Strain state_strain_taken(const State *state);

/* Of a step of z. */
Strain state_strain(const State *state, const double *step);

/* The one figure that `tolerance` limits. */
double state_size(const State *state, Strain strain);

/* Copies of the present mesh, in the pool, and the way back to one. */
Coordinates state_save(const State *state, Pool *pool);
void state_restore(State *state, const Coordinates *saved);
