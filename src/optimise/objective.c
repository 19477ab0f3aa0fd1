#include "optimise/objective.h"

#include "base/parallel.h"
#include "optimise/terms_curved.h"

/* The limit on S is at least this many times the S that descent starts from. */
#define SHAPE_HEADROOM 1.3

static void find_slots(const Mesh *mesh, Index *slot) {
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (Count k = mesh->star_start[v]; k < mesh->star_start[v + 1]; k++) {
            slot[k] = mesh->star[k] * (mesh->dim + 1);
            while (mesh->cells[slot[k]] != v) {
                slot[k]++;
            }
        }
    }
}

static void evaluate_terms(Objective *objective, double sums[TERM_COUNT]) {
    const CellRules *quadrature = &objective->quadrature;
    for (int level = 0; level < RULE_LEVELS; level++) {
        terms_evaluate(&objective->terms, quadrature->rules[level],
                       quadrature->cells + quadrature->start[level],
                       quadrature->start[level + 1] - quadrature->start[level]);
    }
    const Chunks chunks = chunks_of(objective->energy.mesh->cell_count);
    double partial[TERM_COUNT][MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        double error = 0;
        double shape = 0;
        for (Count cell = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); cell < end;
             cell++) {
            const double *value = objective->terms.value + cell * TERM_COUNT;
            error += value[TERM_ERROR];
            shape += value[TERM_SHAPE];
        }
        partial[TERM_ERROR][c] = error;
        partial[TERM_SHAPE][c] = shape / (double)chunks.length;
    }
    for (int term = 0; term < TERM_COUNT; term++) {
        sums[term] = chunks_sum(chunks, partial[term]);
    }
}

static double mean_shape_cost(Objective *objective, const double *x) {
    double sums[TERM_COUNT];
    interpolant_place(&objective->interpolant, x, NULL);
    evaluate_terms(objective, sums);
    return sums[TERM_SHAPE];
}

bool objective_admits(Objective *objective, const double *x) {
    return SHAPE_HEADROOM * mean_shape_cost(objective, x) <= objective->shape_limit;
}

static void allow_shapes(Objective *objective, const Frame *frame, const double *x) {
    const Mesh *mesh = objective->energy.mesh;
    double *allowance = objective->terms.allowance;
    quality_measure(&(QualityInput){&objective->energy, frame, .x = mesh->x},
                    (QualityCells){.q_shape = allowance});
    for (Count cell = 0; cell < mesh->cell_count; cell++) {
        allowance[cell] = allowance[cell] < QUALITY_FLAT ? real_max(allowance[cell], SHAPE_ALLOWED)
                                                         : SHAPE_ALLOWED;
    }
    objective->shape_limit = real_max(SHAPE_HEADROOM * mean_shape_cost(objective, x), 1);
}

void objective_start(Objective *objective, const Problem *problem, const OptimiseOptions *options,
                     const Coordinates *first) {
    const Mesh *mesh = problem->energy.mesh;
    const Count corners = mesh->cell_count * (mesh->dim + 1);
    *objective = (Objective){
        .geometry = problem->geometry,
        .system = system_create(mesh),
        .energy = {mesh, problem->energy.reference, functional_default(FUNCTIONAL_HUANG)},
        .interpolant = interpolant_create(&(ErrorInput){mesh, options->frame, .u = options->u}),
        .quadrature = cell_rules_create(mesh),
    };
    Pool *pool = &objective->pool;
    objective->terms = (Terms){&objective->interpolant,
                               options->h1 ? ERROR_H1 : ERROR_L2,
                               POOL_NEW(pool, double, mesh->cell_count),
                               POOL_NEW(pool, double, TERM_COUNT * mesh->cell_count),
                               POOL_NEW(pool, double, corners * mesh->space * TERM_COUNT),
                               options->curved ? curved_terms_create(options->curved, pool) : NULL};
    objective->slot = POOL_NEW(pool, Index, corners);
    find_slots(mesh, objective->slot);
    allow_shapes(objective, options->frame, first->x);
}

void objective_anchor(Objective *objective, const Coordinates *coords) {
    objective->m = coords->m;
    objective->energy_factor =
        ENERGY_WEIGHT / energy_value(&objective->energy, coords->x, coords->m).value;
}

void objective_free(Objective *objective) {
    system_free(&objective->system);
    interpolant_free(&objective->interpolant);
    cell_rules_free(&objective->quadrature);
    pool_free(&objective->pool);
}

double objective_check(Objective *objective, const double *x) {
    return interpolant_place(&objective->interpolant, x, NULL)
               ? sqrt(cell_rules_check(&objective->quadrature, &objective->terms))
               : NAN;
}

/* Scales the energy's gradient, and adds the other two. */
static void gather(const Objective *objective, double *gradient) {
    const Mesh *mesh = objective->energy.mesh;
    const int space = mesh->space;
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        for (int k = 0; k < space; k++) {
            double error = 0;
            double shape = 0;
            for (Count s = mesh->star_start[v]; s < mesh->star_start[v + 1]; s++) {
                const double *corner =
                    objective->terms.gradient + (Count)objective->slot[s] * TERM_COUNT * space;
                error += corner[TERM_ERROR * space + k];
                shape += corner[TERM_SHAPE * space + k];
            }
            gradient[v * space + k] = objective->energy_factor * gradient[v * space + k] +
                                      objective->factor[TERM_ERROR] * error +
                                      objective->factor[TERM_SHAPE] * shape;
        }
    }
}

double objective_value(Objective *objective, const double *x) {
    objective->energy_value = energy_value(&objective->energy, x, objective->m);
    if (!interpolant_place(&objective->interpolant, x, NULL)) {
        return INFINITY;
    }
    double sums[TERM_COUNT];
    evaluate_terms(objective, sums);
    const double room = objective->shape_limit - sums[TERM_SHAPE];
    if (!(room > 0 && sums[TERM_ERROR] > 0)) {
        return INFINITY;
    }
    objective->factor[TERM_ERROR] = 0.5 / sums[TERM_ERROR];
    objective->factor[TERM_SHAPE] =
        SHAPE_WEIGHT / (room * (double)objective->energy.mesh->cell_count);
    return (double)(logl(sums[TERM_ERROR]) / 2 - SHAPE_WEIGHT * logl(room)) +
           objective->energy_factor * objective->energy_value.value;
}

void objective_gradient(Objective *objective, const double *x, double *gradient) {
    const Linearisation at = {&objective->energy, x, objective->m, objective->energy_value,
                              .frozen = true};
    energy_derivatives(&at, &objective->system.assembly, gradient, false);
    gather(objective, gradient);
}
