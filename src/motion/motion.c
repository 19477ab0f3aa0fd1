/* A continuation method. Each step drives the movers on along their path and solves the solid's
 * linearised equations for the other vertices; Newton steps then relax what that left over. */
#include "motion/motion.h"

#include "base/parallel.h"
#include "flow/system.h"
#include "guard/anchors.h"
#include "guard/slider.h"
#include "linear/vector.h"
#include "mesh/soundness.h"
#include "motion/path.h"
#include "motion/solid.h"

#include <float.h>
#include <stdlib.h>

enum { MAX_DRIVES = 200, MAX_HALVINGS = 30, RELAXATIONS = 2, LAST_RELAXATIONS = 30 };

/* What one step may do: turn a body, in radians; and strain or shrink a cell. */
static const double MOST_TURN = 0.5, MOST_STRAIN = 4, LEAST_RATIO = 0.25;

/* A mover takes along all within this share of its step, and less and less up to twice as far. */
static const double CARRIED = 0.1;

/* Relaxation ends when it strains no cell by more than this. */
static const double AT_REST = 0.02;

/* A step that gains less of the remaining way has met a wall. */
static const double LEAST_GAIN = 1e-3;

typedef struct {
    const Motion *motion;
    Path path;
    const Index *anchor; /* [vertex]: the nearest mover on the path, or -1. */
    double *depth;       /* [vertex]: how far that was at the start. */
    Solid solid;
    System system;
    Slider slider;
    double *x, *trial, *step, *drive, *force; /* [vertex][space] */
    Index *feet, *trial_feet;
    double energy;
    Count worst_cell; /* The one that last made a step shorter. */
} Journey;

static void linearise(Journey *journey) {
    System *system = &journey->system;
    system_constrain(system, journey->motion->geometry, journey->x, journey->feet);
    solid_derivatives(&journey->solid, journey->x, &system->assembly, system->gradient);
    system_project(system, system->gradient);
}

static Deformation try_step(Journey *journey, double fraction, bool arrive) {
    vector_add(journey->system.length, journey->x, fraction, journey->step, journey->trial);
    for (Count i = 0; arrive && i < journey->path.count; i++) {
        vec_store(journey->path.space, journey->trial, journey->path.vertex[i],
                  journey->path.goal[i]);
    }
    geometry_carry(journey->motion->geometry, journey->trial);
    COPY(journey->trial_feet, journey->feet, journey->system.constraints->count);
    slider_settle(&journey->slider, journey->trial, journey->trial_feet);
    return solid_compare(&journey->solid, journey->x, journey->trial);
}

static void accept(Journey *journey, const Deformation *change) {
    COPY(journey->x, journey->trial, journey->system.length);
    COPY(journey->feet, journey->trial_feet, journey->system.constraints->count);
    journey->energy = change->energy;
}

static bool is_safe(const Deformation *change) {
    return change->least_ratio > LEAST_RATIO && change->most_strain < MOST_STRAIN;
}

/* Fills `drive` with a first guess at the step to the time t. Each mover takes along what lies near
 * it, since the solver would need many digits to do as much for layers far thinner than the step.
 */
static void guess_step(Journey *journey, double t) {
    const Path *path = &journey->path;
    const int space = path->space;
    const Count count = journey->motion->mesh->vertex_count;
    Vec *move = NEW(Vec, path->count);
    double range = DBL_MIN;
    for (Count i = 0; i < path->count; i++) {
        move[i] = vec_sub(path_at(path, i, t), vec_load(space, journey->x, path->vertex[i]));
        range = real_max(CARRIED * vec_norm(move[i]), range);
    }
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        const double share = real_min(real_max(2 - journey->depth[v] / range, 0), 1);
        if (journey->anchor[v] >= 0) {
            vec_store(space, journey->drive, v, vec_scale(share, move[journey->anchor[v]]));
        }
    }
    system_project(&journey->system, journey->drive);
    for (Count i = 0; i < path->count; i++) {
        vec_store(space, journey->drive, path->vertex[i], move[i]);
    }
    constraints_follow(journey->system.constraints, space, journey->drive);
    free(move);
}

