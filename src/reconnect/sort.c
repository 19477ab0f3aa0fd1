/* Relocation scatters neighbours through memory, and a large mesh then waits on it at every step.
 * Loose vertices are all alike, so they can trade places in the array; the cells follow them. */
#include "reconnect/editor.h"

#include "mesh/incidence.h"

/* [vertex]: its new place. The background's cells lie in space as they do in their list, so a loose
 * vertex is sorted by the one that it stands in. */
static const Index *sort_vertices(Editor *editor, Pool *pool) {
    Complex *complex = &editor->complex;
    const Index count = complex->vertex_count;
    const Vertex *old = POOL_COPY(pool, Vertex, complex->vertices, count);
    Index *key = POOL_NEW(pool, Index, count);
    Index *place = POOL_NEW(pool, Index, count);
    for (Index v = 0; v < count; v++) {
        key[v] = old[v].site.near_m;
    }
    const Index *order =
        incidence_create(key, count, 1, editor->cost.background->cell_count, pool).row;
    for (Index i = 0, next = 0; i < count; i++) {
        const Index v = order[i];
        while (old[v].loose && !old[next].loose) {
            next++;
        }
        place[v] = old[v].loose ? next++ : v;
        complex->vertices[place[v]] = old[v];
        complex->vertices[place[v]].star = -1;
    }
    return place;
}

static bool is_frozen(const Complex *complex, Index cell) {
    return complex_has(complex, cell) && complex->cells[cell].frozen;
}

/* [cell]: its new place, by its first vertex. Frozen cells stay, and vacant ones come last. */
static Index *order_cells(const Complex *complex, const Index *vertex_place, Pool *pool) {
    Index *key = POOL_NEW(pool, Index, complex->capacity);
    for (Index c = 0; c < complex->capacity; c++) {
        key[c] = complex->vertex_count;
        for (int i = 0; complex_has(complex, c) && i <= complex->dim; i++) {
            key[c] = (Index)count_min(vertex_place[complex_corners(complex, c)[i]], key[c]);
        }
    }
    const Index *order =
        incidence_create(key, complex->capacity, 1, complex->vertex_count + 1, pool).row;
    Index *place = key;
    for (Index i = 0, next = 0; i < complex->capacity; i++) {
        const bool stays = is_frozen(complex, order[i]);
        while (!stays && is_frozen(complex, next)) {
            next++;
        }
        place[order[i]] = stays ? order[i] : next++;
    }
    return place;
}

static void rename_all(Index *numbers, int count, const Index *place) {
    for (int i = 0; i < count; i++) {
        numbers[i] = numbers[i] < 0 ? numbers[i] : place[numbers[i]];
    }
}

/* In place, cycle by cycle. A cycle leaps about, so its cells are fetched some steps early. */
static void permute_cells(Editor *editor, Index *place) {
    enum { LEAD = 8, LINE = 64 };
    Complex *complex = &editor->complex;
    for (Index c = 0; c < complex->capacity; c++) {
        Index ahead = c;
        for (int step = 0; step < LEAD; step++) {
            ahead = place[ahead];
        }
        while (place[c] != c) {
            const Index to = place[c];
            ahead = place[ahead];
            for (size_t byte = 0; byte < sizeof(Cell); byte += LINE) {
                __builtin_prefetch((const char *)&complex->cells[ahead] + byte, 1);
            }
            SWAP(Cell, complex->cells[c], complex->cells[to]);
            SWAP(Index, place[c], place[to]);
            if (complex->dim < complex->space) {
                SWAP(WallFacet, editor->walls.facets[c], editor->walls.facets[to]);
            }
        }
    }
}

void editor_sort(Editor *editor) {
    Complex *complex = &editor->complex;
    const bool surface = complex->dim < complex->space;
    WallFacet *facets = editor->walls.facets;
    Pool pool = {0};
    const Index *vertex_place = sort_vertices(editor, &pool);
    Index *place = order_cells(complex, vertex_place, &pool);
    for (Index c = 0; c < complex->capacity; c++) {
        if (complex_has(complex, c)) {
            rename_all(complex->cells[c].simplex.corner, complex->dim + 1, vertex_place);
            rename_all(complex->cells[c].across, complex->dim + 1, place);
            if (surface) {
                rename_all(facets[c].vertex, 3, vertex_place);
            }
        }
    }
    permute_cells(editor, place);
    complex_link(complex);
    pool_free(&pool);
}
