/* Every cell gets a cheap estimate, and quadrature on a sample of the cells corrects their sum. In
 * the sample, rules are refined where they disagree. So beyond one value of u for each cell and
 * vertex, the cost does not grow with the mesh. */
#include "quality/error.h"

#include "base/parallel.h"
#include "quality/sample.h"

/* Cells are refined until the last changes of those left alone add up to less than this share of a
 * square. What is left after such a change is far smaller than the change. */
#define AGREEMENT 0.1

enum {
    FIRST_POINTS = 1 << 14,      /* A coarse mesh starts from a rule that spends about this many. */
    MOST_POINTS = 1 << 19,       /* No round of refinement may spend more. */
    MOST_FIELD_POINTS = 1 << 14, /* A field is dearer, and only an estimate of its function. */
    USUAL_COST = 512, /* An expression of more operations gets fewer points, in proportion. */
    PEAK_BLOCK = 32,
};

typedef struct {
    const Interpolant *interpolant;
    ErrorSample sample;
    CellEstimate *best; /* [sample]: the best values so far, and the first estimate's doubt. */
    double total[ERROR_NORMS];
    double seen; /* The greatest error at a point of any rule. */

    Count open_count; /* The members of the sample that are not settled. */
    Index *open;
    Index *cells;     /* [open] */
    CellError *fresh; /* [open] */
} Tally;

static void start_from_estimates(Tally *tally) {
    const ErrorSample *sample = &tally->sample;
    PARALLEL_FOR(sample->count > PARALLEL_GRAIN)
    for (Count first = 0; first < sample->count; first += ESTIMATE_BLOCK) {
        const Count count = count_min(ESTIMATE_BLOCK, sample->count - first);
        cell_error_estimate(tally->interpolant, sample->cells + first, count, tally->best + first);
        for (Count i = 0; i < count; i++) {
            tally->open[first + i] = (Index)(first + i);
        }
    }
    tally->open_count = sample->count;
    COPY(tally->total, sample->estimate, ERROR_NORMS);
}

/* How far a fresh square may be out: by as much as it has changed, or, when the cell's corners hint
 * at far more error than it shows, by what could lie between the rule's points. */
static double uncertainty(const CellEstimate *old, double fresh, int norm, Count points) {
    return real_max(fabs(fresh - old->error.square[norm]),
                    4 * (old->doubt[norm] - 2 * fresh) / (double)points);
}

/* Takes the fresh values, and leaves open the cells that are still uncertain. */
static void settle(Tally *tally, Count points) {
    const double *weights = tally->sample.weights;
    for (Count i = 0; i < tally->open_count; i++) {
        const Index member = tally->open[i];
        FOR_SMALL (norm, ERROR_NORMS) {
            tally->total[norm] += weights[member] * (tally->fresh[i].square[norm] -
                                                     tally->best[member].error.square[norm]);
        }
    }
    const double share = AGREEMENT / (double)count_max(tally->open_count, 32);
    Count kept = 0;
    for (Count i = 0; i < tally->open_count; i++) {
        const Index member = tally->open[i];
        CellError fresh = tally->fresh[i];
        bool changed = false;
        FOR_SMALL (norm, ERROR_NORMS) {
            const double change =
                uncertainty(&tally->best[member], fresh.square[norm], norm, points);
            changed = changed || weights[member] * change > share * tally->total[norm];
        }
        tally->seen = real_max(fresh.peak, tally->seen);
        fresh.peak = real_max(fresh.peak, tally->best[member].error.peak);
        tally->best[member].error = fresh;
        tally->open[kept] = member;
        kept += changed;
    }
    tally->open_count = kept;
}

static void refine(Tally *tally, Pool *pool) {
    const int dim = tally->interpolant->mesh->dim;
    const Expr *expr = tally->interpolant->u.expr;
    const Count dearness = expr ? 1 + expr_cost(expr, 1) / USUAL_COST : 1;
    const Count most = expr ? MOST_POINTS / dearness : MOST_FIELD_POINTS;
    int level = 0;
    while (level + 2 < RULE_LEVELS &&
           tally->open_count * rule_size(dim, level + 1) <= FIRST_POINTS / dearness) {
        level++;
    }
    do {
        for (Count i = 0; i < tally->open_count; i++) {
            tally->cells[i] = tally->sample.cells[tally->open[i]];
        }
        cell_error_integrate(tally->interpolant, rule_create(dim, level, pool), tally->cells,
                             tally->open_count, tally->fresh);
        settle(tally, rule_size(dim, level));
        level++;
    } while (level < RULE_LEVELS && tally->open_count > 0 &&
             tally->open_count * rule_size(dim, level) <= most);
}

/* Searches the most promising cell of each block of the sample, unless it is far behind. */
static double find_peak(const Tally *tally) {
    const Count count = tally->sample.count;
    const Count block = count_min(PEAK_BLOCK, count / PEAK_BLOCK + 1);
    double peak = tally->seen;
    for (Count first = 0; first < count; first += block) {
        Count top = first;
        for (Count i = first; i < count_min(first + block, count); i++) {
            top = tally->best[i].error.peak > tally->best[top].error.peak ? i : top;
        }
        if (tally->best[top].error.peak > 0.7 * tally->seen) {
            peak = real_max(cell_error_peak(tally->interpolant, tally->sample.cells[top]), peak);
        }
    }
    return peak;
}

QualityError error_measure(const ErrorInput *input) {
    Interpolant interpolant = interpolant_create(input);
    QualityError error = {0};
    if (interpolant_place(&interpolant, input->x, input->kappa)) {
        Pool pool = {0};
        const ErrorSample sample = sample_choose(&interpolant, &pool);
        Tally tally = {&interpolant,
                       sample,
                       .best = POOL_NEW(&pool, CellEstimate, sample.count),
                       .open = POOL_NEW(&pool, Index, sample.count),
                       .cells = POOL_NEW(&pool, Index, sample.count),
                       .fresh = POOL_NEW(&pool, CellError, sample.count)};
        start_from_estimates(&tally);
        refine(&tally, &pool);
        error = (QualityError){true, sqrt(real_max(0, tally.total[ERROR_L2])),
                               sqrt(real_max(0, tally.total[ERROR_H1])), find_peak(&tally)};
        pool_free(&pool);
    }
    interpolant_free(&interpolant);
    return error;
}
