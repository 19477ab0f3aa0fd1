/* A continuation method. The movers are the vertices that rules move. A drive is a predictor step:
 * it takes them on along their path, and solves the solid's linearised equations for the other
 * vertices. A relaxation is a corrector: a Newton step with the movers still. The energy is the
 * solid's plus the guard's barrier. */
#include "motion/motion.h"

#include "base/parallel.h"
#include "flow/system.h"
#include "geometry/features.h"
#include "guard/anchors.h"
#include "linear/line_search.h"
#include "linear/vector.h"
#include "mesh/soundness.h"
#include "motion/path.h"
#include "motion/solid.h"

#include <float.h>
#include <stdlib.h>

/* Two relaxations keep the mesh near enough to rest for the next drive; the last must reach it. */
enum { MAX_DRIVES = 200, MAX_HALVINGS = 30, RELAXATIONS = 2, LAST_RELAXATIONS = 30 };

/* What one step may do while its linear model holds: turn a body, in radians; take a rim off its
 * wall, in pieces; and strain or shrink a cell. */
static const double MOST_TURN = 0.5, MOST_SAG = 0.2, MOST_STRAIN = 4, LEAST_RATIO = 0.25;

/* A mover takes along all within this share of its step, and less and less up to twice as far. */
static const double CARRIED = 0.1;

/* Relaxation ends when it strains no cell by more than this. */
static const double AT_REST = 0.02;

/* A step that gains less of the remaining way has met an obstacle. */
static const double LEAST_GAIN = 1e-3;

/* A stage ends when it has strained or shrunk a cell so much. */
static const double STAGE_STRAIN = 2, STAGE_RATIO = 0.3;

/* The barrier's weight over the solid's energy. A cell beside a body bears many times the mean
 * stress, and must still be held short of its limit. */
static const double BARRIER_WEIGHT = 4;

typedef struct {
    const Motion *motion;
    Path path;
    const Index *anchor; /* [vertex]: the nearest mover on the path, or -1. */
    double *depth;       /* [vertex]: how far that was at the start. */
    Solid solid;
    Reference even; /* It gives every cell the same weight in the barrier, as the solid does. */
    System system;
    Positions now, trial;
    double *step, *drive, *force; /* [vertex][space] */
    const uint8_t *slides;        /* [vertex]: see find_sliders; NULL for all that can. */
    bool arriving;                /* The whole of `step` takes the movers to their goals. */
    double energy, barrier_factor;
    Deformation change; /* From `now` to `trial`. */

    /* What last made a drive shorter, and a vertex there, or -1. */
    Breach breach;
    Index culprit;
} Continuation;

/* Cells that change can pass along a wall, but the wall's vertices that a body drags away cannot
 * come back past each other. So in stages, only the walls that a mover is a part of slide. */
static const uint8_t *find_sliders(const Geometry *geometry, const Mesh *mesh, Pool *pool) {
    const Pieces *pieces = geometry_pieces(geometry, mesh->dim - 1);
    const Index *movers = geometry_movers(geometry);
    bool *moved = POOL_NEW(pool, bool, pieces->count);
    uint8_t *slides = POOL_NEW(pool, uint8_t, mesh->vertex_count);
    for (Count i = 0; i < pieces->count * mesh->dim; i++) {
        moved[pieces->patch[i / mesh->dim]] |= movers[pieces->vertex[i]] >= 0;
    }
    for (Count i = 0; i < pieces->count * mesh->dim; i++) {
        slides[pieces->vertex[i]] |= moved[pieces->patch[i / mesh->dim]];
    }
    geometry_spread_marks(geometry, slides);
    return slides;
}

static void linearise(Continuation *run) {
    System *system = &run->system;
    const double *x = run->now.x;
    run->barrier_factor = BARRIER_WEIGHT * ((double)system->mesh->cell_count + run->energy);
    system_constrain(system, run->motion->geometry, x, run->now.feet);
    const int width = sym_size(system->mesh->space);
    for (Count b = 0; run->slides && b < system->constraints->count; b++) {
        if (!run->slides[system->constraints->vertex[b]]) {
            ZERO(system->tangents + b * width, width);
        }
    }
    solid_derivatives(&run->solid, x, &system->assembly, system->gradient);
    const BarrierPoint at = {.reference = &run->even, .x = x, .factor = run->barrier_factor};
    barrier_derivatives(run->motion->guard, &at, system->gradient, &system->assembly.matrix);
    system_project(system, system->gradient);
}

