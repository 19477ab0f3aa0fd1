/* Descent on the error moves vertices only a few cells from where they stand. So the moving mesh
 * PDE first draws more of them to the features, for as long as that pays. */
#include "optimise/optimise.h"

#include "optimise/descent.h"

#include <float.h>
#include <stdlib.h>

/* A sharper metric is tried again while the last lowered the error to this share. */
#define SHARPENING_PAYS 0.92
/* Descent ends after a round that lowers the objective, in effect log(error), by less. A field is
 * dearer to evaluate, and its error is known only roughly. */
#define LEAST_GAIN 0.003
#define LEAST_FIELD_GAIN 0.02

enum { MOST_DENSITY = 64, SHARPENING_STEPS = 12, ROUND_STEPS = 9, MOST_ROUNDS = 7 };

/* Most of the gain comes in the first rounds, and this many, by dimension, keep the cost within ten
 * times the flow's. A small mesh gets more, for as many further cells as the second number. */
static const int SURE_ROUNDS[] = {0, MOST_ROUNDS, 3, 2};
enum { SPARE_CELLS = 12000 };

typedef struct {
    const Problem *problem;
    const OptimiseOptions *options;
    Effort *effort;
    Objective objective;
    Coordinates best, trial;
    double error; /* Of the best. */
    Pool pool;
} Optimiser;

static Count bound_count(const Optimiser *optimiser) {
    return geometry_constraints(optimiser->problem->geometry)->count;
}

static Coordinates new_coords(Optimiser *optimiser) {
    const Mesh *mesh = optimiser->problem->energy.mesh;
    return (Coordinates){
        POOL_NEW(&optimiser->pool, double, mesh->space * mesh->vertex_count),
        POOL_NEW(&optimiser->pool, Index, bound_count(optimiser)),
        POOL_NEW(&optimiser->pool, double, sym_size(mesh->space) * mesh->vertex_count)};
}

/* The metric is copied if there is one. */
static void copy_coords(const Optimiser *optimiser, const Coordinates *from, Coordinates *to) {
    const Mesh *mesh = optimiser->problem->energy.mesh;
    COPY(to->x, from->x, mesh->space * mesh->vertex_count);
    COPY(to->feet, from->feet, bound_count(optimiser));
    if (from->m) {
        COPY(to->m, from->m, sym_size(mesh->space) * mesh->vertex_count);
    }
}

static QualityError error_at(const Optimiser *optimiser, const double *x) {
    const OptimiseOptions *options = optimiser->options;
    const ErrorInput input = {optimiser->problem->energy.mesh, options->frame, x, options->u, NULL};
    return options->curved ? curved_straight_error(options->curved, &input) : error_measure(&input);
}

/* The norm that is minimised; NaN when it is not known. */
static double norm_of(const Optimiser *optimiser, QualityError error) {
    return !error.known ? NAN : optimiser->options->h1 ? error.h1 : error.l2;
}

/* Moves the trial mesh, from the best, under the metric as it now is. What goes wrong here is
 * no fault of the job, so it is not passed on. */
static bool flow_from_best(Optimiser *optimiser) {
    const Problem problem = {optimiser->objective.energy, optimiser->problem->geometry,
                             optimiser->problem->metric, optimiser->problem->guard};
    FlowOptions options = {.tau = 1,
                           .t_end = INFINITY,
                           .tolerance = 0.03,
                           .max_steps = SHARPENING_STEPS,
                           .time_limit = effort_seconds_left(optimiser->effort)};
    Coordinates *trial = &optimiser->trial;
    FlowResult result = {0};
    Log log = {0};
    copy_coords(optimiser, &optimiser->best, trial);
    const bool moved =
        metric_sample(problem.metric, trial->x, trial->feet, trial->m, &log) == STATUS_OK &&
        flow_resolve(&problem, &options, &log) == STATUS_OK &&
        flow_run(&problem, &options, trial, &result, &log) == STATUS_OK;
    optimiser->effort->steps += result.steps;
    optimiser->effort->linear_iterations += result.linear_iterations;
    free(result.history);
    log_free(&log);
    return moved;
}

static void sharpen(Optimiser *optimiser) {
    Metric *metric = optimiser->problem->metric;
    bool pays = true;
    for (int density = 2 * METRIC_DENSITY; pays && density <= MOST_DENSITY; density *= 2) {
        if (!effort_has_time(optimiser->effort) || !metric_concentrate(metric, density) ||
            !flow_from_best(optimiser)) {
            break;
        }
        const double error = norm_of(optimiser, error_at(optimiser, optimiser->trial.x));
        if (!(error < optimiser->error) ||
            !objective_admits(&optimiser->objective, optimiser->trial.x)) {
            break;
        }
        pays = error < SHARPENING_PAYS * optimiser->error;
        optimiser->error = error;
        SWAP(Coordinates, optimiser->best, optimiser->trial);
    }
    metric_concentrate(metric, METRIC_DENSITY);
}

static void show_progress(const Optimiser *optimiser, const ErrorDescent *descent, double fall) {
    const OptimiseOptions *options = optimiser->options;
    if (options->progress) {
        options->progress(options->context, &(FlowStep){.step = optimiser->effort->steps,
                                                        .energy = descent->value,
                                                        .residual = fall});
    }
}

