#include "mesh/orient.h"

#include "base/parallel.h"

#include <stdlib.h>

/* A cell's state. Bit j, up to 3, is the sense in which the cell, as it is to be, takes the facet
 * opposite corner j, against that facet's ascending order. */
enum { TURNED = 16, TURN = TURNED | 15, SEEN = 32 };

/* The sense of a facet is the parity of its corners' order, plus that of the corner left out. */
INLINE uint8_t facet_senses(int dim, const Index *corner) {
    int senses = 0xa;
    FOR_SMALL (j, dim + 1) {
        FOR_SMALL (i, j) {
            senses ^= corner[i] > corner[j] ? 15 & ~(1 << i | 1 << j) : 0;
        }
    }
    return (uint8_t)senses;
}

/* Whether the cell and the one beyond its facet j take that facet in the same sense. */
INLINE bool clash(int dim, const Mesh *mesh, const uint8_t *state, Count cell, int j) {
    const Count other = mesh->across[cell * (dim + 1) + j];
    int facing = 0;
    FOR_SMALL (k, dim + 1) {
        facing = mesh->across[other * (dim + 1) + k] == cell ? k : facing;
    }
    return (state[cell] >> j & 1) == (state[other] >> facing & 1);
}

/* Plans to turn each negative cell, which is right unless the mesh is folded, or is a curve or
 * surface of mixed winding. */
INLINE void guess(int dim, int space, const Mesh *mesh, uint8_t *state, Count begin, Count end) {
    for (Count c = begin; c < end; c++) {
        const Index *corner = mesh->cells + c * (dim + 1);
        const bool negative = dim == space && simplex_measure(dim, space, mesh->x, corner) < 0;
        state[c] = (uint8_t)(facet_senses(dim, corner) ^ (negative ? TURN : 0));
    }
}

INLINE bool any_clash(int dim, const Mesh *mesh, const uint8_t *state, Count begin, Count end) {
    bool found = false;
    for (Count c = begin; c < end; c++) {
        FOR_SMALL (j, dim + 1) {
            found |= mesh->across[c * (dim + 1) + j] > c && clash(dim, mesh, state, c, j);
        }
    }
    return found;
}

static bool guess_holds(const Mesh *mesh, uint8_t *state) {
    const Chunks chunks = chunks_of(mesh->cell_count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
#define GUESS(dim, space)                                                                          \
    guess(dim, space, mesh, state, chunk_begin(chunks, c), chunk_begin(chunks, c + 1))
        MESH_SPECIALISE(mesh, GUESS);
    }
    bool found = false;
#pragma omp parallel for reduction(|| : found) if (chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Count begin = chunk_begin(chunks, c);
        const Count end = chunk_begin(chunks, c + 1);
        found |= mesh->dim == 1   ? any_clash(1, mesh, state, begin, end)
                 : mesh->dim == 2 ? any_clash(2, mesh, state, begin, end)
                                  : any_clash(3, mesh, state, begin, end);
    }
    return !found;
}

/* Spreads the seed's orientation over its piece. The sum of the signed measures then depends on
 * the boundary alone, so its sign is right however tangled the inside is. */
static void spread(const Mesh *mesh, uint8_t *state, Index *queue, Index seed) {
    const int dim = mesh->dim;
    Count count = 0;
    double measure = 0;
    queue[count++] = seed;
    state[seed] |= SEEN;
    for (Count next = 0; next < count; next++) {
        const Count cell = queue[next];
        measure += (state[cell] & TURNED ? -1 : 1) *
                   simplex_measure(dim, mesh->space, mesh->x, mesh->cells + cell * (dim + 1));
        for (int j = 0; j <= dim; j++) {
            const Index other = mesh->across[cell * (dim + 1) + j];
            if (other >= 0 && !(state[other] & SEEN)) {
                state[other] ^= clash(dim, mesh, state, cell, j) ? SEEN | TURN : SEEN;
                queue[count++] = other;
            }
        }
    }
    for (Count i = 0; measure < 0 && i < count; i++) {
        state[queue[i]] ^= TURN;
    }
}

void mesh_orient(Mesh *mesh) {
    uint8_t *state = NEW(uint8_t, mesh->cell_count);
    if (!guess_holds(mesh, state)) {
        Index *queue = NEW(Index, mesh->cell_count);
        for (Index c = 0; c < mesh->cell_count; c++) {
            if (!(state[c] & SEEN)) {
                spread(mesh, state, queue, c);
            }
        }
        free(queue);
    }
    PARALLEL_FOR(mesh->cell_count > PARALLEL_GRAIN)
    for (Count c = 0; c < mesh->cell_count; c++) {
        if (state[c] & TURNED) {
            const Count base = c * (mesh->dim + 1);
            SWAP(Index, mesh->cells[base], mesh->cells[base + 1]);
            SWAP(Index, mesh->across[base], mesh->across[base + 1]);
        }
    }
    free(state);
}
