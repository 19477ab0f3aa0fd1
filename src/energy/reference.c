#include "energy/reference.h"

#include "base/parallel.h"

#include <stdlib.h>

/* The volume of each reference cell: the geometric mean of the mean volumes round its corners. The
 * grading stays, and the scatter from one cell to the next does not. */
static void graded_volumes(const Mesh *mesh, const double *positions, double *volume) {
    const int corners = mesh->dim + 1;
    double *level = NEW(double, mesh->vertex_count);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        volume[c] = simplex_measure(mesh->dim, mesh->space, positions, mesh->cells + c * corners);
    }
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double sum = 0;
        for (Count k = mesh->star_start[v]; k < mesh->star_start[v + 1]; k++) {
            sum += fabs(volume[mesh->star[k]]);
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

/* Turns volumes of any total into the edges of regular simplices with a total volume of one. */
static void edges_from_volumes(const Mesh *mesh, double *size) {
    double total = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        total += size[c];
    }
    const Matrix regular = regular_edges();
    const double scale = factorial(mesh->dim) / (matrix_det(mesh->dim, &regular) * total);
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        const double power = scale * size[c];
        size[c] = mesh->dim == 3 ? cbrt(power) : mesh->dim == 2 ? sqrt(power) : power;
    }
}

Reference reference_create(const Mesh *mesh, ReferenceKind kind, const double *positions) {
    Reference reference = {.kind = kind};
    if (kind == REFERENCE_INPUT || kind == REFERENCE_FILE) {
        reference.xi = positions;
        return reference;
    }
    double *size = POOL_NEW(&reference.pool, double, mesh->cell_count);
    if (kind == REFERENCE_GRADED) {
        graded_volumes(mesh, positions, size);
    } else {
        for (Count c = 0; c < mesh->cell_count; c++) {
            size[c] = 1;
        }
    }
    edges_from_volumes(mesh, size);
    reference.edge = size;
    return reference;
}

void reference_free(Reference *reference) {
    pool_free(&reference->pool);
    *reference = (Reference){0};
}