/* Returns the fall of the objective. */
static double descend_round(Optimiser *optimiser, ErrorDescent *descent) {
    if (!descent_resume(descent)) {
        return 0;
    }
    double gain = 0;
    for (int step = 0; step < ROUND_STEPS && effort_has_time(optimiser->effort); step++) {
        const double fall = descent_step(descent);
        if (fall == 0) {
            break;
        }
        optimiser->effort->steps++;
        gain += fall;
        show_progress(optimiser, descent, fall);
    }
    return gain;
}

static void descend(Optimiser *optimiser) {
    Objective *objective = &optimiser->objective;
    ErrorDescent descent;
    objective_anchor(objective, &optimiser->best);
    descent_start(&descent, objective, optimiser->problem->guard,
                  coords_positions(&optimiser->best));
    optimiser->error = objective_check(objective, descent.now.x);
    const double least = optimiser->options->u.field ? LEAST_FIELD_GAIN : LEAST_GAIN;
    double gain = INFINITY;
    const Mesh *mesh = objective->energy.mesh;
    const Count rounds =
        count_min(SURE_ROUNDS[mesh->dim] + SPARE_CELLS / mesh->cell_count, MOST_ROUNDS);
    for (Count round = 0; round < rounds && gain > least && effort_has_time(optimiser->effort);
         round++) {
        gain = descend_round(optimiser, &descent);
        const double error = objective_check(objective, descent.now.x);
        if (error < optimiser->error) {
            optimiser->error = error;
            copy_coords(optimiser, &(Coordinates){descent.now.x, descent.now.feet, NULL},
                        &optimiser->best);
        }
    }
    optimiser->effort->linear_iterations += descent.stiffness.iterations;
    descent_free(&descent);
}

/* An error under this may be no more than the rounding of u and of the coordinates. */
static double round_off(const Interpolant *interpolant) {
    double size = 0;
    for (Count v = 0; v < interpolant->mesh->vertex_count; v++) {
        const Knot *knot = &interpolant->knots[v];
        const double reach =
            small_dot(3, knot->gradient, knot->gradient) * small_dot(3, knot->x, knot->x);
        size = real_max(fabs(knot->u) + (isfinite(reach) ? sqrt(reach) : 0), size);
    }
    return 256 * DBL_EPSILON * size;
}

/* Returns why the mesh is left as it was, or NULL. */
static const char *improve(Optimiser *optimiser, Coordinates *coords) {
    const Expr *expr = optimiser->options->u.expr;
    if (expr && expr_uses_kappa(expr)) {
        return "kappa is known at the vertices alone; write u in x, y and z";
    }
    const QualityError first = error_at(optimiser, coords->x);
    if (!first.known) {
        return "u is not finite at every vertex; mend it there with if(...)";
    }
    if (first.max <= round_off(&optimiser->objective.interpolant)) {
        return "the mesh interpolates u exactly already";
    }
    optimiser->best = new_coords(optimiser);
    optimiser->trial = new_coords(optimiser);
    copy_coords(optimiser, coords, &optimiser->best);
    optimiser->error = norm_of(optimiser, first);
    sharpen(optimiser);
    descend(optimiser);
    if (!(norm_of(optimiser, error_at(optimiser, optimiser->best.x)) < norm_of(optimiser, first))) {
        return "no move that it tried lowers the error";
    }
    copy_coords(optimiser, &optimiser->best, coords);
    return NULL;
}

/* A curve mesh has no tolerance unless the job states one, and the error would take away all its
 * vertices where u is linear. So it gets the automatic one, measured from the flow's mesh. */
static Guard *guard_for_curve(const Problem *problem, Positions start) {
    const Mesh *mesh = problem->energy.mesh;
    bool needed = mesh->dim == 1 && mesh->space > 1;
    for (Count v = 0; v < mesh->vertex_count && needed; v++) {
        needed = geometry_tolerance(problem->geometry, v) == TOLERANCE_AUTO;
    }
    return needed ? guard_create(&(GuardInput){mesh, problem->geometry, guard_default(), start,
                                               .curves = true})
                  : NULL;
}

Status optimise_run(const Problem *problem, const OptimiseOptions *options, Coordinates *coords,
                    Log *log) {
    Guard *curve_guard = guard_for_curve(problem, coords_positions(coords));
    Problem guarded = *problem;
    guarded.guard = curve_guard ? curve_guard : problem->guard;
    Optimiser optimiser = {&guarded, options, .effort = options->effort};
    objective_start(&optimiser.objective, problem, options, coords);
    const char *obstacle = improve(&optimiser, coords);
    guard_free(curve_guard);
    guard_resume(problem->guard, coords_positions(coords));
    objective_free(&optimiser.objective);
    pool_free(&optimiser.pool);
    if (options->effort->out_of_time) {
        log_warn(log, "objective: error was stopped by time_limit; the mesh is valid, and a higher "
                      "time_limit would improve it");
    } else if (obstacle) {
        log_warn(log, "objective: error changed nothing: %s", obstacle);
    }
    return obstacle ? STATUS_OK
                    : metric_sample(problem->metric, coords->x, coords->feet, coords->m, log);
}
