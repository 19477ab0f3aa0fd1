/* Flips and edge removal. */
#include "reconnect/changes.h"

#include "reconnect/tuning.h"

/* The vertices round the edge that a fan may start from. On a wall they are the two on it. */
static int list_apexes(const Editor *editor, const Cavity *cavity, Index a, Index b, Index *apex) {
    const Complex *complex = &editor->complex;
    const bool hinged = cavity->hinge[0] >= 0;
    int count = 0;
    for (int i = 0; i < (hinged ? 2 : cavity->count); i++) {
        const Index *corner = hinged ? editor->walls.facets[cavity->wall[i]].vertex
                                     : complex_corners(complex, cavity->cell[i]);
        for (int k = 0; k < (hinged ? 3 : complex->dim + 1) && count < MAX_CAVITY; k++) {
            if (corner[k] != a && corner[k] != b && place_of(apex, count, corner[k]) < 0) {
                apex[count++] = corner[k];
            }
        }
    }
    /* Two triangles, or three tetrahedra, have one fan. */
    return !hinged && cavity->count == complex->dim ? (int)count_min(count, 1) : count;
}

bool flip_edge(Editor *editor, Index a, Index b, double least) {
    Cavity cavity;
    if (!cavity_round(editor, a, b, &cavity)) {
        return false;
    }
    Index apex[MAX_CAVITY];
    Filling fillings[2];
    Filling *best = NULL;
    double ceiling = cavity.cost - least;
    for (int i = 0, count = list_apexes(editor, &cavity, a, b, apex); i < count; i++) {
        Filling *trial = best == fillings ? fillings + 1 : fillings;
        if (cavity_fill(editor, &cavity, apex[i], ceiling, trial)) {
            best = trial;
            ceiling = best->cost;
        }
    }
    return best && cavity_commit(editor, &cavity, best, -1);
}

bool flip_facet(Editor *editor, Index at, int growth, double least) {
    const Cell *cell = &editor->complex.cells[at / 4];
    const Index apex = cell->simplex.corner[at % 4];
    Cavity cavity;
    Filling filling;
    cavity_start(editor, &cavity);
    return cell->facet[at % 4] == FACET_OPEN && cavity_add(editor, &cavity, at / 4) &&
           cavity_add(editor, &cavity, cell->across[at % 4]) && cavity_close(editor, &cavity) &&
           (growth > 0 ? cavity_grow(editor, &cavity, apex, growth, least, &filling)
                       : cavity_fill(editor, &cavity, apex, cavity.cost - least, &filling)) &&
           cavity_commit(editor, &cavity, &filling, -1);
}

/* A change marks every corner of its cells as due. So the cells at an edge or facet have changed
 * only if all its vertices are. */
static bool is_due_after(const Complex *complex, Index vertex, Index other) {
    return other > vertex && complex->vertices[other].due & DUE_FLIPS;
}

static bool flip_a_facet(Editor *editor, Index vertex) {
    const Complex *complex = &editor->complex;
    FOR_STAR (at, complex, vertex) {
        const Cell *cell = &complex->cells[at / 4];
        for (int side = 0; side < 4; side++) {
            bool due = side != at % 4 && cell->across[side] > at / 4;
            for (int k = 0; k < 4 && due; k++) {
                due = k == side || k == at % 4 ||
                      is_due_after(complex, vertex, cell->simplex.corner[k]);
            }
            if (due && flip_facet(editor, at / 4 * 4 + side, 0, LEAST_GAIN)) {
                return true;
            }
        }
    }
    return false;
}

void flip_round(Editor *editor, Index vertex) {
    const Complex *complex = &editor->complex;
    Index ring[MAX_CAVITY];
    for (int i = 0, count = complex_ring(complex, vertex, ring); i < count; i++) {
        if (is_due_after(complex, vertex, ring[i])) {
            flip_edge(editor, vertex, ring[i], LEAST_GAIN);
        }
    }
    if (complex->dim == 3) {
        flip_a_facet(editor, vertex);
    }
}

void relax_vertex(Editor *editor, Index vertex) {
    Vertex *own = &editor->complex.vertices[vertex];
    const uint8_t due = own->due;
    JOURNAL(&editor->complex.journal, &own->due);
    own->due = 0;
    if (due & DUE_FLIPS) {
        flip_round(editor, vertex);
    }
    if (due & DUE_MOVE) {
        move_vertex(editor, vertex);
    }
}
