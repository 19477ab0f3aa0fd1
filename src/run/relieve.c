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

/* Where Q_eq has fallen by this factor the error has fallen too, and need not be measured. */
static const double SURE_GAIN = 1.3;

/* A field's error is measured against its reconstruction, which favours the mesh that it is on. */
static const double FIELD_BIAS = 1.5;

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

/* The placing before the flow, which is mostly the input's and then needs no copy of x. */
static Placing starting_placing(const Level *level, Pool *pool) {
    const Mesh *mesh = &level->model.mesh;
    for (Count i = 0; i < mesh->vertex_count * mesh->space; i++) {
        if (level->placing.x[i] != mesh->x[i]) {
            return saved_placing(level, pool);
        }
    }
    const Count bound = geometry_constraints(level->geometry)->count;
    return (Placing){mesh->x, POOL_COPY(pool, Index, level->placing.feet, bound), NULL};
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
    Relief relief;
    Attempt best;

    /* Of the last run. */
    double *q_eq; /* [cell] */
    bool starved, doubtful, gained, cut_short;
} Rounds;

/* A cell's part in the square of the error goes as Q_eq^(1 + 4 / d): about its cube. */
static void inspect(const Run *run, Rounds *rounds) {
    const Level *level = &run->level;
    const Energy energy = level_problem(level, run->job).energy;
    const double *q_eq = rounds->q_eq;
    const Quality quality = quality_measure(
        &(QualityInput){&energy, &level->model.frame, level->placing.x, level->placing.m, NULL},
        (QualityCells){.q_eq = rounds->q_eq});
    double all = 0;
    double starved = 0;
    for (Count c = 0; quality.q_eq.max > STARVED_CELL && c < energy.mesh->cell_count; c++) {
        const double part = q_eq[c] * q_eq[c] * q_eq[c];
        all += part;
        starved += q_eq[c] > STARVED_CELL ? part : 0;
    }
    rounds->starved = starved > STARVED_SHARE * all;
    const Quality *before = &run->report.before;
    const bool nothing_asked = real_max(before->q_eq.max, before->q_ali.max) < 1 + 1e-6;
    rounds->doubtful = !nothing_asked && before->q_eq.rms < SURE_GAIN * quality.q_eq.rms;
}

/* Runs the flow from the start with the correction as it stands, and leaves the placing there. */
static Status run_round(Run *run, Rounds *rounds) {
    Level *level = &run->level;
    Attempt attempt = {0};
    copy_placing(level, &rounds->start, &level->placing);
    metric_relieve(level->metric, &rounds->relief);
    Status status = level_sample(level, run->log);
    if (status == STATUS_OK) {
        status = attempt_flow(run, rounds->flow, rounds->deadline - clock_seconds(), &attempt);
    }
    metric_relieve(level->metric, NULL);
    rounds->cut_short = status != STATUS_OK || was_cut_short(&attempt);
    if (!rounds->cut_short) {
        note_outcome(run, &attempt);
        rounds->gained = attempt.error < WORTH_ANOTHER * rounds->best.error;
        if (attempt.error < rounds->best.error) {
            SWAP(Attempt, attempt, rounds->best);
        }
    }
    attempt_free(&attempt);
    return status == STATUS_OK ? level_sample(level, run->log) : status;
}

static Status improve(Run *run, Rounds *rounds) {
    Level *level = &run->level;
    const double input_error = norm_of(run, run->report.before.error) *
                               (level_function(level, run->job).field ? FIELD_BIAS : 1);
    note_outcome(run, &rounds->best);
    bool more = rounds->starved && isfinite(rounds->best.error);
    for (int round = 0; more && round < MAX_ROUNDS; round++) {
        relief_add(&rounds->relief, &level->model.mesh, &level->model.frame, level->placing.x,
                   rounds->q_eq);
        TRY(run_round(run, rounds));
        inspect(run, rounds);
        more = !rounds->cut_short && (rounds->gained || rounds->best.error > input_error ||
                                      (rounds->starved && round == 0));
    }
    /* The domain may have no room for the shapes that the metric asks for. Sizes alone may gain. */
    if (!rounds->cut_short && rounds->best.error > input_error) {
        relief_free(&rounds->relief);
        rounds->relief.isotropic = true;
        TRY(run_round(run, rounds));
    }
    copy_placing(level, &rounds->best.placing, &level->placing);
    return level_sample(level, run->log);
}

Status relieve_starved(Run *run, Status (*flow)(Run *run, Level *level)) {
    const Mesh *mesh = &run->level.model.mesh;
    if (!may_relieve(run->job, mesh)) {
        return flow(run, &run->level);
    }
    Pool pool = {0};
    const double seconds = run->job->flow.time_limit;
    Rounds rounds = {.flow = flow,
                     .start = starting_placing(&run->level, &pool),
                     .deadline = clock_seconds() + seconds};
    Attempt *best = &rounds.best;
    Status status = attempt_flow(run, flow, seconds, best);
    if (status == STATUS_OK && !was_cut_short(best)) {
        rounds.q_eq = POOL_NEW(&pool, double, mesh->cell_count);
        inspect(run, &rounds);
        status = rounds.starved || rounds.doubtful ? improve(run, &rounds) : STATUS_OK;
    }
    for (Count i = 0; i < best->log.warning_count; i++) {
        log_warn(run->log, "%s", best->log.warnings[i]);
    }
    SWAP(FlowResult, best->result, run->report.solver);
    attempt_free(best);
    relief_free(&rounds.relief);
    pool_free(&pool);
    return status;
}
