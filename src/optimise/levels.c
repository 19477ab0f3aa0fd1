#include "optimise/levels.h"

#include "mesh/whole.h"

/* The share of a cell's error, plus the mean cell's, by which two rules may differ. */
#define AGREEMENT 0.05

/* The finest rule may spend this many points for each cell of the mesh, and this many more. */
enum { POINTS_PER_CELL = 32, SPARE_POINTS = 1 << 17 };

static void sort_by_level(Levels *levels, Count cell_count) {
    Count next[RULE_LEVELS + 1] = {0};
    for (Count cell = 0; cell < cell_count; cell++) {
        next[levels->level[cell] + 1]++;
    }
    for (int level = 0; level < RULE_LEVELS; level++) {
        next[level + 1] += next[level];
    }
    COPY(levels->start, next, RULE_LEVELS + 1);
    for (Index cell = 0; cell < cell_count; cell++) {
        levels->cells[next[levels->level[cell]]++] = cell;
    }
}

static Rule rule_at(Levels *levels, int dim, int level) {
    if (!levels->rules[level].points) {
        levels->rules[level] = rule_create(dim, level, &levels->pool);
    }
    return levels->rules[level];
}

Levels levels_create(const Mesh *mesh) {
    Levels levels = {0};
    levels.level = POOL_NEW(&levels.pool, uint8_t, whole_count(mesh));
    levels.cells = POOL_NEW(&levels.pool, Index, whole_count(mesh));
    levels.coarse = POOL_NEW(&levels.pool, CellError, whole_count(mesh));
    levels.fine = POOL_NEW(&levels.pool, CellError, whole_count(mesh));
    rule_at(&levels, mesh->dim, 0);
    sort_by_level(&levels, whole_count(mesh));
    return levels;
}

void levels_free(Levels *levels) {
    pool_free(&levels->pool);
}

double levels_check(Levels *levels, const Terms *terms) {
    const Mesh *mesh = terms->interpolant->mesh;
    const ErrorNorm norm = terms->norm;
    const Count budget = POINTS_PER_CELL * whole_count(mesh) + SPARE_POINTS;
    double total = 0;
    double mean = 0;
    for (int level = 0; level + 1 < RULE_LEVELS; level++) {
        const Index *cells = levels->cells + levels->start[level];
        const Count count = levels->start[level + 1] - levels->start[level];
        if (count == 0) {
            continue;
        }
        terms_integrate(terms, levels->rules[level], cells, count, levels->coarse);
        terms_integrate(terms, rule_at(levels, mesh->dim, level + 1), cells, count, levels->fine);
        for (Count i = 0; i < count; i++) {
            mean += levels->fine[i].square[norm] / (double)whole_count(mesh);
        }
        Count room = level + 2 < RULE_LEVELS
                         ? budget / rule_size(mesh->dim, level + 1) -
                               (levels->start[level + 2] - levels->start[level + 1])
                         : 0;
        for (Count i = 0; i < count; i++) {
            const double fine = levels->fine[i].square[norm];
            if (room > 0 &&
                fabs(fine - levels->coarse[i].square[norm]) > AGREEMENT * (fine + mean)) {
                levels->level[cells[i]]++;
                room--;
            } else {
                total += fine;
            }
        }
        sort_by_level(levels, whole_count(mesh));
    }
    return total;
}
