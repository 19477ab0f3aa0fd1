#include "optimise/cell_rules.h"

#include "mesh/whole.h"

/* The share of a cell's error, plus the mean cell's, by which two rules may differ. */
#define AGREEMENT 0.05

/* The finest rule may spend this many points for each cell of the mesh, and this many more. */
enum { POINTS_PER_CELL = 32, SPARE_POINTS = 1 << 17 };

static void sort_by_level(CellRules *quadrature, Count cell_count) {
    Count next[RULE_LEVELS + 1] = {0};
    for (Count cell = 0; cell < cell_count; cell++) {
        next[quadrature->level[cell] + 1]++;
    }
    for (int level = 0; level < RULE_LEVELS; level++) {
        next[level + 1] += next[level];
    }
    COPY(quadrature->start, next, RULE_LEVELS + 1);
    for (Index cell = 0; cell < cell_count; cell++) {
        quadrature->cells[next[quadrature->level[cell]]++] = cell;
    }
}

static Rule rule_at(CellRules *quadrature, int dim, int level) {
    if (!quadrature->rules[level].points) {
        quadrature->rules[level] = rule_create(dim, level, &quadrature->pool);
    }
    return quadrature->rules[level];
}

CellRules cell_rules_create(const Mesh *mesh) {
    CellRules quadrature = {0};
    quadrature.level = POOL_NEW(&quadrature.pool, uint8_t, whole_count(mesh));
    quadrature.cells = POOL_NEW(&quadrature.pool, Index, whole_count(mesh));
    quadrature.coarse = POOL_NEW(&quadrature.pool, CellError, whole_count(mesh));
    quadrature.fine = POOL_NEW(&quadrature.pool, CellError, whole_count(mesh));
    rule_at(&quadrature, mesh->dim, 0);
    sort_by_level(&quadrature, whole_count(mesh));
    return quadrature;
}

void cell_rules_free(CellRules *quadrature) {
    pool_free(&quadrature->pool);
}

double cell_rules_check(CellRules *quadrature, const Terms *terms) {
    const Mesh *mesh = terms->interpolant->mesh;
    const ErrorNorm norm = terms->norm;
    const Count budget = POINTS_PER_CELL * whole_count(mesh) + SPARE_POINTS;
    double total = 0;
    double mean = 0;
    for (int level = 0; level + 1 < RULE_LEVELS; level++) {
        const Index *cells = quadrature->cells + quadrature->start[level];
        const Count count = quadrature->start[level + 1] - quadrature->start[level];
        if (count == 0) {
            continue;
        }
        terms_integrate(terms, quadrature->rules[level], cells, count, quadrature->coarse);
        terms_integrate(terms, rule_at(quadrature, mesh->dim, level + 1), cells, count,
                        quadrature->fine);
        for (Count i = 0; i < count; i++) {
            mean += quadrature->fine[i].square[norm] / (double)whole_count(mesh);
        }
        Count room = level + 2 < RULE_LEVELS
                         ? budget / rule_size(mesh->dim, level + 1) -
                               (quadrature->start[level + 2] - quadrature->start[level + 1])
                         : 0;
        for (Count i = 0; i < count; i++) {
            const double fine = quadrature->fine[i].square[norm];
            if (room > 0 &&
                fabs(fine - quadrature->coarse[i].square[norm]) > AGREEMENT * (fine + mean)) {
                quadrature->level[cells[i]]++;
                room--;
            } else {
                total += fine;
            }
        }
        sort_by_level(quadrature, whole_count(mesh));
    }
    return total;
}
