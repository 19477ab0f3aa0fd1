/* A run flows one way: job, document, working mesh, constraints, metric, flow, measures, document,
 * files. */
#include "run/run.h"

#include "base/clock.h"
#include "optimise/optimise.h"
#include "run/coarse.h"
#include "run/files.h"
#include "run/measure.h"
#include "run/move.h"
#include "run/prepare.h"

/* Huang's energy hardly resists a cell that is too large, so a job that leaves the scale of its
 * hessian metric to the program gets a term against such cells. */
static double size_weight(const Job *job, const Mesh *mesh) {
    const MetricOptions *entry = job->metrics;
    return !job->coarse && job->metric_count == 1 && entry->type == METRIC_HESSIAN &&
           mesh->dim > 1 && entry->alpha_rule == ALPHA_AUTO && !isfinite(entry->max_size_ratio) &&
           job->functional.kind == FUNCTIONAL_HUANG && !isfinite(job->flow.t_end) &&
           job->flow.integrator != INTEGRATOR_LI_TANG_ZHANG;
}

static Status flow_on(Run *run, Level *level) {
    Problem problem = level_problem(level, run->job);
    problem.energy.functional.size_weight = size_weight(run->job, &level->model.mesh);
    run->report.volume_unit = model_volume_unit(&level->model);
    TRY(flow_resolve(&problem, &run->job->flow, run->log));
    return flow_run(&problem, &run->job->flow, &level->placing, &run->report.solver, run->log);
}

static Status minimise_error(Run *run, double seconds_spent) {
    const Job *job = run->job;
    Level *level = &run->level;
    const Problem problem = level_problem(level, job);
    const OptimiseOptions options = {&level->model.frame,
                                     level_function(level, job),
                                     job_function_metric(job)->norm == NORM_H1,
                                     job->flow.time_limit - seconds_spent,
                                     job->flow.progress,
                                     job->flow.context};
    OptimiseResult result = {0};
    TRY(optimise_run(&problem, &options, &level->placing, &result, run->log));
    if (result.out_of_time) {
        run->report.solver.converged = false;
        run->report.solver.stop = "time_limit";
    }
    run_lap(run, "optimise");
    return STATUS_OK;
}

static Status solve(Run *run) {
    if (run->job->coarse) {
        TRY(coarse_prepare(&run->coarse, &run->level, run->job, run->fields, run->log));
        TRY(flow_on(run, &run->coarse));
        TRY(coarse_carry(&run->coarse, &run->level, run->log));
    } else {
        TRY(flow_on(run, &run->level));
    }
    run_lap(run, "flow");
    return STATUS_OK;
}

/* A run that untangled the mesh or moved a boundary has done something without the flow. */
static void warn_of_no_step(const Run *run) {
    const FlowResult *solver = &run->report.solver;
    if (solver->steps == 0 && strcmp(solver->stop, "tolerance") == 0 && run->level.unsound == 0 &&
        !geometry_movers(run->level.geometry)) {
        log_warn(run->log, "nothing moved: no step lowers the energy, so the mesh is already the "
                           "best for this metric and reference");
    }
}

static Status move_vertices(Run *run) {
    const double started = clock_seconds();
    TRY(solve(run));
    if (run->job->objective == OBJECTIVE_ERROR) {
        return minimise_error(run, clock_seconds() - started);
    }
    warn_of_no_step(run);
    return STATUS_OK;
}

/* The errors compare only when the input was sound and the domain has stayed where it was. */
static void warn_of_more_error(const Run *run) {
    const QualityError *before = &run->report.before.error;
    const QualityError *after = &run->report.after.error;
    if (!before->known || !after->known || run->level.unsound > 0 ||
        geometry_movers(run->level.geometry)) {
        return;
    }
    const bool h1 = job_function_metric(run->job)->norm == NORM_H1;
    const double from = h1 ? before->h1 : before->l2;
    const double to = h1 ? after->h1 : after->l2;
    if (to > from * (1 + 1e-6) && after->max > measure_error_floor(&run->level, run->job)) {
        log_warn(run->log,
                 "the run raised the %s error from %.4g to %.4g; the mesh may be too coarse for u, "
                 "or adapted to it already: refine it, or try objective: error",
                 h1 ? "H1" : "L2", from, to);
    }
}

static void measure_after(Run *run) {
    const Level *level = &run->level;
    Report *report = &run->report;
    if (run->options->plot || run->format.family == FORMAT_VTU) {
        run->cells_after = measure_cells_create(&level->model.mesh, &run->pool);
    }
    report->adapted = true;
    report->after = measure_level(level, run->job, false, run->cells_after);
    report->max_drift = level->model.frame.scale *
                        geometry_drift(level->geometry, level->placing.x, level->placing.feet);
    if (level->unsound > 0) {
        log_warn(run->log, "%s: repaired %td folded or flat cell%s", level->document.name,
                 level->unsound, level->unsound > 1 ? "s" : "");
    }
    warn_of_more_error(run);
    run_lap(run, "measure");
}

/* Carries the fields and the coordinates back, and sees that the file's numbers can hold them. */
static Status update_document(Run *run) {
    Level *level = &run->level;
    const double *x = level->placing.x;
    fields_transfer(run->fields, x, run->log);
    run_lap(run, "transfer");
    model_write_back(&level->model, x, &level->document);
    if (format_is_single(run->format) &&
        model_spoilt_cell(&level->model, x, &level->document, true) >= 0) {
        run->format = format_widened(run->format);
        log_warn(run->log,
                 "%s: written as Medit version 2, since version 1's floats would fold cells",
                 run->job->output);
    }
    const Count spoilt = model_spoilt_cell(&level->model, x, &level->document, false);
    if (spoilt >= 0) {
        return FAIL(run->log, STATUS_DATA,
                    "%s: cell %lld would be too thin for the file's coordinates to hold; move the "
                    "mesh nearer to the origin, or set metric.max_size_ratio",
                    level->document.name, (long long)mesh_cell_number(&level->model.mesh, spoilt));
    }
    return STATUS_OK;
}

Status run_adapt(Run *run) {
    TRY(prepare_document(run));
    document_expect_move(&run->level.document);
    TRY(prepare_output(run));
    TRY(files_probe(run, true));
    TRY(prepare_mesh(run));
    TRY(fields_prepare(run->fields, &run->job->fields, run->log));
    TRY(prepare_constraints(run));
    TRY(prepare_untangled(run));
    TRY(prepare_reference(run));
    TRY(prepare_metric(run));
    prepare_measures(run, run->options->plot != NULL);
    TRY(move_boundaries(run));
    TRY(move_vertices(run));
    measure_after(run);
    TRY(update_document(run));
    return files_finish(run);
}

Status run_quality(Run *run) {
    TRY(prepare_document(run));
    TRY(files_probe(run, false));
    TRY(prepare_report(run, run->options->plot != NULL));
    return files_finish(run);
}
