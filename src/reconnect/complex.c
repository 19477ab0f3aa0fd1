#include "reconnect/complex.h"

#include <assert.h>

static void link_corners(Complex *complex, Index cell) {
    Cell *own = &complex->cells[cell];
    for (int i = 0; i <= complex->dim; i++) {
        Vertex *vertex = &complex->vertices[own->simplex.corner[i]];
        JOURNAL(&complex->journal, &vertex->star);
        own->next[i] = vertex->star;
        vertex->star = 4 * cell + i;
    }
}

static void make_vacant(Complex *complex, Index cell) {
    complex->cells[cell].simplex.corner[0] = -1;
    complex->cells[cell].across[0] = complex->vacant;
    complex->vacant = cell;
}

void complex_link(Complex *complex) {
    complex->vacant = -1;
    for (Index c = complex->capacity - 1; c >= 0; c--) {
        complex_has(complex, c) ? link_corners(complex, c) : make_vacant(complex, c);
    }
}

Complex complex_create(const Mesh *mesh, const double *x, Count capacity) {
    assert(mesh->dim > 1 && mesh->cell_count <= capacity && capacity <= INT32_MAX / 4);
    const int corners = mesh->dim + 1;
    Complex complex = {mesh->dim, mesh->space, (Index)mesh->vertex_count, (Index)capacity,
                       .cell_count = (Index)mesh->cell_count};
    complex.vertices = POOL_NEW(&complex.pool, Vertex, mesh->vertex_count + PROBES + 1);
    complex.cells = POOL_NEW(&complex.pool, Cell, capacity);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        complex.vertices[v].star = -1;
        complex.vertices[v].number = (Index)v;
        COPY(complex.vertices[v].site.x, x + v * mesh->space, mesh->space);
    }
    complex.vertices[complex_spare(&complex)] =
        (Vertex){.star = -1, .freedom = (uint8_t)mesh->dim, .stratum = (uint8_t)mesh->dim};
    for (Index c = complex.cell_count; c < complex.capacity; c++) {
        complex.cells[c].simplex.corner[0] = -1;
    }
    for (Index c = 0; c < complex.cell_count; c++) {
        Cell *cell = &complex.cells[c];
        COPY(cell->simplex.corner, mesh->cells + (Count)c * corners, corners);
        COPY(cell->across, mesh->across + (Count)c * corners, corners);
        for (int i = 0; i < corners; i++) {
            cell->facet[i] = cell->across[i] < 0 ? FACET_KEPT : FACET_OPEN;
        }
    }
    complex_link(&complex);
    return complex;
}

void complex_free(Complex *complex) {
    journal_free(&complex->journal);
    pool_free(&complex->pool);
    *complex = (Complex){0};
}

int complex_star(const Complex *complex, Index vertex, Index *cells) {
    int count = 0;
    FOR_STAR (at, complex, vertex) {
        if (count == MAX_CAVITY) {
            return 0;
        }
        cells[count++] = at / 4;
    }
    return count;
}

int complex_ring(const Complex *complex, Index vertex, Index *ring) {
    int count = 0;
    FOR_STAR (at, complex, vertex) {
        const Index *corner = complex_corners(complex, at / 4);
        for (int i = 0; i <= complex->dim && count < MAX_CAVITY; i++) {
            bool listed = i == at % 4;
            for (int k = 0; k < count; k++) {
                listed |= ring[k] == corner[i];
            }
            ring[count] = corner[i];
            count += !listed;
        }
    }
    return count;
}

void complex_remove(Complex *complex, Index cell) {
    Cell *own = &complex->cells[cell];
    for (int i = 0; i <= complex->dim; i++) {
        Index *link = &complex->vertices[own->simplex.corner[i]].star;
        while (*link != 4 * cell + i) {
            link = &complex->cells[*link / 4].next[*link % 4];
        }
        JOURNAL(&complex->journal, link);
        *link = own->next[i];
    }
    JOURNAL(&complex->journal, own);
    JOURNAL(&complex->journal, &complex->vacant);
    JOURNAL(&complex->journal, &complex->cell_count);
    make_vacant(complex, cell);
    complex->cell_count--;
}

Index complex_add(Complex *complex, const Simplex *simplex, Index region) {
    const Index cell = complex->vacant;
    assert(cell >= 0);
    Cell *own = &complex->cells[cell];
    JOURNAL(&complex->journal, own);
    JOURNAL(&complex->journal, &complex->vacant);
    JOURNAL(&complex->journal, &complex->cell_count);
    complex->vacant = own->across[0];
    complex->cell_count++;
    *own = (Cell){.simplex = *simplex, .region = region};
    link_corners(complex, cell);
    return cell;
}
