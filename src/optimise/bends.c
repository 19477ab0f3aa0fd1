#include "optimise/bends.h"

#include <stdlib.h>

#define ALWAYS_ALLOWED 0.067 /* sin^2 15 degrees */
#define GROWTH (1.25 * 1.25)

/* Whether the edge between two corners lies in the boundary, or in a curve or surface mesh. */
static bool lies_on_shape(const Mesh *mesh, Count cell, int i, int j) {
    bool found = mesh->dim < mesh->space;
    for (int k = 0; k <= mesh->dim; k++) {
        found = found || (k != i && k != j && mesh->across[cell * (mesh->dim + 1) + k] < 0);
    }
    return found;
}

/* Counts the edges whose ends both slide inside a shape, and stores them unless `ends` is NULL. */
static Count list_edges(const System *system, Index *ends) {
    const Mesh *mesh = system->mesh;
    const Constraints *constraints = system->constraints;
    const int freedom = mesh->dim - (mesh->dim == mesh->space);
    Count count = 0;
    for (Count cell = 0; cell < mesh->cell_count && constraints->curved; cell++) {
        const Index *corner = mesh->cells + cell * (mesh->dim + 1);
        for (int i = 0; i <= mesh->dim; i++) {
            for (int j = 0; j < i; j++) {
                const Index pair[2] = {constraints->slot[corner[i]], constraints->slot[corner[j]]};
                if (pair[0] < 0 || pair[1] < 0 || constraints->freedom[pair[0]] != freedom ||
                    constraints->freedom[pair[1]] != freedom || !lies_on_shape(mesh, cell, i, j)) {
                    continue;
                }
                if (ends) {
                    COPY(ends + 2 * count, pair, 2);
                }
                count++;
            }
        }
    }
    return count;
}

/* Projectors P and Q on lines or planes at an angle a have |P - Q|^2 = 2 sin^2 a. */
static double bend(const Bends *bends, const System *system, Count edge) {
    const int space = system->mesh->space;
    const double *p = system->tangents + (Count)bends->ends[2 * edge] * sym_size(space);
    const double *q = system->tangents + (Count)bends->ends[2 * edge + 1] * sym_size(space);
    double sum = 0;
    for (int k = 0; k < space; k++) {
        for (int l = 0; l < space; l++) {
            const double difference = p[sym_at(k, l)] - q[sym_at(k, l)];
            sum += difference * difference;
        }
    }
    return sum / 2;
}

static double worst_bend(const Bends *bends, const System *system) {
    double worst = 0;
    for (Count edge = 0; edge < bends->count; edge++) {
        worst = real_max(bend(bends, system, edge), worst);
    }
    return worst;
}

Bends bends_create(const System *system, Pool *pool) {
    Bends bends = {.count = list_edges(system, NULL)};
    bends.ends = POOL_NEW(pool, Index, 2 * bends.count);
    bends.held = POOL_NEW(pool, bool, system->constraints->count);
    list_edges(system, bends.ends);
    bends.limit = real_max(GROWTH * worst_bend(&bends, system), ALWAYS_ALLOWED);
    return bends;
}

bool bends_allowed(const Bends *bends, const System *system) {
    return worst_bend(bends, system) <= bends->limit;
}

bool bends_cut(Bends *bends, const System *system, const Geometry *geometry, Stance start,
               Stance end, bool hold) {
    const Constraints *constraints = system->constraints;
    if (!constraints->curved || system->mesh->dim == 1) {
        return false;
    }
    bool *marked = NEW(bool, system->mesh->vertex_count);
    const bool cut = geometry_mark_chords(geometry, start, end, 0, marked) > 0;
    for (Count b = 0; b < constraints->count && hold; b++) {
        bends->held[b] = bends->held[b] || marked[constraints->vertex[b]];
    }
    free(marked);
    return cut;
}

void bends_hold(const Bends *bends, System *system) {
    const int size = sym_size(system->mesh->space);
    bool *past = NEW(bool, bends->count);
    for (Count edge = 0; edge < bends->count; edge++) {
        past[edge] = bend(bends, system, edge) > bends->limit;
    }
    for (Count end = 0; end < 2 * bends->count; end++) {
        if (past[end / 2]) {
            ZERO(system->tangents + (Count)bends->ends[end] * size, size);
        }
    }
    free(past);
    for (Count b = 0; b < system->constraints->count; b++) {
        if (bends->held[b]) {
            ZERO(system->tangents + b * size, size);
        }
    }
}
