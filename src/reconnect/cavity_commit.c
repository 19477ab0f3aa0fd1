/* Testing a filling against the limits, and putting it in the cavity's place. */
#include "reconnect/cavity.h"

#include <assert.h>

/* Whether the facet of a cell, 4 cell + the corner opposite, has all the vertices. */
static bool facet_holds(const Complex *complex, Index at, const Index *vertex, int count) {
    const Index *corner = complex_corners(complex, at / 4);
    for (int i = 0; i < count; i++) {
        if (vertex[i] == corner[at % 4] || place_of(corner, complex->dim + 1, vertex[i]) < 0) {
            return false;
        }
    }
    return true;
}

static bool hull_holds(const Complex *complex, const Cavity *cavity, const Index *vertex,
                       int count) {
    for (int h = 0; h < cavity->hull_count; h++) {
        if (facet_holds(complex, cavity->hull[h], vertex, count)) {
            return true;
        }
    }
    return false;
}

/* Ridges and embedded curves run between tetrahedra, where no facet stands for them. */
static bool keeps_curves(const Editor *editor, const Cavity *cavity) {
    const Complex *complex = &editor->complex;
    const Pieces *segments = geometry_pieces(editor->walls.geometry, 1);
    for (int c = 0; complex->dim == 3 && c < cavity->count; c++) {
        const Index *corner = complex_corners(complex, cavity->cell[c]);
        for (int i = 1; i < 4; i++) {
            for (int j = 0; j < i && complex->vertices[corner[i]].on_curve; j++) {
                const Index edge[2] = {corner[i], corner[j]};
                if (complex->vertices[corner[j]].on_curve &&
                    pieces_with(segments, edge, 2, NULL, 0) > 0 &&
                    !hull_holds(complex, cavity, edge, 2)) {
                    return false;
                }
            }
        }
    }
    return true;
}

/* Whether the new cells meet the others on the hull alone. Positive cells that fill a part of a
 * bulk mesh always do; on a surface or in a tangle a new edge may be there already. */
static bool meets_on_hull(const Editor *editor, const Cavity *cavity, const Filling *filling) {
    const Complex *complex = &editor->complex;
    const int corners = complex->dim + 1;
    FOR_STAR (at, complex, filling->apex) {
        if (place_of(cavity->cell, cavity->count, at / 4) >= 0) {
            continue;
        }
        for (int i = 0; i < filling->count; i++) {
            Index shared[4];
            int count = 0;
            for (int k = 0; k < corners; k++) {
                shared[count] = filling->simplex[i].corner[k];
                count += place_of(complex_corners(complex, at / 4), corners, shared[count]) >= 0;
            }
            if (count > 1 && !hull_holds(complex, cavity, shared, count)) {
                return false;
            }
        }
    }
    return true;
}

static WallFacet with_apex(WallFacet facet, Index replaced, Index apex) {
    const int place = place_of(facet.vertex, 3, replaced);
    assert(place >= 0);
    facet.vertex[place] = apex;
    return facet;
}

static bool is_wall_edge(const Complex *complex, const Index edge[2]) {
    FOR_STAR (at, complex, edge[0]) {
        for (int side = 0; side < 4; side++) {
            if (complex->cells[at / 4].facet[side] != FACET_OPEN &&
                facet_holds(complex, at / 4 * 4 + side, edge, 2)) {
                return true;
            }
        }
    }
    return false;
}

/* The two pieces at the hinge give way to the two at the other diagonal, which starts at the apex.
 * False when that is on a wall already. */
static bool flip_hinge(const Editor *editor, const Cavity *cavity, Index apex, WallChange *change) {
    const WallFacet *facets = editor->walls.facets;
    const bool first = place_of(facets[cavity->wall[0]].vertex, 3, apex) < 0;
    const WallFacet *far = &facets[cavity->wall[first ? 0 : 1]];
    change->old_count = change->new_count = 2;
    Index diagonal[2] = {apex, far->vertex[0] ^ far->vertex[1] ^ far->vertex[2]};
    for (int i = 0; i < 2; i++) {
        change->old[i] = cavity->wall[i];
        change->fresh[i] = with_apex(*far, cavity->hinge[i], apex);
        diagonal[1] ^= cavity->hinge[i];
    }
    return !is_wall_edge(&editor->complex, diagonal);
}

static void change_surface(const Editor *editor, const Cavity *cavity, const Filling *filling,
                           WallChange *change) {
    change->old_count = cavity->count;
    change->new_count = filling->count;
    COPY(change->old, cavity->cell, cavity->count);
    for (int i = 0; i < filling->count; i++) {
        const Index base = filling->base[i];
        change->fresh[i] =
            with_apex(editor->walls.facets[base / 4],
                      complex_corners(&editor->complex, base / 4)[base % 4], filling->apex);
    }
}

/* A facet that waits for its other side. */
typedef struct {
    Index key[3];
    Index at;    /* 4 cell + corner; negative beyond a wall. */
    Index facet; /* As Cell.facet. */
} Side;

static Side side_of(const Complex *complex, Index at) {
    const Index *corner = complex_corners(complex, at / 4);
    Side side = {{-1, -1, -1}, at, FACET_OPEN};
    for (int i = 0, count = 0; i <= complex->dim; i++) {
        if (i != at % 4) {
            int k = count++;
            for (; k > 0 && side.key[k - 1] > corner[i]; k--) {
                side.key[k] = side.key[k - 1];
            }
            side.key[k] = corner[i];
        }
    }
    return side;
}

