#include "reconnect/exchange.h"

#include "mesh/incidence.h"
#include "mesh/soundness.h"
#include "mesh/whole.h"

#include <stdlib.h>

/* How far the count of tetrahedra may change. It is a little under the tenth that is promised. */
static const double COUNT_SHARE = 0.095;

static void pin(Vertex *vertex) {
    vertex->pinned = true;
    vertex->loose = false;
    vertex->freedom = 0;
}

static void tie(Vertex *vertex) {
    pin(vertex);
    vertex->tied = true;
}

static void bind_vertices(Complex *complex, const Reconnection *problem, const Index *feet) {
    const Constraints *bound = geometry_constraints(problem->geometry);
    const Pieces *segments = geometry_pieces(problem->geometry, 1);
    for (Index v = 0; v < complex->vertex_count; v++) {
        Vertex *vertex = &complex->vertices[v];
        const Index slot = bound->slot[v];
        vertex->stratum = (uint8_t)geometry_stratum(problem->geometry, v);
        vertex->freedom = slot < 0 ? (uint8_t)complex->space : bound->freedom[slot];
        vertex->site.foot = slot < 0 ? -1 : feet[slot];
        vertex->on_curve = pieces_round(segments, v) > 0;
        vertex->loose = vertex->freedom == complex->dim;
        vertex->due = DUE_ALL;
        if (vertex->freedom == 0 || (problem->still_walls && vertex->stratum < complex->dim) ||
            (problem->held && problem->held[v])) {
            pin(vertex);
        }
    }
    for (Count m = 0; bound->class_count > 0 && m < bound->class_start[bound->class_count]; m++) {
        tie(&complex->vertices[bound->member[m]]);
    }
    for (const Hanging *node = bound->hanging; node && node < bound->hanging + bound->hanging_count;
         node++) {
        tie(&complex->vertices[node->vertex]);
        for (int i = 0; i < node->count; i++) {
            tie(&complex->vertices[node->parent[i]]);
        }
    }
}

/* The walls' facets are all that is measured against the input. So a vertex does not slide here on
 * a bent curve in space that is no ridge of a solid, such as the rim of a surface. */
static void hold_bent_curves(Complex *complex, const Geometry *geometry) {
    const Pieces *segments = geometry_pieces(geometry, 1);
    if (complex->space < 3) {
        return;
    }
    bool *bent = NEW(bool, segments->count);
    for (Count s = 0; s < segments->count; s++) {
        bent[segments->patch[s]] |= geometry_is_bent(geometry, 1, s);
    }
    for (Count s = 0; s < segments->count; s++) {
        const Index *end = piece_vertices(segments, s);
        const int sheets = pieces_with(geometry_pieces(geometry, 2), end, 2, NULL, 0);
        for (int i = 0; i < 2 && bent[segments->patch[s]] && (complex->dim < 3 || sheets < 2);
             i++) {
            complex->vertices[end[i]].freedom = 0;
        }
    }
    free(bent);
}

static bool is_held(const Reconnection *problem, Index vertex) {
    return geometry_is_held(problem->geometry, vertex) || (problem->held && problem->held[vertex]);
}

/* Sets the cell's region and facets, and whether it is frozen. */
static void describe_cell(Complex *complex, const Reconnection *problem, const Pieces *pieces,
                          Index c) {
    Cell *cell = &complex->cells[c];
    const Index *corner = cell->simplex.corner;
    const bool other = sample_is_corner(problem->mesh, c);
    cell->region = problem->region ? problem->region[c] : 0;
    cell->frozen = true;
    for (int side = 0; side <= complex->dim; side++) {
        Index vertex[3] = {0};
        Index piece = -1;
        simplex_side(complex->dim, corner, side, vertex);
        const Index beyond = cell->across[side];
        if (pieces_round(pieces, vertex[0]) > 0 &&
            pieces_with(pieces, vertex, complex->dim, &piece, 1) > 0) {
            cell->facet[side] = complex->dim == complex->space ? piece : FACET_KEPT;
        } else if (beyond >= 0 && problem->region && problem->region[beyond] != cell->region) {
            cell->facet[side] = FACET_KEPT;
        }
        for (int i = 0; i < complex->dim && cell->facet[side] != FACET_OPEN; i++) {
            complex->vertices[vertex[i]].loose = false;
        }
        cell->frozen = cell->frozen && (other || is_held(problem, corner[side]));
        if (other) {
            pin(&complex->vertices[corner[side]]);
        }
    }
}

/* The sides of cells that no change may cross, as pieces_with can search them. */
static Pieces kept_sides(const Reconnection *problem, Pool *pool) {
    const Mesh *mesh = problem->mesh;
    if (mesh->dim < 3) {
        return *geometry_pieces(problem->geometry, 1);
    }
    const Facets *facets = problem->facets;
    const Incidence star =
        incidence_create(facets->vertex, facets->count, 3, mesh->vertex_count, pool);
    return (Pieces){2,          facets->count,   mesh->vertex_count, facets->vertex,
                    star.start, .star = star.row};
}

static void sample_vertices(Editor *editor, const Reconnection *problem) {
    Complex *complex = &editor->complex;
    const int packed = sym_size(complex->space);
    for (Index v = 0; v < complex->vertex_count; v++) {
        Site *site = &complex->vertices[v].site;
        COPY(site->m, problem->target + (Count)v * packed, packed);
        site->near_m = locate_hint(problem->mesh, v);
        if (problem->u.field) {
            site->near_u = field_hint(problem->u.field, problem->mesh, v);
            if (site->near_u < 0 && v > 0) {
                site->near_u = complex->vertices[v - 1].site.near_u;
            }
            cost_sample_function(&editor->cost, complex, v, 1);
        }
    }
    if (problem->u.expr) {
        cost_sample_function(&editor->cost, complex, 0, complex->vertex_count);
    }
}

