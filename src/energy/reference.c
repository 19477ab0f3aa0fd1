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

/* Each measure over that of a perfect cell with unit edges, so that all shapes compare. */
static void cell_sizes(const Mesh *mesh, const double *positions, double *size) {
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        size[c] = fabs(mesh_cell_measure(mesh, positions, c)) / sample_unit_measure(mesh, c);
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
    cell_sizes(mesh, reference->xi, weight);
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

static double root_of(int dim, double power) {
    return dim == 3 ? cbrt(power) : dim == 2 ? sqrt(power) : power;
}

/* From the d-th powers of the edges, up to a factor, to the edges of a mesh of unit measure. */
static void scale_edges(const Mesh *mesh, double *edge) {
    double measure = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        measure += edge[c] * sample_unit_measure(mesh, c);
    }
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        edge[c] = root_of(mesh->dim, edge[c] / measure);
    }
}

/* Every cell counts alike. */
static void make_graded(const Mesh *mesh, const double *positions, double *edge,
                        Reference *reference) {
    double *weight = POOL_NEW(&reference->pool, double, mesh->cell_count);
    cell_sizes(mesh, positions, edge);
    even_out(mesh, edge);
    const double mean = mean_of(mesh->cell_count, edge);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        weight[c] = mean / edge[c];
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
        for (Count c = 0; c < mesh->cell_count; c++) {
            edge[c] = 1;
        }
    }
    scale_edges(mesh, edge);
    reference.edge = edge;
    return reference;
}

void reference_free(Reference *reference) {
    pool_free(&reference->pool);
    *reference = (Reference){0};
}