/* The hull as the cells outside see it. */
static int list_outside(const Complex *complex, const Cavity *cavity, Side *sides) {
    const int count = cavity->hull_count;
    assert(count > 0);
    for (int h = 0; h < count; h++) {
        const Index at = cavity->hull[h];
        const Cell *cell = &complex->cells[at / 4];
        const Index beyond = cell->across[at % 4];
        sides[h] = side_of(complex, at);
        sides[h].facet = cell->facet[at % 4];
        sides[h].at = beyond < 0 ? beyond
                                 : 4 * beyond + place_of(complex->cells[beyond].across,
                                                         complex->dim + 1, at / 4);
    }
    return count;
}

static void point_across(Complex *complex, Index at, Index other, Index facet) {
    if (at >= 0) {
        Cell *cell = &complex->cells[at / 4];
        JOURNAL(&complex->journal, &cell->across[at % 4]);
        cell->across[at % 4] = other < 0 ? other : other / 4;
        JOURNAL(&complex->journal, &cell->facet[at % 4]);
        cell->facet[at % 4] = facet;
    }
}

/* Joins the side to its like among those that wait, or adds it to them. Returns their count. */
static int join(Complex *complex, Side side, Side *waiting, int count) {
    for (int i = count - 1; i >= 0; i--) {
        if (waiting[i].key[0] == side.key[0] && waiting[i].key[1] == side.key[1] &&
            waiting[i].key[2] == side.key[2]) {
            point_across(complex, side.at, waiting[i].at, waiting[i].facet);
            point_across(complex, waiting[i].at, side.at, waiting[i].facet);
            waiting[i] = waiting[count - 1];
            return count - 1;
        }
    }
    waiting[count] = side;
    return count + 1;
}

static void replace_cells(Complex *complex, const Cavity *cavity, const Filling *filling,
                          Index *made) {
    Side waiting[8 * MAX_CAVITY];
    Index region[MAX_CAVITY];
    int count = list_outside(complex, cavity, waiting);
    for (int i = 0; i < filling->count; i++) {
        region[i] = complex->cells[filling->base[i] / 4].region;
    }
    for (int i = 0; i < cavity->count; i++) {
        complex_remove(complex, cavity->cell[i]);
    }
    for (int i = 0; i < filling->count; i++) {
        made[i] = complex_add(complex, &filling->simplex[i], region[i]);
        for (int side = 0; side <= complex->dim; side++) {
            count = join(complex, side_of(complex, 4 * made[i] + side), waiting, count);
        }
    }
    assert(count == 0 || (count == 2 && cavity->hinge[0] >= 0));
    for (int i = 0; i < count; i++) { /* The two new facets of a boundary. */
        point_across(complex, waiting[i].at, ACROSS_BOUNDARY, FACET_OPEN);
    }
}

/* Names the piece on each side of a wall's new facet. */
static void mark_wall(Complex *complex, const Index *vertex, Index piece) {
    FOR_STAR (at, complex, vertex[0]) {
        for (int side = 0; side < 4; side++) {
            if (facet_holds(complex, at / 4 * 4 + side, vertex, 3)) {
                JOURNAL(&complex->journal, &complex->cells[at / 4].facet[side]);
                complex->cells[at / 4].facet[side] = piece;
            }
        }
    }
}

static void rename_apex(Complex *complex, Index entering, Filling *filling, WallChange *change) {
    Vertex *vertex = &complex->vertices[entering];
    assert(vertex->star < 0);
    JOURNAL(&complex->journal, vertex);
    vertex->site = complex->vertices[filling->apex].site;
    vertex->reach = 0;
    for (int i = 0; i < filling->count; i++) {
        filling->simplex[i].corner[filling->base[i] % 4] = entering;
    }
    for (int i = 0; i < change->new_count; i++) {
        change->fresh[i] = with_apex(change->fresh[i], filling->apex, entering);
    }
    filling->apex = entering;
}

bool cavity_commit(Editor *editor, const Cavity *cavity, Filling *filling, Index entering) {
    Complex *complex = &editor->complex;
    const bool surface = complex->dim < complex->space, hinged = cavity->hinge[0] >= 0;
    const bool probe = filling->apex == complex->vertex_count;
    Totals after;
    WallChange change;
    change.old_count = change.new_count = 0;
    if (!editor_admits(editor, cavity->cell, cavity->count, filling->simplex, filling->count,
                       &after) ||
        !cavity_keeps_vertices(complex, cavity) || !keeps_curves(editor, cavity) ||
        ((surface || hinged || editor->cost.softening > 0) && !probe &&
         !meets_on_hull(editor, cavity, filling)) ||
        (hinged && !flip_hinge(editor, cavity, filling->apex, &change))) {
        return false;
    }
    if (surface) {
        change_surface(editor, cavity, filling, &change);
    }
    if (!walls_admit(&editor->walls, complex, &change)) {
        return false;
    }
    if (probe) {
        rename_apex(complex, entering, filling, &change);
    }
    Index made[MAX_CAVITY];
    replace_cells(complex, cavity, filling, made);
    walls_commit(&editor->walls, &complex->journal, &change, surface ? made : cavity->wall);
    for (int i = 0; hinged && i < 2; i++) {
        mark_wall(complex, change.fresh[i].vertex, cavity->wall[i]);
    }
    editor_account(editor, &after, filling->simplex, filling->count, true);
    return true;
}