/* Heads for the path at the time t, and returns the share of the way there that was safe. */
static double drive(Journey *journey, double t) {
    System *system = &journey->system;
    linearise(journey);
    guess_step(journey, t);
    /* The guess strains no cell by more than the square root of `work`. The solver must take that
     * down to a small strain. */
    edge_matrix_apply(&system->assembly.matrix, NULL, journey->drive, journey->force);
    const double work = vector_dot(system->length, journey->drive, journey->force);
    system_project(system, journey->force);
    vector_add(system->length, journey->force, 1, system->gradient, journey->force);
    system_solve(system, journey->force, 0.3 / sqrt(10 + fabs(work)), journey->step);
    vector_add(system->length, journey->step, 1, journey->drive, journey->step);

    for (int halvings = 0; halvings < MAX_HALVINGS; halvings++) {
        const double fraction = ldexp(1, -halvings);
        const Deformation change = try_step(journey, fraction, t == 1 && halvings == 0);
        if (is_safe(&change)) {
            accept(journey, &change);
            return fraction;
        }
        journey->worst_cell = change.worst_cell;
    }
    return 0;
}

/* One damped Newton step with the movers still. Returns whether another is worth taking. */
static bool relax(Journey *journey) {
    linearise(journey);
    system_solve(&journey->system, journey->system.gradient, 0.1, journey->step);
    for (int halvings = 0; halvings < MAX_HALVINGS; halvings++) {
        const Deformation change = try_step(journey, ldexp(1, -halvings), false);
        if (is_safe(&change) && change.energy < journey->energy) {
            accept(journey, &change);
            return change.most_strain > AT_REST;
        }
        if (change.most_strain < AT_REST / 100) {
            break;
        }
    }
    return false;
}

/* Returns the time reached. */
static double travel(Journey *journey) {
    const double longest = real_min(MOST_TURN / journey->path.most_angle, 1);
    double t = 0;
    for (int drives = 0; drives < MAX_DRIVES && t < 1; drives++) {
        const double next = real_min(t + longest, 1), fraction = drive(journey, next);
        if (fraction * (next - t) < LEAST_GAIN * real_min(longest, 1 - t)) {
            break;
        }
        t = fraction == 1 ? next : t + fraction * (next - t);
        int left = t < 1 ? RELAXATIONS : LAST_RELAXATIONS;
        while (left > 0 && relax(journey)) {
            left--;
        }
    }
    return t;
}

static Status report_obstacle(const Journey *journey, double t, Log *log) {
    const Mesh *mesh = journey->motion->mesh;
    double at[3];
    mesh_cell_place(mesh, journey->motion->frame, journey->worst_cell, at);
    return FAIL(log, STATUS_DATA,
                "the motion cannot be met: it got %.1f%% of the way, and then cell %lld, which "
                "began at (%g, %g, %g), would fold; move less far, let the boundaries in the way "
                "slide, or remesh",
                floor(1000 * t) / 10, (long long)mesh_cell_number(mesh, journey->worst_cell), at[0],
                at[1], at[2]);
}

static void make_solid(Journey *journey, const double *start, Pool *pool) {
    const Mesh *mesh = journey->motion->mesh;
    const Path *path = &journey->path;
    journey->anchor = pool_adopt(pool, anchors_find(mesh, start, path->count, path->vertex));
    journey->depth = POOL_NEW(pool, double, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (journey->anchor[v] >= 0) {
            journey->depth[v] =
                vec_norm(vec_sub(vec_load(mesh->space, start, v), path->start[journey->anchor[v]]));
        }
    }
    journey->solid = solid_create(mesh, start, journey->depth, pool);
}

Status motion_run(const Motion *motion, double *x, Index *feet, Log *log) {
    const Mesh *mesh = motion->mesh;
    const Count length = mesh->vertex_count * mesh->space;
    const Index *movers = geometry_movers(motion->geometry);
    Pool pool = {0};
    const double *start = POOL_COPY(&pool, double, x, length);
    Journey journey = {.motion = motion,
                       .path = path_create(mesh, movers, start, motion->goal, &pool),
                       .system = system_create(mesh),
                       .slider = slider_create(mesh, motion->geometry, start),
                       .x = x,
                       .trial = POOL_NEW(&pool, double, length),
                       .step = POOL_NEW(&pool, double, length),
                       .drive = POOL_NEW(&pool, double, length),
                       .force = POOL_NEW(&pool, double, length),
                       .feet = feet,
                       .trial_feet =
                           POOL_NEW(&pool, Index, geometry_constraints(motion->geometry)->count)};
    make_solid(&journey, start, &pool);
    system_shift(&journey.system, system_least_shift(&journey.system), NULL);

    const double t = travel(&journey);
    const Status status = t < 1 ? report_obstacle(&journey, t, log) : STATUS_OK;
    geometry_carry(motion->geometry, x);
    if (status == STATUS_OK) {
        geometry_arrive(motion->geometry, x, feet);
    }
    slider_free(&journey.slider);
    system_free(&journey.system);
    pool_free(&pool);
    return status;
}
