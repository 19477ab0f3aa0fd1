/* Moving one vertex. Its cells' cost is probed on both sides along each of its free directions, and
 * the vertex steps to the least of those parabolas. So every cost moves vertices by the same code,
 * and a probe of finite width steps over the kinks of a barrier or a field. */
#include "reconnect/changes.h"

#include "base/eigen.h"
#include "mesh/locate_cell.h"
#include "reconnect/tuning.h"

typedef struct {
    Editor *editor;
    Index vertex;
    int count;
    Index cell[MAX_CAVITY];
    double cost;
    Vec axis[3]; /* One for each freedom, each about as long as the cells are high that way. */
} Star;

/* The gradient of the vertex's barycentric coordinate in one of its cells. */
static Vec gradient_in(const Complex *complex, Index cell, Index vertex) {
    const Index *corner = complex_corners(complex, cell);
    const int own = place_of(corner, complex->dim + 1, vertex);
    const Vec base = complex_point(complex, corner[(own + 1) % (complex->dim + 1)]);
    const Vec up = vec_sub(complex_point(complex, vertex), base);
    Vec normal = vec_sub(complex_point(complex, corner[(own + 2) % (complex->dim + 1)]), base);
    normal = vec_cross(normal, complex->dim == 3
                                   ? vec_sub(complex_point(complex, corner[(own + 3) % 4]), base)
                                   : vec_cross(normal, up));
    return vec_scale(1 / vec_dot(normal, up), normal);
}

/* An orthonormal basis of the directions that the vertex may move in. */
static void free_directions(const Star *star, Vec *basis) {
    const Complex *complex = &star->editor->complex;
    const Vertex *vertex = &complex->vertices[star->vertex];
    if (vertex->freedom == complex->space) {
        basis[0] = (Vec){1, 0, 0};
        basis[1] = (Vec){0, 1, 0};
        basis[2] = (Vec){0, 0, 1};
        return;
    }
    Index foot = vertex->site.foot;
    const Vec direction = geometry_project_point(star->editor->walls.geometry, vertex->freedom,
                                                 complex_point(complex, star->vertex), &foot)
                              .direction;
    basis[0] = vertex->freedom == 1 ? direction : vec_perpendicular(direction);
    basis[1] = vec_cross(direction, basis[0]);
}

/* The axes are those of the mean of grad(lambda) grad(lambda)', weighted by the cells' costs, which
 * is about how the Hessian is shaped. */
static bool find_axes(Star *star) {
    const Editor *editor = star->editor;
    const Complex *complex = &editor->complex;
    const int freedom = complex->vertices[star->vertex].freedom;
    Vec basis[3];
    free_directions(star, basis);
    double moment[6] = {0};
    double total = 0;
    for (int c = 0; c < star->count; c++) {
        const Score *score = &complex->cells[star->cell[c]].simplex.score;
        const double weight = cost_of(&editor->cost, score) + editor->cost.energy_weight;
        const Vec gradient = gradient_in(complex, star->cell[c], star->vertex);
        if (!isfinite(vec_dot(gradient, gradient))) { /* A flat cell of a tangle. */
            continue;
        }
        total += weight;
        for (int i = 0; i < freedom; i++) {
            for (int j = 0; j <= i; j++) {
                moment[sym_at(i, j)] +=
                    weight * vec_dot(gradient, basis[i]) * vec_dot(gradient, basis[j]);
            }
        }
    }
    if (!isfinite(sym_trace(freedom, moment))) {
        return false;
    }
    const Eigen eigen = eigen_of(freedom, moment);
    for (int k = 0; k < freedom; k++) {
        const double length = sqrt(total / real_max(eigen.value[k], 1e-12 * eigen.value[0]));
        star->axis[k] = (Vec){0, 0, 0};
        for (int i = 0; i < freedom; i++) {
            star->axis[k] = vec_step(star->axis[k], length * eigen.vector[k][i], basis[i]);
        }
    }
    return eigen.value[0] > 0;
}

static Site *place_probe(const Star *star, int probe, Vec x) {
    Complex *complex = &star->editor->complex;
    Site *site = &complex->vertices[complex->vertex_count + probe].site;
    *site = complex->vertices[star->vertex].site;
    vec_store(3, site->x, 0, x);
    return site;
}

/* The star's cells, with the vertex `standing` in the place of its own. */
static void list_cells(const Star *star, Index standing, Simplex *simplices) {
    const Complex *complex = &star->editor->complex;
    for (int c = 0; c < star->count; c++) {
        const Index *corner = complex_corners(complex, star->cell[c]);
        FOR_SMALL (k, 4) {
            simplices[c].corner[k] = corner[k] == star->vertex ? standing : corner[k];
        }
    }
}

