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
    Placing best, trial;
    double error; /* Of the best. */
    Pool pool;
} Search;

static Count bound_count(const Search *search) {
    return geometry_constraints(search->problem->geometry)->count;
}

static Placing new_placing(Search *search) {
    const Mesh *mesh = search->problem->energy.mesh;
    return (Placing){POOL_NEW(&search->pool, double, mesh->space * mesh->vertex_count),
                     POOL_NEW(&search->pool, Index, bound_count(search)),
                     POOL_NEW(&search->pool, double, sym_size(mesh->space) * mesh->vertex_count)};
}

/* The metric is copied if there is one. */
static void copy_placing(const Search *search, const Placing *from, Placing *to) {
    const Mesh *mesh = search->problem->energy.mesh;
    COPY(to->x, from->x, mesh->space * mesh->vertex_count);
    COPY(to->feet, from->feet, bound_count(search));
    if (from->m) {
        COPY(to->m, from->m, sym_size(mesh->space) * mesh->vertex_count);
    }
}

static QualityError error_at(const Search *search, const double *x) {
    const OptimiseOptions *options = search->options;
    const ErrorInput input = {search->problem->energy.mesh, options->frame, x, options->u, NULL};
    return options->curved ? curved_straight_error(options->curved, &input) : error_measure(&input);
}

/* The norm that is minimised; NaN when it is not known. */
static double norm_of(const Search *search, QualityError error) {
    return !error.known ? NAN : search->options->h1 ? error.h1 : error.l2;
}

/* Moves the trial placing, from the best, under the metric as it now is. What goes wrong here is
 * no fault of the job, so it is not passed on. */
static bool flow_from_best(Search *search) {
    const Problem problem = {search->objective.energy, search->problem->geometry,
                             search->problem->metric, search->problem->guard};
    FlowOptions options = {.tau = 1,
                           .t_end = INFINITY,
                           .tolerance = 0.03,
                           .max_steps = SHARPENING_STEPS,
                           .time_limit = effort_seconds_left(search->effort)};
    Placing *trial = &search->trial;
    FlowResult result = {0};
    Log log = {0};
    copy_placing(search, &search->best, trial);
    const bool moved =
        metric_sample(problem.metric, trial->x, trial->feet, trial->m, &log) == STATUS_OK &&
        flow_resolve(&problem, &options, &log) == STATUS_OK &&
        flow_run(&problem, &options, trial, &result, &log) == STATUS_OK;
    search->effort->steps += result.steps;
    search->effort->linear_iterations += result.linear_iterations;
    free(result.history);
    log_free(&log);
    return moved;
}

static void sharpen(Search *search) {
    Metric *metric = search->problem->metric;
    bool pays = true;
    for (int density = 2 * METRIC_DENSITY; pays && density <= MOST_DENSITY; density *= 2) {
        if (!effort_has_time(search->effort) || !metric_concentrate(metric, density) ||
            !flow_from_best(search)) {
            break;
        }
        const double error = norm_of(search, error_at(search, search->trial.x));
        if (!(error < search->error) || !objective_admits(&search->objective, search->trial.x)) {
            break;
        }
        pays = error < SHARPENING_PAYS * search->error;
        search->error = error;
        SWAP(Placing, search->best, search->trial);
    }
    metric_concentrate(metric, METRIC_DENSITY);
}

static void show_progress(const Search *search, const ErrorDescent *descent, double fall) {
    const OptimiseOptions *options = search->options;
    if (options->progress) {
        options->progress(
            options->context,
            &(FlowStep){.step = search->effort->steps, .energy = descent->value, .residual = fall});
    }
}

/* Returns the fall of the objective. */
static double descend_round(Search *search, ErrorDescent *descent) {
    if (!descent_resume(descent)) {
        return 0;
    }
    double gain = 0;
    for (int step = 0; step < ROUND_STEPS && effort_has_time(search->effort); step++) {
        const double fall = descent_step(descent);
        if (fall == 0) {
            break;
        }
        search->effort->steps++;
        gain += fall;
        show_progress(search, descent, fall);
    }
    return gain;
}

static void descend(Search *search) {
    Objective *objective = &search->objective;
    ErrorDescent descent;
    objective_anchor(objective, &search->best);
    descent_start(&descent, objective, search->problem->guard, placing_positions(&search->best));
    search->error = objective_check(objective, descent.now.x);
    const double least = search->options->u.field ? LEAST_FIELD_GAIN : LEAST_GAIN;
    double gain = INFINITY;
    const Mesh *mesh = objective->energy.mesh;
    const Count rounds =
        count_min(SURE_ROUNDS[mesh->dim] + SPARE_CELLS / mesh->cell_count, MOST_ROUNDS);
    for (Count round = 0; round < rounds && gain > least && effort_has_time(search->effort);
         round++) {
        gain = descend_round(search, &descent);
        const double error = objective_check(objective, descent.now.x);
        if (error < search->error) {
            search->error = error;
            copy_placing(search, &(Placing){descent.now.x, descent.now.feet, NULL}, &search->best);
        }
    }
    search->effort->linear_iterations += descent.stiffness.iterations;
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

/* Returns why the placing is left as it was, or NULL. */
static const char *improve(Search *search, Placing *placing) {
    const Expr *expr = search->options->u.expr;
    if (expr && expr_uses_kappa(expr)) {
        return "kappa is known at the vertices alone; write u in x, y and z";
    }
    const QualityError first = error_at(search, placing->x);
    if (!first.known) {
        return "u is not finite at every vertex; mend it there with if(...)";
    }
    if (first.max <= round_off(&search->objective.interpolant)) {
        return "the mesh interpolates u exactly already";
    }
    search->best = new_placing(search);
    search->trial = new_placing(search);
    copy_placing(search, placing, &search->best);
    search->error = norm_of(search, first);
    sharpen(search);
    descend(search);
    if (!(norm_of(search, error_at(search, search->best.x)) < norm_of(search, first))) {
        return "no move that it tried lowers the error";
    }
    copy_placing(search, &search->best, placing);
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

Status optimise_run(const Problem *problem, const OptimiseOptions *options, Placing *placing,
                    Log *log) {
    Guard *curve_guard = guard_for_curve(problem, placing_positions(placing));
    Problem guarded = *problem;
    guarded.guard = curve_guard ? curve_guard : problem->guard;
    Search search = {&guarded, options, .effort = options->effort};
    objective_start(&search.objective, problem, options, placing);
    const char *obstacle = improve(&search, placing);
    guard_free(curve_guard);
    guard_resume(problem->guard, placing_positions(placing));
    objective_free(&search.objective);
    pool_free(&search.pool);
    if (options->effort->out_of_time) {
        log_warn(log, "objective: error was stopped by time_limit; the mesh is valid, and a higher "
                      "time_limit would improve it");
    } else if (obstacle) {
        log_warn(log, "objective: error changed nothing: %s", obstacle);
    }
    return obstacle ? STATUS_OK
                    : metric_sample(problem->metric, placing->x, placing->feet, placing->m, log);
}
