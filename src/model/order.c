/* Vertices are numbered breadth first (Cuthill and McKee), so any range of them is a slab of the
 * mesh, and neighbours are at most two fronts apart. */
#include "model/order.h"

#include "base/parallel.h"
#include "mesh/incidence.h"

#include <stdlib.h>

enum { LOOK_AHEAD = 16 };

/* A vertex in the fewest cells: likely a corner, from which the fronts are short. */
static Index first_seed(const Index *start, Count vertex_count) {
    Index seed = 0;
    Index fewest = INT32_MAX;
    for (Index v = 0; v < vertex_count; v++) {
        const Index count = start[v + 1] - start[v];
        if (count > 0 && count < fewest) {
            fewest = count;
            seed = v;
        }
    }
    return seed;
}

/* The file's order may be random, so each level of indirection is fetched some vertices early. */
INLINE void prefetch(const Model *model, const CellTable *in, Incidence stars, Count next) {
    if (next + LOOK_AHEAD >= model->mesh.vertex_count) {
        return;
    }
    const Index *queue = model->input_vertex + next;
    __builtin_prefetch(stars.start + queue[LOOK_AHEAD]);
    __builtin_prefetch(stars.row + stars.start[queue[LOOK_AHEAD / 2]]);
    const Index soon = queue[LOOK_AHEAD / 4];
    for (Count s = stars.start[soon]; s < stars.start[soon + 1]; s++) {
        __builtin_prefetch(in->corner + (Count)stars.row[s] * in->width);
    }
}

/* Numbers the piece of the mesh that holds `seed`. A cell is taken by its least vertex. */
static void flood(Model *model, const CellTable *in, Incidence stars, uint8_t *taken, Index seed) {
    Mesh *mesh = &model->mesh;
    const int width = in->width;
    Count next = mesh->vertex_count;
    model->working_vertex[seed] = (Index)next;
    model->input_vertex[mesh->vertex_count++] = seed;
    for (; next < mesh->vertex_count; next++) {
        prefetch(model, in, stars, next);
        const Index vertex = model->input_vertex[next];
        for (Count s = stars.start[vertex]; s < stars.start[vertex + 1]; s++) {
            const Count cell = stars.row[s];
            if (taken[cell]) {
                continue;
            }
            taken[cell] = 1;
            for (int j = 0; j < width; j++) {
                const Index corner = in->corner[cell * width + j];
                if (model->working_vertex[corner] < 0) {
                    model->working_vertex[corner] = (Index)mesh->vertex_count;
                    model->input_vertex[mesh->vertex_count++] = corner;
                }
                mesh->cells[mesh->cell_count * width + j] = model->working_vertex[corner];
            }
            model->input_cell[mesh->cell_count++] = (Index)cell;
        }
    }
}

static void renumber(Model *model, const CellTable *in) {
    Pool scratch = {0};
    const Incidence stars =
        incidence_create(in->corner, in->count, in->width, model->arrays.vertex_count, &scratch);
    uint8_t *taken = POOL_NEW(&scratch, uint8_t, in->count);
    memset(model->working_vertex, 0xff, (size_t)model->arrays.vertex_count * sizeof(Index));
    flood(model, in, stars, taken, first_seed(stars.start, model->arrays.vertex_count));
    for (Index v = 0; v < model->arrays.vertex_count && model->mesh.cell_count < in->count; v++) {
        if (model->working_vertex[v] < 0 && stars.start[v + 1] > stars.start[v]) {
            flood(model, in, stars, taken, v);
        }
    }
    pool_free(&scratch);
}

static bool same_corners(const Mesh *mesh, Count a, Count b) {
    const int width = mesh->dim + 1;
    int shared = 0;
    for (int i = 0; i < width; i++) {
        for (int j = 0; j < width; j++) {
            shared += mesh->cells[a * width + i] == mesh->cells[b * width + j];
        }
    }
    return shared == width;
}

/* The first cell with the same corners. Beyond each facet of a repeated cell lies its copy, alone
 * or with others, so adjacency rules out nearly every cell at a glance. */
