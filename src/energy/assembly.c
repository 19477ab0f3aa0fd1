#include "energy/assembly.h"

#include "base/parallel.h"

#include <omp.h>
#include <stdlib.h>

static void list_cells(const Mesh *mesh, AssemblyPart *part) {
    const int corners = mesh->dim + 1;
    /* The stars are ascending, so their ends bound the cells to look at. */
    Count first = mesh->cell_count;
    Count last = -1;
    for (Count v = part->begin; v < part->end; v++) {
        first = count_min(first, mesh->star[mesh->star_start[v]]);
        last = count_max(last, mesh->star[mesh->star_start[v + 1] - 1]);
    }
    part->cells = NEW(Index, count_max(last - first + 1, 0));
    Count count = 0;
    for (Count c = first; c <= last; c++) {
        bool touches = false;
        for (int i = 0; i < corners; i++) {
            const Index v = mesh->cells[c * corners + i];
            touches |= v >= part->begin && v < part->end;
        }
        if (touches) {
            part->cells[count++] = (Index)c;
        }
    }
    part->cell_count = count;
}

static void find_edges(const Mesh *mesh, Assembly *assembly) {
    const int dim = mesh->dim;
    PARALLEL_FOR(assembly->part_count > 1)
    for (Count c = 0; c < mesh->cell_count; c++) {
        const Index *corner = mesh->cells + c * (dim + 1);
        Index *edge = assembly->cell_edges + c * sym_size(dim);
        for (int i = 1; i <= dim; i++) {
            for (int j = 0; j < i; j++) {
                *edge++ =
                    edge_matrix_find(&assembly->matrix, (Index)count_min(corner[i], corner[j]),
                                     (Index)count_max(corner[i], corner[j]));
            }
        }
    }
}

Assembly assembly_create(const Mesh *mesh) {
    const Chunks runs = {mesh->vertex_count,
                         count_min(omp_get_max_threads(), 1 + mesh->cell_count / PARALLEL_GRAIN)};
    Assembly assembly = {
        edge_matrix_create(mesh->vertex_count, mesh->ring_start, mesh->ring, mesh->space),
        NEW(Index, mesh->cell_count * sym_size(mesh->dim)), runs.count,
        NEW(AssemblyPart, runs.count)};
    PARALLEL_FOR(runs.count > 1)
    for (Count p = 0; p < runs.count; p++) {
        assembly.parts[p].begin = (Index)chunk_begin(runs, p);
        assembly.parts[p].end = (Index)chunk_begin(runs, p + 1);
        list_cells(mesh, &assembly.parts[p]);
    }
    find_edges(mesh, &assembly);
    return assembly;
}

void assembly_free(Assembly *assembly) {
    for (Count p = 0; p < assembly->part_count; p++) {
        free(assembly->parts[p].cells);
    }
    free(assembly->parts);
    free(assembly->cell_edges);
    edge_matrix_free(&assembly->matrix);
    *assembly = (Assembly){0};
}
