/* The guarantees. Whatever moves vertices proposes a mesh, and guard_admit alone says whether it
 * may be kept; so any mesh on the way could be written. A step goes:
 *
 *     slider_step(guard_slider(guard), now.x, now.feet, fraction, step, trial.x, trial.feet);
 *     if (guard_admit(guard, now, trial, true) == BREACH_NONE && the objective has fallen) {
 *         guard_accept(guard, trial);
 *     }
 *
 * The barrier of guard/barrier.h steers steps away from the limits. */
#pragma once

#include "guard/breach.h"
#include "guard/options.h"
#include "guard/slider.h"

typedef struct Guard Guard; /* One thread at a time. */

/* A place for each vertex. */
typedef struct {
    double *x;   /* [vertex][space] */
    Index *feet; /* [bound vertex] */
} Positions;

typedef struct {
    const Mesh *mesh;
    const Geometry *geometry;
    GuardOptions options;
    Positions start;         /* Unfolded. It is the mesh that the guarantees are measured from. */
    const double *reference; /* A reference mesh that is not the start, or NULL. */
    /* The input, where a repair or a motion came before the start; or NULL. Its walls that no rule
     * moves are held too, so that the stages share one tolerance. */
    const double *before;
    const bool
        *displaced; /* [vertex], or NULL: a repair made its cells, so none is thin on purpose. */
    bool smoothing; /* No worst cell may get worse, and cells that are thin on purpose are held. */
    bool moving;    /* The walls that `move` rules touch are meant to change. */
    bool curves;    /* A curve mesh has the automatic tolerance too. */
} GuardInput;

/* The mesh and the geometry must outlive it. */
Guard *guard_create(const GuardInput *input);
void guard_free(Guard *guard);

/* Whether no worst cell may get worse. */
bool guard_is_smoothing(const Guard *guard);

/* Puts vertices back on their walls, and the boundary layers on those. */
Slider *guard_slider(Guard *guard);

/* Tests a settled trial mesh against every guarantee. With `back_off`, a few vertices that are to
 * blame are first taken part of the way back to `accepted`, so that one tight place does not halt
 * the rest; `trial` then changes. In admit.c. */
Breach guard_admit(Guard *guard, Positions accepted, Positions trial, bool back_off);

/* Makes the mesh that was last admitted the one that the barrier is set for. */
void guard_accept(Guard *guard, Positions trial);

/* Sets the barrier for the start, or for a mesh that was accepted before. Call it before a step
 * from any mesh but the last accepted. */
void guard_resume(Guard *guard, Positions accepted);

/* Of the last guard_admit: the Breach for which each vertex was blamed, or NULL when the trial
 * passed as it came; and, [BREACH_KINDS], all that stood in the way. */
const uint8_t *guard_held_back(const Guard *guard);
const Obstacle *guard_obstacles(const Guard *guard);

/* Counts the cells of x that are outside a limit that the job states, and gives the first. */
Count guard_cells_outside(const Guard *guard, const double *x, Index *first);
