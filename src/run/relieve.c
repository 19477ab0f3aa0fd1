#include "run/relieve.h"

#include "base/clock.h"
#include "metric/relief.h"
#include "run/measure.h"

#include <stdlib.h>

enum { MAX_ROUNDS = 4 };

/* A cell is starved above this Q_eq. The mesh is, when such cells hold this share of the error. */
static const double STARVED_CELL = 3;
static const double STARVED_SHARE = 0.25;

/* A round that leaves more than this of the error is the last, unless the input had less. */
static const double WORTH_ANOTHER = 0.9;

/* A run of the flow, and what came of it. */
typedef struct {
    Placing placing; /* Without its metric. */
    FlowResult result;
    Log log;
    double error;
    Pool pool;
} Attempt;

static bool may_relieve(const Job *job, const Mesh *mesh) {
    const MetricOptions *entry = job->metrics;
    return job->metric_count == 1 && entry->type == METRIC_HESSIAN && mesh->dim > 1 &&
           entry->alpha_rule == ALPHA_AUTO && !isfinite(entry->max_size_ratio) &&
           job->functional.kind == FUNCTIONAL_HUANG && !isfinite(job->flow.t_end) &&
           job->flow.integrator != INTEGRATOR_LI_TANG_ZHANG;
}

static void copy_placing(const Level *level, const Placing *from, Placing *to) {
    COPY(to->x, from->x, level->model.mesh.vertex_count * level->model.mesh.space);
    COPY(to->feet, from->feet, geometry_constraints(level->geometry)->count);
}

static Placing saved_placing(const Level *level, Pool *pool) {
    const Mesh *mesh = &level->model.mesh;
    Placing copy = {POOL_NEW(pool, double, mesh->vertex_count * mesh->space),
                    POOL_NEW(pool, Index, geometry_constraints(level->geometry)->count), NULL};
    copy_placing(level, &level->placing, &copy);
    return copy;
}

static void attempt_free(Attempt *attempt) {
    free(attempt->result.history);
    log_free(&attempt->log);
    pool_free(&attempt->pool);
}

static Status attempt_flow(Run *run, Status (*flow)(Run *, Level *), double seconds,
                           Attempt *attempt) {
    Log *log = run->log;
    const double time_limit = run->job->flow.time_limit;
    run->log = &attempt->log;
    run->job->flow.time_limit = seconds;
    const Status status = flow(run, &run->level);
    run->job->flow.time_limit = time_limit;
    run->log = log;
    SWAP(FlowResult, attempt->result, run->report.solver);
    return status == STATUS_OK ? STATUS_OK : FAIL(log, status, "%s", attempt->log.error);
}

static bool was_cut_short(const Attempt *attempt) {
    return !attempt->result.converged && strcmp(attempt->result.stop, "stalled") != 0;
}

/* Fills q_eq. A cell's part in the square of the error goes as Q_eq^(1 + 4 / d): about its cube. */
static bool is_starved(const Run *run, double *q_eq) {
    const Level *level = &run->level;
    const Energy energy = level_problem(level, run->job).energy;
    const Quality quality = quality_measure(
        &(QualityInput){&energy, &level->model.frame, level->placing.x, level->placing.m, NULL},
        (QualityCells){.q_eq = q_eq});
    double all = 0;
    double starved = 0;
    for (Count c = 0; quality.q_eq.max > STARVED_CELL && c < energy.mesh->cell_count; c++) {
        const double part = q_eq[c] * q_eq[c] * q_eq[c];
        all += part;
        starved += q_eq[c] > STARVED_CELL ? part : 0;
    }
    return starved > STARVED_SHARE * all;
}

static double norm_of(const Run *run, QualityError error) {
    return !error.known ? INFINITY : run->job->metrics->norm == NORM_H1 ? error.h1 : error.l2;
}

static void note_outcome(const Run *run, Attempt *attempt) {
    attempt->placing = saved_placing(&run->level, &attempt->pool);
    attempt->error = norm_of(run, measure_error(&run->level, run->job));
}

typedef struct {
    Status (*flow)(Run *, Level *);
    Placing start;
    double deadline;
    double *q_eq; /* [cell], at the level's placing */
    Relief relief;
} Rounds;

static Status run_round(Run *run, Rounds *rounds, Attempt *attempt) {
    Level *level = &run->level;
    relief_add(&rounds->relief, &level->model.mesh, &level->model.frame, level->placing.x,
               rounds->q_eq);
    copy_placing(level, &rounds->start, &level->placing);
    metric_relieve(level->metric, &rounds->relief);
    Status status = level_sample(level, run->log);
    if (status == STATUS_OK) {
        status = attempt_flow(run, rounds->flow, rounds->deadline - clock_seconds(), attempt);
    }
    metric_relieve(level->metric, NULL);
    TRY(status);
    note_outcome(run, attempt);
    return level_sample(level, run->log);
}

static Status improve(Run *run, Rounds *rounds, Attempt *best) {
    const double input_error = norm_of(run, run->report.before.error);
    note_outcome(run, best);
    bool more = isfinite(best->error);
    for (int round = 0; more && round < MAX_ROUNDS; round++) {
        Attempt attempt = {0};
        const Status status = run_round(run, rounds, &attempt);
        more = status == STATUS_OK && !was_cut_short(&attempt);
        const bool gained = attempt.error < WORTH_ANOTHER * best->error;
        if (more && attempt.error < best->error) {
            SWAP(Attempt, attempt, *best);
        }
        attempt_free(&attempt);
        TRY(status);
        const bool starved = more && is_starved(run, rounds->q_eq);
        more = more && (best->error > input_error || gained || (starved && round == 0));
    }
    copy_placing(&run->level, &best->placing, &run->level.placing);
    return level_sample(&run->level, run->log);
}

Status relieve_starved(Run *run, Status (*flow)(Run *run, Level *level)) {
    const Mesh *mesh = &run->level.model.mesh;
    if (!may_relieve(run->job, mesh)) {
        return flow(run, &run->level);
    }
    Pool pool = {0};
    const double seconds = run->job->flow.time_limit;
    Rounds rounds = {.flow = flow,
                     .start = saved_placing(&run->level, &pool),
                     .deadline = clock_seconds() + seconds};
    Attempt best = {0};
    Status status = attempt_flow(run, flow, seconds, &best);
    rounds.q_eq = POOL_NEW(&pool, double, mesh->cell_count);
    if (status == STATUS_OK && !was_cut_short(&best) && is_starved(run, rounds.q_eq)) {
        status = improve(run, &rounds, &best);
    }
    for (Count i = 0; i < best.log.warning_count; i++) {
        log_warn(run->log, "%s", best.log.warnings[i]);
    }
    SWAP(FlowResult, best.result, run->report.solver);
    attempt_free(&best);
    relief_free(&rounds.relief);
    pool_free(&pool);
    return status;
}
