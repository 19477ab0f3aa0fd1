/* Finding a cavity and its filling. */
#include "reconnect/cavity.h"

void cavity_start(Editor *editor, Cavity *cavity) {
    editor->visits++;
    cavity->count = 0;
    cavity->leaving = cavity->hinge[0] = cavity->hinge[1] = -1;
}

bool cavity_add(Editor *editor, Cavity *cavity, Index cell) {
    if (cavity->count == MAX_CAVITY || editor->complex.cells[cell].frozen) {
        return false;
    }
    editor->visit[cell] = editor->visits;
    cavity->cell[cavity->count++] = cell;
    return true;
}

static bool holds_hinge(const Cavity *cavity, const Index *corner, int side) {
    return cavity->hinge[0] >= 0 && corner[side] != cavity->hinge[0] &&
           corner[side] != cavity->hinge[1];
}

bool cavity_close(const Editor *editor, Cavity *cavity) {
    const Complex *complex = &editor->complex;
    cavity->hull_count = 0;
    for (int i = 0; i < cavity->count; i++) {
        const Cell *cell = &complex->cells[cavity->cell[i]];
        for (int side = 0; side <= complex->dim; side++) {
            const Index beyond = cell->across[side];
            if (holds_hinge(cavity, cell->simplex.corner, side)) {
                continue;
            }
            if (beyond < 0 || editor->visit[beyond] != editor->visits) {
                cavity->hull[cavity->hull_count++] = 4 * cavity->cell[i] + side;
            } else if (cell->facet[side] != FACET_OPEN) {
                return false;
            }
        }
    }
    cavity->cost = editor_cost(editor, cavity->cell, cavity->count);
    return true;
}

/* A wall whose vertices stay keeps its facets too. To undo a fold, only the file can forbid it. */
static bool may_flip_wall(const Editor *editor, Index a, Index b) {
    const Vertex *first = &editor->complex.vertices[a], *second = &editor->complex.vertices[b];
    const Geometry *geometry = editor->walls.geometry;
    const bool stays = editor->cost.softening > 0
                           ? geometry_is_held(geometry, a) && geometry_is_held(geometry, b)
                           : first->pinned && second->pinned;
    return !stays && !first->tied && !second->tied;
}

/* Notes the walls that hold the edge. False unless there are none, or two pieces of one. */
static bool find_hinge(const Editor *editor, Index a, Index b, Cavity *cavity) {
    const Complex *complex = &editor->complex;
    int count = 0;
    for (int i = 0; i < cavity->count; i++) {
        const Cell *cell = &complex->cells[cavity->cell[i]];
        for (int side = 0; side <= complex->dim; side++) {
            const Index facet = cell->facet[side], opposite = cell->simplex.corner[side];
            if (facet == FACET_OPEN || opposite == a || opposite == b ||
                place_of(cavity->wall, count, facet) >= 0) {
                continue;
            }
            if (facet == FACET_KEPT || count == 2 || complex->dim < 3) {
                return false;
            }
            cavity->wall[count++] = facet;
        }
    }
    if (count > 0) {
        cavity->hinge[0] = a;
        cavity->hinge[1] = b;
    }
    return count == 0 || (count == 2 && may_flip_wall(editor, a, b));
}

bool cavity_round(Editor *editor, Index a, Index b, Cavity *cavity) {
    const Complex *complex = &editor->complex;
    cavity_start(editor, cavity);
    FOR_STAR (at, complex, a) {
        if (place_of(complex_corners(complex, at / 4), complex->dim + 1, b) >= 0 &&
            !cavity_add(editor, cavity, at / 4)) {
            return false;
        }
    }
    return cavity->count > 0 && (a == b || find_hinge(editor, a, b, cavity)) &&
           cavity_close(editor, cavity);
}

INLINE Vec facing_of(const Complex *complex, const Index *corner) {
    const Vec origin = complex_point(complex, corner[0]);
    return vec_cross(vec_sub(complex_point(complex, corner[1]), origin),
                     vec_sub(complex_point(complex, corner[2]), origin));
}