static void place_trial(Continuation *run, double fraction) {
    const Path *path = &run->path;
    vector_add(run->system.length, run->now.x, fraction, run->step, run->trial.x);
    for (Count i = 0; run->arriving && fraction == 1 && i < path->count; i++) {
        vec_store(path->space, run->trial.x, path->vertex[i], path->goal[i]);
    }
    geometry_carry(run->motion->geometry, run->trial.x);
    COPY(run->trial.feet, run->now.feet, run->system.constraints->count);
    slider_settle(guard_slider(run->motion->guard), run->trial.x, run->trial.feet);
}

static bool is_gentle(Continuation *run) {
    run->change = solid_compare(&run->solid, run->now.x, run->trial.x);
    return run->change.least_ratio > LEAST_RATIO && run->change.most_strain < MOST_STRAIN;
}

static void accept(Continuation *run) {
    COPY(run->now.x, run->trial.x, run->system.length);
    COPY(run->now.feet, run->trial.feet, run->system.constraints->count);
    guard_accept(run->motion->guard, run->now);
    run->energy = run->change.energy;
    run->motion->effort->steps++;
}

/* Fills `drive` with a first guess at the step to the time t. Each mover takes along what lies near
 * it, which for layers far thinner than the step would cost the solver many digits. */
static void guess_step(Continuation *run, double t) {
    Path *path = &run->path;
    const int space = path->space;
    const Count count = run->motion->mesh->vertex_count;
    Vec *move = NEW(Vec, path->count);
    path_place(path, t, move);
    double range = DBL_MIN;
    for (Count i = 0; i < path->count; i++) {
        move[i] = vec_sub(move[i], vec_load(space, run->now.x, path->vertex[i]));
        range = real_max(CARRIED * vec_norm(move[i]), range);
    }
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count v = 0; v < count; v++) {
        const double share = real_min(real_max(2 - run->depth[v] / range, 0), 1);
        if (run->anchor[v] >= 0) {
            vec_store(space, run->drive, v, vec_scale(share, move[run->anchor[v]]));
        }
    }
    system_project(&run->system, run->drive);
    for (Count i = 0; i < path->count; i++) {
        vec_store(space, run->drive, path->vertex[i], move[i]);
    }
    constraints_follow(run->system.constraints, space, run->drive);
    free(move);
}

/* The stacks on the movers go, and turn, with them; the solver does not move those. */
static void carry_layers(Continuation *run) {
    const Slider *slider = guard_slider(run->motion->guard);
    const Layers *layers = slider->layers;
    if (!layers) {
        return;
    }
    const int space = layers->space;
    const Index *movers = geometry_movers(run->motion->geometry);
    double *x = run->trial.x;
    vector_add(run->system.length, run->now.x, 1, run->drive, x);
    layers_place(layers, slider->base, x, NULL);
    for (Count s = 0; s < layers->count; s++) {
        for (Count m = layers->start[s]; movers[layers->root[s]] >= 0 && m < layers->start[s + 1];
             m++) {
            const Index v = layers->member[m];
            vec_store(space, run->drive, v,
                      vec_sub(vec_load(space, x, v), vec_load(space, run->now.x, v)));
        }
    }
}

/* No vertex can be held back while the movers go on, so a drive is shortened as a whole. */
static double try_drive(void *context, double fraction, double ceiling) {
    (void)ceiling;
    Continuation *run = context;
    const Mesh *mesh = run->motion->mesh;
    Guard *guard = run->motion->guard;
    place_trial(run, fraction);
    if (!is_gentle(run)) {
        run->breach = BREACH_FOLD;
        run->culprit = mesh->cells[run->change.worst_cell * (mesh->dim + 1)];
        return INFINITY;
    }
    const Breach breach = guard_admit(guard, run->now, run->trial, false);
    if (breach != BREACH_NONE) {
        run->breach = breach;
        run->culprit = guard_obstacles(guard)[breach].vertex;
        return INFINITY;
    }
    return run->change.energy;
}

