#include "geometry/pieces.h"

#include "base/parallel.h"

#include <stdlib.h>

void piece_list_add(PieceList *list, const Index *vertex, uint64_t key) {
    const int corners = list->dim + 1;
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 64;
        list->vertex = memory_resize(list->vertex, list->capacity * corners, sizeof(Index));
        list->key = memory_resize(list->key, list->capacity, sizeof(uint64_t));
    }
    COPY(list->vertex + list->count * corners, vertex, corners);
    list->key[list->count++] = key;
}

void piece_list_free(PieceList *list) {
    free(list->vertex);
    free(list->key);
    *list = (PieceList){.dim = list->dim};
}

static Pieces with_stars(const PieceList *list, Count vertex_count, Pool *pool) {
    const int corners = list->dim + 1;
    Index *start = POOL_NEW(pool, Index, vertex_count + 2);
    Index *star = POOL_NEW(pool, Index, list->count * corners);
    for (Count i = 0; i < list->count * corners; i++) {
        start[list->vertex[i] + 2]++;
    }
    for (Count v = 0; v < vertex_count; v++) {
        start[v + 2] += start[v + 1];
    }
    for (Count piece = 0; piece < list->count; piece++) {
        for (int c = 0; c < corners; c++) {
            star[start[list->vertex[piece * corners + c] + 1]++] = (Index)piece;
        }
    }
    return (Pieces){.dim = list->dim,
                    .count = list->count,
                    .vertex_count = vertex_count,
                    .vertex = list->vertex,
                    .star_start = start,
                    .star = star};
}

int pieces_with(const Pieces *pieces, const Index *vertex, int count, Index *found, int room) {
    if (pieces->count == 0) {
        return 0;
    }
    /* Search the smaller star, so that a pole of high valence costs no more than its pieces. */
    const int last = count - 1;
    const int pivot =
        pieces_round(pieces, vertex[last]) < pieces_round(pieces, vertex[0]) ? last : 0;
    int total = 0;
    for (Count i = pieces->star_start[vertex[pivot]]; i < pieces->star_start[vertex[pivot] + 1];
         i++) {
        bool has_all = true;
        for (int k = 0; k < count && has_all; k++) {
            has_all = k == pivot || piece_corner(pieces, pieces->star[i], vertex[k]) >= 0;
        }
        if (has_all && total++ < room) {
            found[total - 1] = pieces->star[i];
        }
    }
    return total;
}

/* Spreads the bits, so that the sums of different sets of keys differ. Keeps 0. */
static uint64_t scramble(uint64_t key) {
    key *= 0x9e3779b97f4a7c15U;
    return (key ^ (key >> 29)) * 0xbf58476d1ce4e5b9U;
}

void piece_list_merge(PieceList *list, Count vertex_count) {
    enum { MAX_COPIES = 64 };
    if (list->count == 0) {
        return;
    }
    Pool pool = {0};
    const Pieces all = with_stars(list, vertex_count, &pool);
    PieceList merged = {.dim = list->dim};
    for (Count piece = 0; piece < all.count; piece++) {
        Index copy[MAX_COPIES] = {0};
        const Index *vertex = piece_vertices(&all, piece);
        const Count copies = pieces_with(&all, vertex, all.dim + 1, copy, MAX_COPIES);
        if (copy[0] != piece) {
            continue;
        }
        uint64_t key = 0;
        for (Count i = 0; i < count_min(copies, MAX_COPIES); i++) {
            Count first = 0;
            while (list->key[copy[first]] != list->key[copy[i]]) {
                first++;
            }
            key += first == i ? scramble(list->key[copy[i]]) : 0;
        }
        piece_list_add(&merged, vertex, key);
    }
    pool_free(&pool);
    piece_list_free(list);
    *list = merged;
}

Pieces pieces_create(PieceList *list, Count vertex_count, Pool *pool) {
    if (list->count == 0) {
        return (Pieces){.dim = list->dim};
    }
    Pieces pieces = with_stars(list, vertex_count, pool);
    pool_adopt(pool, list->vertex);
    list->vertex = NULL;
    const int dim = pieces.dim;
    pieces.across = POOL_NEW(pool, Index, pieces.count * (dim + 1));
    PARALLEL_FOR(pieces.count > PARALLEL_GRAIN)
    for (Count piece = 0; piece < pieces.count; piece++) {
        for (int side = 0; side <= dim; side++) {
            Index vertex[2] = {0}, pair[2] = {0};
            simplex_side(dim, piece_vertices(&pieces, piece), side, vertex);
            const bool joined = pieces_with(&pieces, vertex, dim, pair, 2) == 2 &&
                                list->key[pair[0]] == list->key[pair[1]];
            pieces.across[piece * (dim + 1) + side] = joined ? pair[pair[0] == piece] : -1;
        }
    }
    return pieces;
}

