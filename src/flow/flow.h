/* The moving mesh PDE, dz/dt = -(P / tau) dI/dz. */
#pragma once

#include "energy/energy.h"
#include "guard/guard.h"
#include "metric/metric.h"

typedef enum { INTEGRATOR_BACKWARD_EULER, INTEGRATOR_RK45, INTEGRATOR_LI_TANG_ZHANG } Integrator;
typedef enum { FORMULATION_AUTO, FORMULATION_XI, FORMULATION_X } Formulation;

/* One row of the history. Step 0 is the starting mesh. */
typedef struct {
    Count step;
    double t, dt, energy;
    double min_volume; /* In working units. */
    double residual;   /* How far the mesh is from rest, in the units of `tolerance`. */
    Count linear_iterations;
} FlowStep;

typedef struct WarmStart WarmStart;

typedef struct {
    Integrator integrator;
    Formulation formulation;
    double tau;
    double t_end;      /* INFINITY runs to rest. */
    double dt;         /* The step, or for rk45 the largest; 0 chooses. */
    double tolerance;  /* The movement left at rest, in cell sizes; 0 chooses. */
    Count max_steps;   /* Negative chooses. */
    double time_limit; /* Seconds; INFINITY for none. */
    void (*progress)(void *context, const FlowStep *step); /* May be NULL. */
    void *context;
    WarmStart *warm; /* NULL, but in a time loop. */
} FlowOptions;

typedef struct {
    Energy energy;
    const Geometry *geometry;
    Metric *metric;
    Guard *guard;
} Problem;

/* Where the vertices are, with the wall piece under each and the metric there. The caller owns the
 * arrays. */
typedef struct {
    double *x;   /* [vertex][space] */
    Index *feet; /* [bound vertex] */
    double *m;   /* [vertex][sym_size(space)]: the metric sampled at x. */
} Coordinates;

static inline Positions coords_positions(const Coordinates *coords) {
    return (Positions){coords->x, coords->feet};
}

typedef struct {
    bool converged;
    const char *stop; /* tolerance, t_end, max_steps, time_limit, stalled or no_freedom */
    Count steps, linear_iterations; /* All the work, which the history may show only in part. */
    double t, residual;
    Obstacle obstacles[BREACH_KINDS]; /* What the guard put in the way of the last step. */
    FlowStep *history;                /* Release with free. */
    Count history_count;
} FlowResult;

/* Replaces each "chooses" and FORMULATION_AUTO by its value for this problem. Refuses what cannot
 * be done, such as the xi form without a whole reference mesh, with STATUS_USAGE. */
Status flow_resolve(const Problem *problem, FlowOptions *options, Log *log);

/* Moves an unfolded mesh, whose metric has been sampled, with resolved options. It is unfolded
 * afterwards too. Warns when the run stops short or cannot move anything. */
Status flow_run(const Problem *problem, const FlowOptions *options, Coordinates *coords,
                FlowResult *result, Log *log);
