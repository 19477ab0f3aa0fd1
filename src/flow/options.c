/* The defaults of the flow, and what may not be asked of it. */
#include "flow/flow.h"

static Status resolve_formulation(const Problem *problem, FlowOptions *options, Log *log) {
    const Energy *energy = &problem->energy;
    const bool bulk = energy->mesh->dim == energy->mesh->space;
    const bool ltz = options->integrator == INTEGRATOR_LI_TANG_ZHANG;
    if (ltz && options->formulation == FORMULATION_X) {
        return FAIL(log, STATUS_USAGE,
                    "integrator li-tang-zhang works in the xi form alone; leave out `formulation`");
    }
    if (ltz || options->formulation == FORMULATION_XI) {
        const char *what = ltz ? "integrator li-tang-zhang" : "formulation xi";
        const char *other = ltz ? "another integrator" : "formulation x";
        if (!bulk) {
            return FAIL(log, STATUS_USAGE, "%s cannot move a curve or a surface; choose %s", what,
                        other);
        }
        if (!energy->reference->xi) {
            return FAIL(log, STATUS_USAGE,
                        "%s needs a whole reference mesh; set `reference` to input or a file, or "
                        "choose %s",
                        what, other);
        }
        options->formulation = FORMULATION_XI;
    } else if (options->formulation == FORMULATION_AUTO) {

        options->formulation = bulk && energy->reference->xi ? FORMULATION_XI : FORMULATION_X;
    }
    return STATUS_OK;
}

static double default_tolerance(const Problem *problem, const FlowOptions *options) {
    if (options->integrator == INTEGRATOR_LI_TANG_ZHANG) {
        return 0.1;
    }
    if (isfinite(options->t_end)) {
        return 1e-6;
    }
    /* In one dimension exact equidistribution can be had, and cheaply. */
    if (problem->energy.mesh->dim == 1) {
        return metric_is_fixed(problem->metric) ? 1e-7 : 1e-3;
    }
    const bool has_exact_answer =
        problem->energy.reference->xi && metric_is_uniform(problem->metric);
    return has_exact_answer ? 1e-4 : 1e-2;
}

static Count default_max_steps(const FlowOptions *options) {
    if (options->integrator == INTEGRATOR_LI_TANG_ZHANG) {
        return 1000;
    }
    const bool in_time =
        options->integrator == INTEGRATOR_RK45 || isfinite(options->t_end) || options->dt > 0;
    return in_time ? 1000000 : 200;
}

Status flow_resolve(const Problem *problem, FlowOptions *options, Log *log) {
    TRY(resolve_formulation(problem, options, log));
    if (options->integrator == INTEGRATOR_LI_TANG_ZHANG &&
        (isfinite(options->t_end) || options->dt > 0)) {
        return FAIL(log, STATUS_USAGE,
                    "integrator li-tang-zhang iterates to rest and has no time; leave out `t_end` "
                    "and `dt`, and limit it by `max_steps`");
    }
    if (options->tolerance == 0) {
        options->tolerance = default_tolerance(problem, options);
    }
    if (options->max_steps < 0) {
        options->max_steps = default_max_steps(options);
    }
    return STATUS_OK;
}