/* Heads for the path at the time t, and returns the share of the way there that it went. */
static double drive(Continuation *run, double t) {
    System *system = &run->system;
    linearise(run);
    guess_step(run, t);
    carry_layers(run);
    /* The guess strains no cell by more than the square root of `work`. The solver must take that
     * down to a small strain. */
    edge_matrix_apply(&system->assembly.matrix, NULL, run->drive, run->force);
    const double work = vector_dot(system->length, run->drive, run->force);
    system_project(system, run->force);
    vector_add(system->length, run->force, 1, system->gradient, run->force);
    run->motion->effort->linear_iterations +=
        system_solve(system, run->force, 0.3 / sqrt(10 + fabs(work)), run->step);
    vector_add(system->length, run->step, 1, run->drive, run->step);

    run->arriving = t == 1;
    const double fraction =
        line_search(&(LineSearch){INFINITY, 0, 1, MAX_HALVINGS, try_drive, run});
    run->arriving = false;
    if (fraction > 0) {
        accept(run);
    }
    return fraction;
}

static double try_relaxation(void *context, double fraction, double ceiling) {
    Continuation *run = context;
    Guard *guard = run->motion->guard;
    place_trial(run, fraction);
    double value = INFINITY;
    if (is_gentle(run) && guard_admit(guard, run->now, run->trial, true) == BREACH_NONE &&
        (!guard_held_back(guard) || is_gentle(run))) {
        value = run->change.energy +
                run->barrier_factor * barrier_of_trial(guard, &run->even, run->trial.x);
    }
    return value < ceiling || run->change.most_strain > AT_REST / 100 ? value : NAN;
}

/* Damped Newton steps with the movers still. Returns whether any changed the mesh much. */
static bool relax(Continuation *run, int most_steps) {
    System *system = &run->system;
    int steps = 0;
    for (; steps < most_steps && effort_has_time(run->motion->effort); steps++) {
        linearise(run);
        run->motion->effort->linear_iterations +=
            system_solve(system, system->gradient, 0.1, run->step);
        const double barrier = barrier_of_accepted(run->motion->guard, &run->even, run->now.x);
        const double slope = real_min(vector_dot(system->length, system->gradient, run->step), 0);
        if (line_search(&(LineSearch){run->energy + run->barrier_factor * barrier, slope, 1,
                                      MAX_HALVINGS, try_relaxation, run}) == 0) {
            break;
        }
        accept(run);
        if (run->change.most_strain <= AT_REST) {
            break;
        }
    }
    return steps > 0;
}

/* Returns the time reached. An obstacle stands only when the mesh has come to rest against it. */
static double travel(Continuation *run) {
    const double longest = real_min(MOST_TURN / run->path.most_angle, 1);
    double t = 0;
    for (int drives = 0; drives < MAX_DRIVES && t < 1 && effort_has_time(run->motion->effort);
         drives++) {
        double next = real_min(t + longest, 1);
        while (next - t > longest / 32 && path_sag(&run->path, t, next) > MOST_SAG) {
            next = (t + next) / 2;
        }
        const double fraction = drive(run, next);
        const bool blocked = fraction * (next - t) < LEAST_GAIN * real_min(longest, 1 - t);
        t = fraction == 1 ? next : t + fraction * (next - t);
        if (!relax(run, t < 1 && !blocked ? RELAXATIONS : LAST_RELAXATIONS) && blocked) {
            break;
        }
        if (run->motion->in_stages) {
            const Deformation all = solid_compare(&run->solid, run->solid.rest, run->now.x);
            if (all.most_strain > STAGE_STRAIN || all.least_ratio < STAGE_RATIO) {
                break;
            }
        }
    }
    return t;
}

/* Near a limit the barrier bends every step, so that it strains cells before it meets the guard. */
static void blame_pressed_limit(Continuation *run) {
    Obstacle pressed[BREACH_KINDS] = {{0}};
    barrier_obstacles(run->motion->guard, &run->even, run->now.x, pressed);
    for (Breach kind = BREACH_ANGLE; kind < BREACH_KINDS && run->breach == BREACH_FOLD; kind++) {
        if (pressed[kind].count > 0) {
            run->breach = kind;
            run->culprit = pressed[kind].vertex;
        }
    }
}