/* Fills step[axis], in lengths of the axis, and returns the gain that the parabolas promise. */
static double plan_step(const Star *star, double reach, double *step) {
    Editor *editor = star->editor;
    const Complex *complex = &editor->complex;
    const int probes = 2 * complex->vertices[star->vertex].freedom;
    Simplex simplices[6 * MAX_CAVITY];
    for (int p = 0; p < probes; p++) {
        place_probe(star, p,
                    vec_step(complex_point(complex, star->vertex), p % 2 ? -reach : reach,
                             star->axis[p / 2]));
        list_cells(star, complex->vertex_count + p, simplices + p * star->count);
    }
    if (cost_has_error(&editor->cost)) { /* The metric is then a mild term, and stays as it is. */
        cost_sample_function(&editor->cost, &editor->complex, complex->vertex_count, probes);
    } else {
        editor_sample_probes(editor, probes);
    }
    cost_score_shapes(&editor->cost, complex, simplices, probes * star->count);
    cost_score_errors(&editor->cost, complex, simplices, probes * star->count);
    double promise = 0;
    for (int k = 0; 2 * k < probes; k++) {
        double rise[2] = {-star->cost, -star->cost};
        for (int c = 0; c < 2 * star->count; c++) {
            rise[c >= star->count] +=
                cost_of(&editor->cost, &simplices[2 * k * star->count + c].score);
        }
        const double fall = (rise[1] - rise[0]) / 2, bend = rise[0] + rise[1];
        if (!isfinite(bend)) {
            step[k] = rise[0] < 0 ? reach : rise[1] < 0 ? -reach : 0;
            promise += INFINITY;
            continue;
        }
        const double probes_away = fabs(fall) * reach < LONGEST_STEP * bend
                                       ? fall / bend
                                       : copysign(LONGEST_STEP / reach, fall);
        step[k] = probes_away * reach;
        promise += probes_away * (fall - probes_away * real_max(bend, 0) / 2);
    }
    return promise;
}

/* The wall's facets at the vertex, with the first probe in its place. */
static bool list_walls(const Star *star, WallChange *change) {
    const Complex *complex = &star->editor->complex;
    int count = 0;
    for (int c = 0; c < star->count; c++) {
        const Cell *cell = &complex->cells[star->cell[c]];
        for (int side = 0; side <= complex->dim; side++) {
            const Index facet = complex->dim < complex->space ? star->cell[c] : cell->facet[side];
            if (facet < 0 || cell->simplex.corner[side] == star->vertex ||
                place_of(change->old, count, facet) >= 0) {
                continue;
            }
            if (count == MAX_CAVITY) {
                return false;
            }
            WallFacet *fresh = &change->fresh[count];
            *fresh = star->editor->walls.facets[facet];
            fresh->vertex[place_of(fresh->vertex, 3, star->vertex)] = complex->vertex_count;
            change->old[count++] = facet;
        }
    }
    change->old_count = change->new_count = count;
    return true;
}

static void commit(const Star *star, Simplex *simplices, WallChange *change, const Totals *after,
                   double gain) {
    Editor *editor = star->editor;
    Complex *complex = &editor->complex;
    JOURNAL(&complex->journal, &complex->vertices[star->vertex].site);
    complex->vertices[star->vertex].site = complex->vertices[complex->vertex_count].site;
    list_cells(star, star->vertex, simplices);
    for (int c = 0; c < star->count; c++) {
        Score *score = &complex->cells[star->cell[c]].simplex.score;
        JOURNAL(&complex->journal, score);
        *score = simplices[c].score;
    }
    for (int i = 0; i < change->new_count; i++) {
        COPY(change->fresh[i].vertex, editor->walls.facets[change->old[i]].vertex, 3);
    }
    walls_commit(&editor->walls, &complex->journal, change, change->old);
    editor_account(editor, after, simplices, star->count, gain > STIRRING * LEAST_GAIN);
}

static bool try_place(const Star *star, Vec x) {
    Editor *editor = star->editor;
    Complex *complex = &editor->complex;
    const int freedom = complex->vertices[star->vertex].freedom;
    const bool on_wall = freedom < complex->space;
    Site *site = place_probe(star, 0, x);
    if (on_wall) {
        const Projection under =
            geometry_project_point(editor->walls.geometry, freedom, x, &site->foot);
        if (under.height > walls_tolerance(&editor->walls, freedom, site->foot)) {
            return false;
        }
        vec_store(3, site->x, 0, under.x);
    }
    editor_sample_probes(editor, 1);
    Simplex simplices[MAX_CAVITY];
    list_cells(star, complex->vertex_count, simplices);
    const double before = star->cost + editor->cell_price * star->count;
    const double gain = before - editor_score(editor, simplices, star->count, before);
    Totals after;
    WallChange change;
    change.old_count = change.new_count = 0;
    if (!(gain > 0) ||
        !editor_admits(editor, star->cell, star->count, simplices, star->count, &after) ||
        (on_wall &&
         !(list_walls(star, &change) && walls_admit(&editor->walls, complex, &change)))) {
        return false;
    }
    commit(star, simplices, &change, &after, gain);
    return true;
}

void move_vertex(Editor *editor, Index vertex) {
    Complex *complex = &editor->complex;
    Vertex *own = &complex->vertices[vertex];
    Star star;
    star.editor = editor;
    star.vertex = vertex;
    star.count = own->freedom > 0 ? complex_star(complex, vertex, star.cell) : 0;
    star.cost = editor_cost(editor, star.cell, star.count) - editor->cell_price * star.count;
    if (star.count == 0 || !find_axes(&star)) {
        return;
    }
    const double reach = own->reach > 0 ? own->reach : LONGEST_PROBE;
    double step[3] = {0};
    if (!(plan_step(&star, reach, step) > LEAST_GAIN)) {
        return;
    }
    Vec move = {0, 0, 0};
    for (int k = 0; k < own->freedom; k++) {
        move = vec_step(move, step[k], star.axis[k]);
    }
    double share = OVER_RELAXATION;
    int tries = 0;
    for (; tries < MOVE_TRIES; tries++) {
        if (try_place(&star, vec_step(complex_point(complex, vertex), share, move))) {
            break;
        }
        share *= 0.4;
    }
    const double taken = share * sqrt(small_dot(3, step, step));
    JOURNAL(&complex->journal, &own->reach);
    own->reach = (float)real_min(real_max(taken, SHORTEST_PROBE), LONGEST_PROBE);
}
