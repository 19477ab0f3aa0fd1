#include "flow/flow.h"

#include "flow/stages.h"

static bool has_freedom(const Problem *problem) {
    const Constraints *constraints = geometry_constraints(problem->geometry);
    bool found = constraints->count < problem->energy.mesh->vertex_count;
    for (Count b = 0; b < constraints->count && !found; b++) {
        found = constraints->freedom[b] > 0;
    }
    return found;
}

static void explain(const FlowOptions *options, const FlowResult *result, Log *log) {
    if (strcmp(result->stop, "no_freedom") == 0) {
        log_warn(log, "nothing can move: every vertex is a corner or is held; refine the mesh, or "
                      "let its boundary slide");
    } else if (strcmp(result->stop, "stalled") == 0) {
        log_warn(log,
                 "stalled after %td steps, short of rest: any further step breaks a guarantee or "
                 "raises the energy; smooth or limit the metric, or refine the mesh",
                 result->steps);
    } else if (!result->converged) {
        log_warn(log,
                 "stopped by %s after %td steps, short of %s; the mesh is valid, and a higher "
                 "%s would improve it",
                 result->stop, result->steps, isfinite(options->t_end) ? "t_end" : "rest",
                 result->stop);
    }
}

/* Smoothing seeks the best mesh whose worst cells are no worse. Where just that refuses every step,
 * as on a grid of rectangles, it has been found. */
static bool is_best_within_caps(const Problem *problem, const FlowResult *result) {
    return guard_is_smoothing(problem->guard) &&
           result->obstacles[BREACH_ANGLE].count + result->obstacles[BREACH_SHAPE].count > 0;
}

Status flow_run(const Problem *problem, const FlowOptions *options, Coordinates *coords,
                FlowResult *result, Log *log) {
    *result = (FlowResult){0};
    FlowOptions limited = *options;
    const bool free_to_move = has_freedom(problem);
    limited.max_steps = free_to_move ? options->max_steps : 0;
    TRY(stages_run(problem, &limited, coords, result, log));
    /* To settle is to come near rest, which a mesh that has taken no step has not. */
    if (result->history_count == 1 && result->residual > 2 * options->tolerance &&
        strcmp(result->stop, "tolerance") == 0) {
        result->stop = "stalled";
    }
    if (strcmp(result->stop, "stalled") == 0 && is_best_within_caps(problem, result)) {
        result->stop = "tolerance";
    }
    result->stop = free_to_move ? result->stop : "no_freedom";
    result->converged = !free_to_move || strcmp(result->stop, "tolerance") == 0 ||
                        strcmp(result->stop, "t_end") == 0;
    explain(options, result, log);
    return STATUS_OK;
}