static Status report_obstacle(Continuation *run, double t, Log *log) {
    static const char *const causes[BREACH_KINDS][2] = {
        [BREACH_FOLD] = {"a cell would fold", "let the boundaries in the way slide"},
        [BREACH_ANGLE] = {"an angle would pass its limit", "widen `limits`"},
        [BREACH_WALL] = {"a wall would leave its tolerance", "raise boundary.tolerance"},
        [BREACH_LAYER] = {"a boundary layer would lose its height", "set boundary.layers: free"},
        [BREACH_TIE] = {"tied vertices would part", "move them alike"}};
    const double percent = floor(1000 * t) / 10;
    if (run->motion->effort->out_of_time) {
        return FAIL(log, STATUS_DATA,
                    "the motion was not carried out: time_limit stopped it %.1f%% of the way; "
                    "raise time_limit",
                    percent);
    }
    blame_pressed_limit(run);
    const Mesh *mesh = run->motion->mesh;
    const char *const *cause = causes[causes[run->breach][0] ? run->breach : BREACH_FOLD];
    const Count vertex = run->culprit >= 0 ? run->culprit : run->path.vertex[0];
    double at[3];
    frame_to_world(run->motion->frame, run->solid.rest + vertex * mesh->space, at);
    return FAIL(log, STATUS_DATA,
                "the motion cannot be met: it got %.1f%% of the way, and then %s at vertex %lld, "
                "which began at (%g, %g, %g); move less far, %s, or remesh",
                percent, cause[0], (long long)mesh_vertex_number(mesh, vertex), at[0], at[1], at[2],
                cause[1]);
}

static void make_solid(Continuation *run, const double *start, Pool *pool) {
    const Mesh *mesh = run->motion->mesh;
    const Path *path = &run->path;
    run->anchor = pool_adopt(pool, anchors_find(mesh, start, path->count, path->vertex));
    run->depth = POOL_NEW(pool, double, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (run->anchor[v] >= 0) {
            run->depth[v] =
                vec_norm(vec_sub(vec_load(mesh->space, start, v), path->start[run->anchor[v]]));
        }
    }
    run->solid = solid_create(mesh, start, run->depth, pool);
}

static Positions positions_copy(const Motion *motion, Positions from, Pool *pool) {
    return (Positions){
        POOL_COPY(pool, double, from.x, motion->mesh->vertex_count * motion->mesh->space),
        POOL_COPY(pool, Index, from.feet, geometry_constraints(motion->geometry)->count)};
}

Status motion_run(const Motion *motion, Positions positions, MotionResult *result, Log *log) {
    const Mesh *mesh = motion->mesh;
    Geometry *geometry = motion->geometry;
    const Count length = mesh->vertex_count * mesh->space;
    Pool pool = {0};
    *result = (MotionResult){.torn = -1};
    Continuation run = {
        .motion = motion,
        .path = path_create(mesh, geometry_movers(geometry), positions.x, motion->goal, &pool),
        .even = reference_create(mesh, REFERENCE_EQUILATERAL, positions.x),
        .system = system_create(mesh),
        .now = positions_copy(motion, positions, &pool),
        .trial = positions_copy(motion, positions, &pool),
        .step = POOL_NEW(&pool, double, length),
        .drive = POOL_NEW(&pool, double, length),
        .force = POOL_NEW(&pool, double, length),
        .slides = motion->in_stages ? find_sliders(geometry, mesh, &pool) : NULL,
        .culprit = -1};
    path_follow_walls(&run.path, geometry, mesh->vertex_count, &pool);
    make_solid(&run, positions.x, &pool);
    run.system.layers = guard_slider(motion->guard)->layers;
    system_shift(&run.system, system_least_shift(&run.system), NULL);
    guard_resume(motion->guard, run.now);

    const double t = travel(&run);
    result->done = t < 1 ? motion->done + t * (1 - motion->done) : 1;
    const bool stuck = t < 1 && (!motion->in_stages || motion->effort->out_of_time);
    const Status status = stuck ? report_obstacle(&run, result->done, log) : STATUS_OK;
    if (status == STATUS_OK) {
        COPY(positions.x, run.now.x, length);
        COPY(positions.feet, run.now.feet, geometry_constraints(geometry)->count);
        geometry_carry(geometry, positions.x);
        result->torn = geometry_torn_mover(geometry);
        geometry_arrive(geometry, positions.x, positions.feet);
    } else {
        geometry_carry(geometry, positions.x);
        geometry_retract(geometry);
    }
    reference_free(&run.even);
    system_free(&run.system);
    pool_free(&pool);
    return status;
}