static Limits limits_of(const Reconnection *problem) {
    const Count slack = (Count)(COUNT_SHARE * (double)problem->cell_count);
    const Count samples = problem->mesh->cell_count - whole_count(problem->mesh);
    /* A trial may hold one vertex more or less for a while. */
    const Count room = problem->mesh->dim == 3 ? slack : 2;
    return (Limits){.sharpest = angle_key(problem->limits.least),
                    .bluntest = angle_key(problem->limits.greatest),
                    .shape = problem->worst_shape,
                    .rms_shape = problem->rms_shape,
                    .measure = problem->measure,
                    .fewest_cells = (Index)(problem->cell_count + samples - room),
                    .most_cells = (Index)(problem->cell_count + samples + room)};
}

void editor_start(Editor *editor, const Reconnection *problem, const double *x, const Index *feet) {
    const Mesh *mesh = problem->mesh;
    *editor = (Editor){
        .limits = limits_of(problem), .totals.measure = mesh_measure(mesh, x), .region_count = 1};
    Complex *complex = &editor->complex;
    *complex = complex_create(mesh, x, count_max(editor->limits.most_cells, mesh->cell_count));
    editor->visit = POOL_NEW(&complex->pool, int64_t, complex->capacity);
    bind_vertices(complex, problem, feet);
    hold_bent_curves(complex, problem->geometry);
    const Pieces sides = kept_sides(problem, &complex->pool);
    for (Index c = 0; c < mesh->cell_count; c++) {
        describe_cell(complex, problem, &sides, c);
        editor->region_count = (Index)count_max(editor->region_count, complex->cells[c].region + 1);
    }
    editor->cost = (Cost){.background = mesh,
                          .target = problem->target,
                          .locator = locator_create(mesh, x),
                          .scale = 1,
                          .frame = problem->frame,
                          .u = problem->u,
                          .h1 = problem->h1,
                          .rule = rule_create(mesh->dim, 0, &complex->pool),
                          .energy_weight = 1};
    sample_vertices(editor, problem);
    editor->walls = walls_create(complex, problem->geometry, problem->facets, problem->tolerance);
}

static void copy_numbers(const Complex *complex, const Index *vertices, int count, Index *numbers) {
    for (int i = 0; i < count; i++) {
        numbers[i] = complex->vertices[vertices[i]].number;
    }
}

static void list_cells(const Complex *complex, const Mesh *mesh, Reconnected *result) {
    const int corners = complex->dim + 1;
    Connectivity *cells = &result->cells;
    cells->corners = POOL_NEW(&result->pool, Index, (Count)complex->cell_count * corners);
    cells->region = POOL_NEW(&result->pool, Index, complex->cell_count);
    for (Index c = 0; c < complex->capacity; c++) {
        const Cell *cell = &complex->cells[c];
        if (complex_has(complex, c) && !(cell->frozen && sample_is_corner(mesh, c))) {
            copy_numbers(complex, cell->simplex.corner, corners,
                         cells->corners + cells->count * corners);
            cells->region[cells->count++] = cell->region;
        }
    }
}

static void list_facet(const Editor *editor, Index place, Facets *facets) {
    const Walls *walls = &editor->walls;
    const WallFacet *facet = &walls->facets[place];
    copy_numbers(&editor->complex, facet->vertex, walls->dim + 1,
                 facets->vertex + facets->count * (walls->dim + 1));
    for (Index v = facet->covered; v >= 0; v = walls->covered[v].next) {
        facets->cover[v] = (Index)facets->count;
    }
    facets->foot[facets->count++] = facet->foot;
}

static void list_facets(const Editor *editor, const Reconnection *problem, Reconnected *result) {
    const Complex *complex = &editor->complex;
    const bool surface = complex->dim < complex->space;
    result->facets = facets_copy(problem->facets, complex->vertex_count, &result->pool);
    result->facets.count = 0;
    for (int others = 0; others <= surface; others++) {
        for (Index f = 0; f < editor->walls.capacity; f++) {
            if (!surface ||
                (complex_has(complex, f) &&
                 others == (complex->cells[f].frozen && sample_is_corner(problem->mesh, f)))) {
                list_facet(editor, f, &result->facets);
            }
        }
    }
}

void editor_finish(const Editor *editor, const Reconnection *problem, double *x, Index *feet,
                   Reconnected *result) {
    const Complex *complex = &editor->complex;
    const Index *slot = geometry_constraints(problem->geometry)->slot;
    result->order = POOL_NEW(&result->pool, Index, complex->vertex_count);
    for (Count i = 0; i < complex->vertex_count; i++) {
        const Site *site = &complex->vertices[i].site;
        const Count v = result->order[i] = complex->vertices[i].number;
        COPY(x + v * complex->space, site->x, complex->space);
        if (slot[v] >= 0) {
            feet[slot[v]] = site->foot;
        }
    }
    list_cells(complex, problem->mesh, result);
    list_facets(editor, problem, result);
}

void editor_free(Editor *editor) {
    locator_free(editor->cost.locator);
    walls_free(&editor->walls);
    complex_free(&editor->complex);
}
