#include "mesh/orient.h"

#include "base/parallel.h"
#include "mesh/whole.h"

#include <stdlib.h>

enum { MIRRORED = 1, SEEN = 2 };

static double measure_of(const Mesh *mesh, Count cell) {
    const Shape shape = whole_shape(mesh, cell);
    const ShapeTable *table = shape_table(shape);
    double sum = 0;
    for (int i = 0; i < table->corner_simplex_count; i++) {
        Index vertex[4] = {0};
        for (int j = 0; j <= mesh->dim; j++) {
            vertex[j] = whole_corners(mesh, cell)[table->corner_simplices[i][j]];
        }
#define ADD(dim, space) sum += simplex_measure(dim, space, mesh->x, vertex)
        MESH_SPECIALISE(mesh, ADD);
#undef ADD
    }
    return sum * mesh->whole->kind[shape].share;
}

static void mirror(const Mesh *mesh, Count cell, Index *corner) {
    const Shape shape = whole_shape(mesh, cell);
    const int width = mesh->whole->width;
    const int *order = mesh->whole->kind[shape].mirror;
    Index old[MAX_CORNERS];
    COPY(old, corner + cell * width, width);
    for (int i = 0; i < width; i++) {
        corner[cell * width + i] = old[order[count_min(i, shape_corners(shape) - 1)]];
    }
}

void whole_mirror_negative(const Mesh *mesh, Index *corner) {
    const Count count = mesh->dim == mesh->space ? whole_count(mesh) : 0;
    PARALLEL_FOR(count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < count; cell++) {
        if (measure_of(mesh, cell) < 0) {
            mirror(mesh, cell, corner);
        }
    }
}

/* Whether the cell beyond a facet runs along that facet's first edge in the same direction. */
static bool clash(const Mesh *mesh, Count cell, int facet) {
    const Count other = whole_across(mesh, cell, facet);
    Index own[4];
    Index theirs[4];
    const int count = whole_facet(mesh, cell, facet, own);
    for (int f = 0; f < shape_table(whole_shape(mesh, other))->facet_count; f++) {
        if (whole_across(mesh, other, f) != cell || whole_facet(mesh, other, f, theirs) != count) {
            continue;
        }
        for (int i = 0; i < (count == 2 ? 1 : count); i++) {
            if (theirs[i] == own[0] && theirs[(i + 1) % count] == own[1] &&
                theirs[(i + 2) % count] == own[2 % count]) {
                return true;
            }
        }
    }
    return false;
}

static bool any_clash(const Mesh *mesh) {
    const Count count = whole_count(mesh);
    bool found = false;
#pragma omp parallel for reduction(|| : found) if (count > PARALLEL_GRAIN)
    for (Count cell = 0; cell < count; cell++) {
        for (int f = 0; f < shape_table(whole_shape(mesh, cell))->facet_count; f++) {
            found = found || (whole_across(mesh, cell, f) > cell && clash(mesh, cell, f));
        }
    }
    return found;
}

/* Spreads the seed's orientation over its piece, and then makes the piece's measure positive. */
static void spread(const Mesh *mesh, uint8_t *state, Index *queue, Index seed) {
    Count count = 0;
    double measure = 0;
    queue[count++] = seed;
    state[seed] = SEEN;
    for (Count next = 0; next < count; next++) {
        const Count cell = queue[next];
        measure += (state[cell] & MIRRORED ? -1 : 1) * measure_of(mesh, cell);
        for (int f = 0; f < shape_table(whole_shape(mesh, cell))->facet_count; f++) {
            const Index other = whole_across(mesh, cell, f);
            if (other >= 0 && !state[other]) {
                state[other] = state[cell] ^ (clash(mesh, cell, f) ? MIRRORED : 0);
                queue[count++] = other;
            }
        }
    }
    for (Count i = 0; mesh->dim == mesh->space && measure < 0 && i < count; i++) {
        state[queue[i]] ^= MIRRORED;
    }
}

bool whole_mirror_clashing(const Mesh *mesh, Index *corner) {
    if (!any_clash(mesh)) {
        return false;
    }
    const Count count = whole_count(mesh);
    uint8_t *state = NEW(uint8_t, count);
    Index *queue = NEW(Index, count);
    for (Index cell = 0; cell < count; cell++) {
        if (!state[cell]) {
            spread(mesh, state, queue, cell);
        }
    }
    for (Count cell = 0; cell < count; cell++) {
        if (state[cell] & MIRRORED) {
            mirror(mesh, cell, corner);
        }
    }
    free(state);
    free(queue);
    return true;
}
