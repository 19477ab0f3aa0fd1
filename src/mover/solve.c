/* The solve, which mover_adapt gives whole. Each stage goes on from the mesh that the last left. */
#include "mover/coarse.h"
#include "mover/curved.h"
#include "mover/free.h"
#include "mover/move.h"
#include "mover/outcome.h"
#include "mover/prepare.h"
#include "optimise/optimise.h"

static Status flow_on(Mover *mover, Level *level, Log *log) {
    const Problem problem = level_problem(level, &mover->options);
    mover->result.volume_unit = model_volume_unit(&level->model);
    TRY(flow_resolve(&problem, &mover->options.flow, log));
    FlowOptions options = mover->options.flow;
    options.time_limit = effort_seconds_left(&mover->effort);
    return flow_run(&problem, &options, &level->coords, &mover->result.solver, log);
}

static Status minimise_energy(Mover *mover, Log *log) {
    if (mover->coarse_arrays.x) {
        TRY(coarse_prepare(mover, log));
        TRY(flow_on(mover, &mover->coarse, log));
        TRY(coarse_carry(&mover->coarse, &mover->level, &mover->effort, log));
    } else {
        TRY(flow_on(mover, &mover->level, log));
    }
    stopwatch_lap(mover->watch, "flow");
    return STATUS_OK;
}

static Status minimise_error(Mover *mover, Log *log) {
    const MoverOptions *options = &mover->options;
    if (options->objective != OBJECTIVE_ERROR) {
        return STATUS_OK;
    }
    Level *level = &mover->level;
    const Problem problem = level_problem(level, options);
    const OptimiseOptions asked = {
        &level->model.frame,    level_function(level), options_use_h1(options), &mover->effort,
        options->flow.progress, options->flow.context, level->model.curved};
    TRY(optimise_run(&problem, &asked, &level->coords, log));
    stopwatch_lap(mover->watch, "optimise");
    return STATUS_OK;
}

/* The flow carries vertices far at little cost, but its reference needs the input's cells. How it
 * ends is of no account, since the turns go on from there, so its warnings are not passed on. */
static Status solve_freely(Mover *mover, Log *log) {
    TRY(free_prepare_once(mover, log));
    TRY(free_prepare_metric(mover, log));
    outcome_before(mover);
    TRY(free_move_boundaries(mover, log));
    const bool flows = !mover->changed && !geometry_movers(mover->level.geometry);
    Log own = {0};
    const Status status = flows ? minimise_energy(mover, &own) : STATUS_OK;
    if (status != STATUS_OK) {
        log_error(log, "%s", own.error);
    }
    log_free(&own);
    TRY(status);
    return free_minimise(mover, flows, log);
}

static Status curve_cells(Mover *mover, Positions from, Log *log) {
    if (mover->level.model.curved) {
        TRY(level_admit_curved(&mover->level, from, log));
        stopwatch_lap(mover->watch, "curve");
    }
    return STATUS_OK;
}

static Status solve_with_cells_kept(Mover *mover, Log *log) {
    TRY(prepare_once(mover, log));
    TRY(prepare_metric(mover, log));
    outcome_before(mover);
    TRY(move_boundaries(mover, log));
    const Positions from = level_note_positions(&mover->level);
    TRY(minimise_energy(mover, log));
    TRY(minimise_error(mover, log));
    return curve_cells(mover, from, log);
}

Status mover_solve(Mover *mover, Log *log) {
    Effort *effort = &mover->effort;
    *effort = (Effort){.deadline = clock_seconds() + mover->options.flow.time_limit};
    TRY(free_applies(mover) ? solve_freely(mover, log) : solve_with_cells_kept(mover, log));
    FlowResult *solver = &mover->result.solver;
    solver->steps += effort->steps;
    solver->linear_iterations += effort->linear_iterations;
    if (effort->out_of_time) {
        solver->converged = false;
        solver->stop = "time_limit";
    }
    return STATUS_OK;
}

Status mover_adapt(Mover *mover, Log *log) {
    TRY(mover_solve(mover, log));
    outcome_after(mover, log);
    return STATUS_OK;
}

Status mover_measure(Mover *mover, Log *log) {
    if (prepare_untangled(mover, log) != STATUS_OK) {
        log_warn(log, "%s", log->error);
        if (mover->options.reference != REFERENCE_FILE) {
            mover->options.reference = REFERENCE_EQUILATERAL;
        }
    }
    prepare_reference(mover);
    TRY(prepare_metric(mover, log));
    outcome_before(mover);
    return STATUS_OK;
}
