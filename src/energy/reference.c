#include "energy/reference.h"

#include "base/parallel.h"
#include "mesh/soundness.h"

#include <stdlib.h>

/* Each volume becomes the geometric mean of the mean volumes round its corners. The grading stays,
 * and the scatter from one cell to the next does not. */
static void even_out(const Mesh *mesh, double *volume) {
    const int corners = mesh->dim + 1;
    double *level = NEW(double, mesh->vertex_count);

    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double sum = 0;
        for (Count k = mesh->star_start[v]; k < mesh->star_start[v + 1]; k++) {
            sum += volume[mesh->star[k]];
        }
        level[v] = log(sum / (mesh->star_start[v + 1] - mesh->star_start[v]));
    }
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        double sum = 0;
        for (int i = 0; i < corners; i++) {
            sum += level[mesh->cells[c * corners + i]];
        }
        volume[c] = exp(sum / corners);
    }
    free(level);
}

static void cell_volumes(const Mesh *mesh, const double *positions, double *volume) {
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        volume[c] = fabs(mesh_cell_measure(mesh, positions, c));
    }
}

static double mean_of(Count count, const double *values) {
    double total = 0;
    for (Count k = 0; k < count; k++) {
        total += values[k];
    }
    return total / (double)count;
}

/* Against a whole mesh, no cell counts for less than this part of the mean one. So a mesh of
 * roughly even cells has the papers' energy. */
static const double least_share = 0.05;

static void weigh_small_cells(const Mesh *mesh, Reference *reference) {
    double *weight = NEW(double, mesh->cell_count);
    cell_volumes(mesh, reference->xi, weight);
    const double least = least_share * mean_of(mesh->cell_count, weight);
    bool any = false;
    for (Count c = 0; c < mesh->cell_count; c++) {
        any |= weight[c] < least;
        weight[c] = weight[c] < least && weight[c] > 0 ? least / weight[c] : 1;
    }
    if (any) {
        reference->weight = pool_adopt(&reference->pool, weight);
    } else {
        free(weight);
    }
}

/* The edge of the regular simplex with this volume. */
static double regular_edge(int dim, double volume) {
    const Matrix regular = regular_edges();
    const double power = volume * factorial(dim) / matrix_det(dim, &regular);
    return dim == 3 ? cbrt(power) : dim == 2 ? sqrt(power) : power;
}

/* Every cell counts alike. */
static void make_graded(const Mesh *mesh, const double *positions, double *edge,
                        Reference *reference) {
    double *weight = POOL_NEW(&reference->pool, double, mesh->cell_count);
    cell_volumes(mesh, positions, weight);
    even_out(mesh, weight);
    const double mean = mean_of(mesh->cell_count, weight);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        weight[c] = mean / weight[c];
        edge[c] = regular_edge(mesh->dim, 1 / (weight[c] * (double)mesh->cell_count));
    }
    reference->weight = weight;
}

Reference reference_create(const Mesh *mesh, ReferenceKind kind, const double *positions) {
    Reference reference = {.kind = kind};
    if (kind == REFERENCE_INPUT || kind == REFERENCE_FILE) {
        reference.xi = positions;
        weigh_small_cells(mesh, &reference);
        return reference;
    }
    double *edge = POOL_NEW(&reference.pool, double, mesh->cell_count);
    if (kind == REFERENCE_GRADED) {
        make_graded(mesh, positions, edge, &reference);
    } else {
        const double common = regular_edge(mesh->dim, 1 / (double)mesh->cell_count);
        for (Count c = 0; c < mesh->cell_count; c++) {
            edge[c] = common;
        }
    }
    reference.edge = edge;
    return reference;
}

void reference_free(Reference *reference) {
    pool_free(&reference->pool);
    *reference = (Reference){0};
}