void pieces_cut(Pieces *pieces, Count piece, int side) {
    const int corners = pieces->dim + 1;
    const Count next = pieces->across[piece * corners + side];
    if (next >= 0) {
        pieces->across[next * corners + piece_side_to(pieces, next, piece)] = -1;
        pieces->across[piece * corners + side] = -1;
    }
}

/* Two pieces that are oriented alike run through their common side in opposite senses. */
static bool oriented_alike(const Pieces *pieces, Count piece, int side, Count next) {
    const int back = piece_side_to(pieces, next, piece);
    if (pieces->dim == 1) {
        return back != side;
    }
    return piece_vertices(pieces, piece)[(side + 1) % 3] !=
           piece_vertices(pieces, next)[(back + 1) % 3];
}

static void orient_patch(Pieces *pieces, Index seed, Index *queue) {
    const int corners = pieces->dim + 1;
    Count queued = 0;
    queue[queued++] = seed;
    pieces->patch[seed] = seed;
    for (Count head = 0; head < queued; head++) {
        const Count piece = queue[head];
        for (int side = 0; side < corners; side++) {
            const Count next = pieces->across[piece * corners + side];
            if (next < 0) {
                continue;
            }
            const bool alike = oriented_alike(pieces, piece, side, next);
            if (pieces->patch[next] < 0) {
                pieces->patch[next] = seed;
                queue[queued++] = (Index)next;
                if (!alike) {
                    SWAP(Index, pieces->vertex[next * corners], pieces->vertex[next * corners + 1]);
                    SWAP(Index, pieces->across[next * corners], pieces->across[next * corners + 1]);
                }
            } else if (!alike) {
                pieces_cut(pieces, piece, side);
            }
        }
    }
}

/* Gives the number `fan` to the vertex's corner in the piece and in all that are joined to it. */
static void number_fan(Pieces *pieces, Count vertex, Count first, Index fan) {
    const int corners = pieces->dim + 1;
    pieces->node[first * corners + piece_corner(pieces, first, vertex)] = fan;
    for (int turn = 1; turn < corners; turn++) {
        for (Count piece = first; piece >= 0;) {
            const int corner = piece_corner(pieces, piece, vertex);
            Index *node = &pieces->node[piece * corners + corner];
            if (piece != first && *node >= 0) {
                break;
            }
            *node = fan;
            const int side = corner + turn - (corner + turn < corners ? 0 : corners);
            const Count next = pieces->across[piece * corners + side];
            piece = next == first ? -1 : next;
        }
    }
}

static void number_nodes(Pieces *pieces, Pool *pool) {
    const int corners = pieces->dim + 1;
    const Count total = pieces->count * corners;
    pieces->node = memset(POOL_NEW(pool, Index, total), -1, (size_t)total * sizeof(Index));
    pieces->node_start = POOL_NEW(pool, Index, pieces->vertex_count + 1);
    PARALLEL_FOR(pieces->count > PARALLEL_GRAIN)
    for (Count v = 0; v < pieces->vertex_count; v++) {
        for (Count i = pieces->star_start[v]; i < pieces->star_start[v + 1]; i++) {
            const Count piece = pieces->star[i];
            if (pieces->node[piece * corners + piece_corner(pieces, piece, v)] < 0) {
                number_fan(pieces, v, piece, pieces->node_start[v + 1]++);
            }
        }
    }
    for (Count v = 0; v < pieces->vertex_count; v++) {
        pieces->node_start[v + 1] += pieces->node_start[v];
    }
    PARALLEL_FOR(pieces->count > PARALLEL_GRAIN)
    for (Count i = 0; i < total; i++) {
        pieces->node[i] += pieces->node_start[pieces->vertex[i]];
    }
}

void pieces_finish(Pieces *pieces, Pool *pool) {
    if (pieces->count == 0) {
        return;
    }
    pieces->patch = POOL_NEW(pool, Index, pieces->count);
    memset(pieces->patch, -1, (size_t)pieces->count * sizeof(Index));
    Index *queue = NEW(Index, pieces->count);
    for (Index seed = 0; seed < pieces->count; seed++) {
        if (pieces->patch[seed] < 0) {
            orient_patch(pieces, seed, queue);
        }
    }
    free(queue);
    number_nodes(pieces, pool);
}