/* On a surface, a new cell has folded when it faces against the one that it takes its base from. */
static bool is_folded(const Complex *complex, const Index *corner, Index base) {
    const Vec facing = facing_of(complex, corner);
    if (complex->dim == 3) {
        const Vec edge =
            vec_sub(complex_point(complex, corner[3]), complex_point(complex, corner[0]));
        return !(vec_dot(facing, edge) > 0);
    }
    return complex->space == 2
               ? !(facing.z > 0)
               : !(vec_dot(facing, facing_of(complex, complex_corners(complex, base / 4))) > 0);
}

enum { NO_FOLD = -1, TOO_MANY = -2 };

/* Each new cell is an old one with a corner moved to the apex, so it has the same orientation.
 * Returns the base of the first that folds, NO_FOLD or TOO_MANY. */
static Index list_cells(const Editor *editor, const Cavity *cavity, Index apex, Filling *filling) {
    const Complex *complex = &editor->complex;
    filling->apex = apex;
    filling->count = 0;
    for (int i = 0; i < cavity->hull_count; i++) {
        const Index base = cavity->hull[i];
        const Index *old = complex_corners(complex, base / 4);
        if (old[base % 4] != apex && place_of(old, complex->dim + 1, apex) >= 0) {
            continue;
        }
        if (filling->count == MAX_CAVITY) {
            return TOO_MANY;
        }
        Index *corner = filling->simplex[filling->count].corner;
        COPY(corner, old, 4);
        corner[base % 4] = apex;
        filling->base[filling->count++] = base;
        if (editor->cost.softening == 0 && is_folded(complex, corner, base)) {
            return base;
        }
    }
    return NO_FOLD;
}

bool cavity_fill(const Editor *editor, const Cavity *cavity, Index apex, double ceiling,
                 Filling *filling) {
    filling->cost = list_cells(editor, cavity, apex, filling) == NO_FOLD
                        ? editor_score(editor, filling->simplex, filling->count, ceiling)
                        : INFINITY;
    return filling->cost < ceiling;
}

bool cavity_keeps_vertices(const Complex *complex, const Cavity *cavity) {
    for (int i = 0; i < cavity->count; i++) {
        for (int k = 0; k <= complex->dim; k++) {
            const Index vertex = complex_corners(complex, cavity->cell[i])[k];
            bool kept = vertex == cavity->leaving;
            for (int h = 0; h < cavity->hull_count && !kept; h++) {
                const Index *corner = complex_corners(complex, cavity->hull[h] / 4);
                kept = corner[cavity->hull[h] % 4] != vertex &&
                       place_of(corner, complex->dim + 1, vertex) >= 0;
            }
            if (!kept) {
                return false;
            }
        }
    }
    return true;
}

/* The base of the dearest new cell that has an open facet as its base, or -1. */
static Index worst_base(const Editor *editor, const Filling *filling) {
    Index worst = -1;
    double most = -INFINITY;
    for (int i = 0; i < filling->count; i++) {
        const Index base = filling->base[i];
        const double cost = cost_of(&editor->cost, &filling->simplex[i].score);
        if (cost > most && editor->complex.cells[base / 4].facet[base % 4] == FACET_OPEN) {
            most = cost;
            worst = base;
        }
    }
    return worst;
}

bool cavity_grow(Editor *editor, Cavity *cavity, Index apex, int steps, double least,
                 Filling *filling) {
    const Complex *complex = &editor->complex;
    int best = 0;
    for (int step = 0;; step++) {
        Index base = list_cells(editor, cavity, apex, filling);
        if (base == NO_FOLD) {
            const double gain =
                cavity->cost - editor_score(editor, filling->simplex, filling->count, INFINITY);
            if (gain > least) {
                if (!cavity_keeps_vertices(complex, cavity)) {
                    break;
                }
                least = gain;
                best = cavity->count;
            }
            base = worst_base(editor, filling);
        }
        if (step == steps || base < 0 || complex->cells[base / 4].facet[base % 4] != FACET_OPEN ||
            !cavity_add(editor, cavity, complex->cells[base / 4].across[base % 4]) ||
            !cavity_close(editor, cavity)) {
            break;
        }
    }
    while (cavity->count > best) {
        editor->visit[cavity->cell[--cavity->count]] = 0;
    }
    return best > 0 && cavity_close(editor, cavity) &&
           cavity_fill(editor, cavity, apex, INFINITY, filling);
}
