#include "run/relieve.h"

#include "base/clock.h"
#include "run/keep_shape.h"
#include "run/measure.h"

#include <stdlib.h>

/* A cell is starved above this Q_eq. */
static const double STARVED_CELL = 3;

/* The size term comes in as the starved cells' share of the error goes from the first of these to
 * the second. With a sharp switch, a solver's mesh would jump from one time step to the next. */
static const double SOME_SHARE = 0.05, FULL_SHARE = 0.25;
static const double SIZE_WEIGHT = 1;

/* Where Q_eq has fallen by this factor the error has fallen too, and need not be measured. */
static const double SURE_GAIN = 1.3;

/* A mesh that was starved may do better yet, while it has more than this of the input's error. */
static const double POOR_GAIN = 0.5;

/* A field's error is measured against its reconstruction, which favours the mesh that it is on. */
static const double FIELD_BIAS = 1.5;

/* A run of the flow, and what came of it. */
typedef struct {
    Placing placing; /* Without its metric. */
    FlowResult result;
    Log log;
    Pool pool;
} Attempt;

typedef struct {
    Run *run;
    Status (*flow)(Run *, Level *);
    Placing start;
    double deadline;
    double size_weight;
    Attempt kept; /* The level has its placing. */
} Rounds;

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

static Status attempt_flow(const Rounds *rounds, Attempt *attempt) {
    Run *run = rounds->run;
    Log *log = run->log;
    const double time_limit = run->job->flow.time_limit;
    run->log = &attempt->log;
    run->job->flow.time_limit = rounds->deadline - clock_seconds();
    run->job->functional.size_weight = rounds->size_weight;
    const Status status = rounds->flow(run, &run->level);
    run->job->functional.size_weight = 0;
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

static double present_error(const Run *run) {
    return norm_of(run, measure_error(&run->level, run->job));
}

typedef struct {
    double starved_share;
    bool doubtful; /* The error may be above the input's. */
} Health;

/* A cell's part in the square of the error goes as Q_eq^(1 + 4 / d): about its cube. */
static Health inspect(const Run *run) {
    const Level *level = &run->level;
    const Energy energy = level_problem(level, run->job).energy;
    double *q_eq = NEW(double, energy.mesh->cell_count);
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
    free(q_eq);
    const Quality *before = &run->report.before;
    const bool nothing_asked = real_max(before->q_eq.max, before->q_ali.max) < 1 + 1e-6;
    return (Health){starved > 0 ? starved / all : 0,
                    !nothing_asked && before->q_eq.rms < SURE_GAIN * quality.q_eq.rms};
}

/* Runs the flow again from the start. Its mesh is kept if it ends, with less than this error. */
static Status run_again(Rounds *rounds, bool isotropic, double most_error) {
    Run *run = rounds->run;
    Level *level = &run->level;
    Attempt attempt = {0};
    rounds->kept.placing = saved_placing(level, &rounds->kept.pool);
    copy_placing(level, &rounds->start, &level->placing);
    metric_set_isotropic(level->metric, isotropic);
    Status status = level_sample(level, run->log);
    status = status == STATUS_OK ? attempt_flow(rounds, &attempt) : status;
    metric_set_isotropic(level->metric, false);
    if (status == STATUS_OK && !was_cut_short(&attempt) &&
        (isinf(most_error) || present_error(run) < most_error)) {
        SWAP(Attempt, attempt, rounds->kept);
    } else {
        copy_placing(level, &rounds->kept.placing, &level->placing);
    }
    attempt_free(&attempt);
    return status == STATUS_OK ? level_sample(level, run->log) : status;
}

static Status improve(Rounds *rounds) {
    Run *run = rounds->run;
    const bool of_field = level_function(&run->level, run->job).field;
    const Health health = inspect(run);
    const bool cuts = shape_is_lost(&run->level, (Stance){rounds->start.x, rounds->start.feet});
    const double need = cuts ? 1 : (health.starved_share - SOME_SHARE) / (FULL_SHARE - SOME_SHARE);
    if (need > 0) {
        /* A field's error is too rough a judge: it would pick now one mesh and now the other. */
        rounds->size_weight = SIZE_WEIGHT * real_min(need, 1);
        TRY(run_again(rounds, false, cuts || of_field ? INFINITY : present_error(run)));
    } else if (!health.doubtful) {
        return STATUS_OK;
    }
    /* The domain may have no room for the shapes that the metric asks for. Sizes alone may gain. */
    const double error = present_error(run) / (of_field ? FIELD_BIAS : 1);
    const double hoped = need >= 1 && !of_field ? POOR_GAIN : 1;
    return error > hoped * norm_of(run, run->report.before.error) ? run_again(rounds, true, error)
                                                                  : STATUS_OK;
}

Status relieve_starved(Run *run, Status (*flow)(Run *run, Level *level)) {
    if (!may_relieve(run->job, &run->level.model.mesh)) {
        return flow(run, &run->level);
    }
    Pool pool = {0};
    Rounds rounds = {.run = run,
                     .flow = flow,
                     .start = starting_placing(&run->level, &pool),
                     .deadline = clock_seconds() + run->job->flow.time_limit};
    Attempt *kept = &rounds.kept;
    Status status = attempt_flow(&rounds, kept);
    if (status == STATUS_OK && !was_cut_short(kept)) {
        status = improve(&rounds);
    }
    for (Count i = 0; i < kept->log.warning_count; i++) {
        log_warn(run->log, "%s", kept->log.warnings[i]);
    }
    SWAP(FlowResult, kept->result, run->report.solver);
    attempt_free(kept);
    pool_free(&pool);
    return status;
}