static Index first_copy(const Mesh *mesh, Count cell) {
    const Index *across = mesh->across + cell * (mesh->dim + 1);
    if (across[0] == ACROSS_MANY || across[1] == ACROSS_MANY ||
        (across[0] >= 0 && across[0] == across[1])) {
        const Index vertex = mesh->cells[cell * (mesh->dim + 1)];
        for (Count s = mesh->star_start[vertex]; mesh->star[s] < cell; s++) {
            if (same_corners(mesh, mesh->star[s], cell)) {
                return mesh->star[s];
            }
        }
    }
    return (Index)cell;
}

/* Points working_cell at each cell's first copy, and counts the later copies. */
static Count find_copies(Model *model) {
    const Mesh *mesh = &model->mesh;
    Count copies = 0;
#pragma omp parallel for reduction(+ : copies) if (mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        const Index first = first_copy(mesh, c);
        model->working_cell[model->input_cell[c]] = first;
        copies += first != c;
    }
    return copies;
}

static void drop_copies(Model *model) {
    Mesh *mesh = &model->mesh;
    const int width = mesh->dim + 1;
    Index *place = NEW(Index, mesh->cell_count);
    Count kept = 0;
    for (Count c = 0; c < mesh->cell_count; c++) {
        Index *working = &model->working_cell[model->input_cell[c]];
        if (*working == c) {
            memmove(mesh->cells + kept * width, mesh->cells + c * width,
                    (size_t)width * sizeof(Index));
            model->input_cell[kept] = model->input_cell[c];
            place[c] = (Index)kept++;
        }
        *working = place[*working];
    }
    mesh->cell_count = kept;
    free(place);
}

static bool same_row(const Index *a, const Index *b, int width) {
    for (int i = 0; i < width; i++) {
        bool in_a = false;
        bool in_b = false;
        for (int j = 0; j < width; j++) {
            in_a |= a[j] == b[i];
            in_b |= b[j] == a[i];
        }
        if (!in_a || !in_b) {
            return false;
        }
    }
    return true;
}

/* Copies have one least vertex, and so lie in one run of the sorted rows. */
static CellTable merge_rows(Model *model, const CellTable *in, Pool *pool) {
    const int width = in->width;
    Index *rows = model->mesh.cells;
    uint8_t *shape = POOL_NEW(pool, uint8_t, in->count);
    Count kept = 0;
    Count run = 0;
    Index run_vertex = -1;
    for (Count c = 0; c < in->count; c++) {
        const Index *row = rows + c * width;
        const Index input = model->input_cell[c];
        Index least = row[0];
        for (int i = 1; i < width; i++) {
            least = row[i] < least ? row[i] : least;
        }
        run = least == run_vertex ? run : kept;
        run_vertex = least;
        Count copy = run;
        while (copy < kept && !same_row(rows + copy * width, row, width)) {
            copy++;
        }
        model->working_cell[input] = (Index)copy;
        if (copy == kept) {
            memmove(rows + kept * width, row, (size_t)width * sizeof(Index));
            shape[kept] = in->shape[input];
            model->input_cell[kept++] = input;
        }
    }
    return (CellTable){in->dim, width, kept, shape, rows};
}

CellTable order_cells(Model *model, const CellTable *cells, Pool *pool) {
    Mesh *mesh = &model->mesh;
    *mesh = (Mesh){.dim = cells->dim};
    mesh->cells = POOL_NEW(cells->shape ? pool : &model->pool, Index, cells->count * cells->width);
    model->working_vertex = POOL_NEW(&model->pool, Index, model->arrays.vertex_count);
    model->input_vertex = POOL_NEW(&model->pool, Index, model->arrays.vertex_count);
    model->working_cell = POOL_NEW(&model->pool, Index, cells->count);
    model->input_cell = POOL_NEW(&model->pool, Index, cells->count);
    renumber(model, cells);
    if (cells->shape) {
        return merge_rows(model, cells, pool);
    }
    mesh_connect(mesh);
    if (find_copies(model) > 0) {
        drop_copies(model);
        pool_free(&mesh->pool);
        mesh_connect(mesh);
    }
    return (CellTable){0};
}
