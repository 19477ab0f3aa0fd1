#include "geometry/true_shape.h"
#include "guard/parts.h"

#include "geometry/build.h"
#include "guard/regions.h"
#include "guard/thin.h"
#include "mesh/soundness.h"

#include <stdlib.h>

/* See mesh_warped_cells. On a surface it lets a corner turn about 80 degrees from its cell. */
static const double WARP_SHARE = 0.2;

/* The part of its measure that a domain with curved walls may gain or lose. */
static const double MEASURE_CHANGE = 0.0045;

/* Stacks keep their heights, but lean where a wall's facets turn. The first height over a facet
 * stays within these parts of what it was. */
static const double LEAST_HEIGHT = 0.82, MOST_HEIGHT = 1.2;

const char *breach_name(Breach breach) {
    static const char *const names[BREACH_KINDS] = {"none", "fold",    "angle", "shape",
                                                    "wall", "measure", "layer", "tie"};
    return names[breach];
}

/* A layer that was made by adapting is not in the reference mesh, and is not kept. */
static Layers *find_layers(const GuardInput *input) {
    return layers_find(input->mesh, input->geometry,
                       input->reference ? input->reference : input->start.x, input->displaced);
}

/* Smoothing has no cause to move a layer or a thin sheet at all. Under stated limits, a sheet that
 * is no boundary layer is left to them. */
static void mark_thin_cells(const Guard *guard, const GuardInput *input, bool *held) {
    const Layers *layers = guard->layers;
    if (!guard->limits.stated[SIDE_SHARP] && !guard->limits.stated[SIDE_BLUNT]) {
        thin_mark(guard->mesh, input->start.x, guard->limits.shape, held);
    }
    for (Count v = 0; input->displaced && v < guard->mesh->vertex_count; v++) {
        held[v] = held[v] && !input->displaced[v];
    }
    for (Count s = 0; layers && s < layers->count; s++) {
        held[layers->root[s]] = true;
    }
}

/* A layer's cell that starts outside a stated limit may get no worse, and its heights are kept. So
 * it cannot widen, and the layer cannot slide there. */
static void mark_cells_outside(const Guard *guard, bool *held) {
    const Mesh *mesh = guard->mesh;
    for (Count c = 0; guard->layers && c < mesh->cell_count; c++) {
        if (limits_began_outside(&guard->limits, c) && layers_contain(guard->layers, mesh, c)) {
            for (int i = 0; i <= mesh->dim; i++) {
                held[mesh->cells[c * (mesh->dim + 1) + i]] = true;
            }
        }
    }
}

static void keep_layers(Guard *guard, const GuardInput *input) {
    if (!input->options.safeguards || input->options.layers != LAYERS_KEEP) {
        return;
    }
    guard->layers = find_layers(input);
    bool *held = NEW(bool, guard->mesh->vertex_count);
    if (guard->limits.smoothing) {
        mark_thin_cells(guard, input, held);
    } else if (!input->moving) {
        mark_cells_outside(guard, held);
    }
    guard->layers = layers_hold(guard->layers, guard->mesh, guard->geometry, held);
    free(held);
    if (guard->layers) {
        const Count length = guard->mesh->vertex_count * guard->mesh->space;
        guard->start = NEW(double, length);
        COPY(guard->start, input->start.x, length);
    }
}

static void keep_walls(Guard *guard, const GuardInput *input) {
    const Mesh *mesh = guard->mesh;
    const bool automatic = guard->safeguards && (mesh->dim > 1 || input->curves);
    const Index *moving = input->moving ? geometry_movers(guard->geometry) : NULL;
    bool all_automatic = automatic && !moving;
    for (int dim = 1; dim <= 2 && geometry_constraints(guard->geometry)->curved; dim++) {
        Wall *wall = guard->walls[dim] = wall_create(mesh, guard->geometry, dim, input->start.x);
        if (!wall) {
            continue;
        }
        wall_set_tolerance(wall, mesh, guard->geometry, input->start.x, automatic, moving);
        for (Count w = 0; w < wall->count && all_automatic; w++) {
            all_automatic = geometry_tolerance(guard->geometry, wall->vertex[w]) == TOLERANCE_AUTO;
        }
        if (!wall->any_tested) {
            wall_free(wall);
            guard->walls[dim] = NULL;
        }
    }
    /* Curved facets follow the wall, so the measure within their chords is of no account. */
    if (all_automatic && (guard->walls[1] || guard->walls[2]) &&
        !geometry_has_true_shape(guard->geometry)) {
        guard->measure = mesh_measure(mesh, input->start.x);
    }
}

/* A wall that was folded in the input may not, once the fold has been opened. */
static bool wall_holds(Guard *guard, Wall *wall, const double *x) {
    wall_move(wall, x);
    return wall_test(wall, NULL, BREACH_WALL, guard->blame) == 0;
}

static void keep_walls_before(Guard *guard, const GuardInput *input) {
    const Mesh *mesh = guard->mesh;
    const Constraints *bound = geometry_constraints(guard->geometry);
    bool slid = false;
    for (Count b = 0; input->before && bound->curved && b < bound->count && !slid; b++) {
        const Count at = (Count)bound->vertex[b] * mesh->space;
        slid = bound->freedom[b] > 0 &&
               small_distance(mesh->space, input->before + at, input->start.x + at) > 0;
    }
    for (int dim = 1; dim <= 2 && slid; dim++) {
        Wall *wall = wall_create(mesh, guard->geometry, dim, input->before);
        if (wall) {
            wall_set_tolerance(wall, mesh, guard->geometry, input->before,
                               guard->safeguards && mesh->dim > 1,
                               geometry_movers(guard->geometry));
        }
        if (wall && wall->any_tested && wall_holds(guard, wall, input->start.x)) {
            guard->walls_before[dim] = wall;
        } else {
            wall_free(wall);
        }
    }
}

/* A mesh that begins more warped is held to a lesser share. */
static double choose_warp_share(const GuardInput *input) {
    double share = input->options.safeguards ? WARP_SHARE : 0;
    while (share > 0 && mesh_warped_cells(input->mesh, input->start.x, 1.5 * share, NULL) > 0) {
        share = share > 1e-3 ? share / 4 : 0;
    }
    return share;
}

Guard *guard_create(const GuardInput *input) {
    const Mesh *mesh = input->mesh;
    const double *x = input->start.x;
    Guard *guard = NEW(Guard, 1);
    guard->mesh = mesh;
    guard->geometry = input->geometry;
    guard->warp_share = choose_warp_share(input);
    guard->safeguards = input->options.safeguards;
    guard->limits = limits_create(mesh, &input->options, input->smoothing && guard->safeguards, x,
                                  input->reference ? input->reference : x);
    guard->blame = NEW(uint8_t, mesh->vertex_count);
    keep_layers(guard, input);
    keep_walls(guard, input);
    keep_walls_before(guard, input);
    guard->slider = slider_create(mesh, input->geometry, x);
    slider_keep_layers(&guard->slider, guard->layers, guard->start);
    guard->found = NEW(uint8_t, mesh->cell_count);
    return guard;
}

void guard_free(Guard *guard) {
    if (!guard) {
        return;
    }
    limits_free(&guard->limits);
    wall_free(guard->walls[1]);
    wall_free(guard->walls[2]);
    wall_free(guard->walls_before[1]);
    wall_free(guard->walls_before[2]);
    layers_free(guard->layers);
    slider_free(&guard->slider);
    void *blocks[] = {guard->start,   guard->found,  guard->blame, guard->trial_near.at,
                      guard->near.at, guard->chords, guard->backed};
    for (Count i = 0; i < COUNT_OF(blocks); i++) {
        free(blocks[i]);
    }
    free(guard);
}

bool guard_is_smoothing(const Guard *guard) {
    return guard->limits.smoothing;
}

Slider *guard_slider(Guard *guard) {
    return &guard->slider;
}

static Breach graver(Breach a, Breach b) {
    return a == BREACH_NONE || (b != BREACH_NONE && b < a) ? b : a;
}

static Breach blame_cell(const Guard *guard, Count cell) {
    static const Breach breaches[] = {
        [CELL_FOLDED] = BREACH_FOLD, [CELL_ANGLED] = BREACH_ANGLE, [CELL_MISSHAPEN] = BREACH_SHAPE};
    const Breach breach = breaches[guard->found[cell]];
    const int corners = guard->mesh->dim + 1;
    for (int i = 0; i < corners && breach != BREACH_NONE; i++) {
        uint8_t *blame = &guard->blame[guard->mesh->cells[cell * corners + i]];
        *blame = (uint8_t)graver(*blame, breach);
    }
    return breach;
}

static Breach test_changed_cells(Guard *guard, const double *x, const uint8_t *changed) {
    enum { LISTED = UINT8_MAX };
    const Mesh *mesh = guard->mesh;
    GrowingList cells = {0};
    for (Count v = bytes_next(changed, 0, mesh->vertex_count); v < mesh->vertex_count;
         v = bytes_next(changed, v + 1, mesh->vertex_count)) {
        for (Count k = mesh->star_start[v]; k < mesh->star_start[v + 1]; k++) {
            if (guard->found[mesh->star[k]] != LISTED) {
                guard->found[mesh->star[k]] = LISTED;
                list_append(&cells, mesh->star[k]);
            }
        }
    }
    limits_test(&guard->limits, x, cells.at, cells.count, guard->found);
    Breach breach = BREACH_NONE;
    for (Count i = 0; i < cells.count; i++) {
        breach = graver(breach, blame_cell(guard, cells.at[i]));
    }
    free(cells.at);
    return breach;
}

/* Folds that the sign of a sample's measure does not show: between the samples of a cell, and a
 * cell that has turned over on its curve or surface. */
static void find_hidden_folds(Guard *guard, const double *x, const Index *feet) {
    const Mesh *mesh = guard->mesh;
    if ((!mesh->whole || mesh->space < 3) && mesh->dim == mesh->space) {
        return;
    }
    uint8_t *folded = NEW(uint8_t, mesh->cell_count);
    Count count = mesh_warped_cells(mesh, x, guard->warp_share, folded);
    count += geometry_flipped(guard->geometry, x, feet, folded);
    for (Count c = 0; count > 0 && c < mesh->cell_count; c++) {
        guard->found[c] = folded[c] ? CELL_FOLDED : guard->found[c];
    }
    free(folded);
}

static Breach test_all_cells(Guard *guard, const double *x, const Index *feet) {
    const Count n = guard->mesh->cell_count;
    guard->trial_measure = limits_test(&guard->limits, x, NULL, n, guard->found);
    find_hidden_folds(guard, x, feet);
    Breach breach = BREACH_NONE;
    guard->trial_near.count = 0;
    for (Count c = bytes_next(guard->found, 0, n); c < n; c = bytes_next(guard->found, c + 1, n)) {
        breach = graver(breach, blame_cell(guard, c));
        if (!layers_hold_cell(guard->layers, guard->mesh, c)) {
            list_append(&guard->trial_near, (Index)c);
        }
    }
    return breach;
}

static Breach test_walls(Guard *guard, const double *x, const uint8_t *changed) {
    Count count = 0;
    Wall *const walls[] = {guard->walls[1], guard->walls[2], guard->walls_before[1],
                           guard->walls_before[2]};
    for (Count i = 0; i < COUNT_OF(walls); i++) {
        if (walls[i]) {
            wall_move(walls[i], x);
            count += wall_test(walls[i], changed, BREACH_WALL, guard->blame);
        }
    }
    if (count > 0) {
        return BREACH_WALL;
    }
    const Wall *facets = guard->measure > 0 ? guard->walls[guard->mesh->dim - 1] : NULL;
    return regions_test(guard->geometry, facets, BREACH_MEASURE, guard->blame) ? BREACH_MEASURE
                                                                               : BREACH_NONE;
}

/* It is the root's neighbours that make a stack lean. */
static Breach test_layers(const Guard *guard, const double *x) {
    const Layers *layers = guard->layers;
    Breach breach = BREACH_NONE;
    for (Count s = 0; layers && s < layers->count; s++) {
        if (!layers_height_lost(layers, s, guard->start, x, LEAST_HEIGHT, MOST_HEIGHT)) {
            continue;
        }
        breach = BREACH_LAYER;
        const WallPieces *walls = &layers->walls;
        for (Count k = 0; k < wall_star_size(walls, layers->root[s]); k++) {
            const Index *corner = wall_corners(walls, wall_star_piece(walls, layers->root[s], k));
            for (int c = 0; c <= walls->dim; c++) {
                guard->blame[corner[c]] = BREACH_LAYER;
            }
        }
    }
    return breach;
}

static Breach test_whole_mesh(const Guard *guard, const double *x) {
    if (guard->limits.smoothing &&
        limits_square_shapes(&guard->limits) > guard->limits.square_shapes) {
        return BREACH_SHAPE;
    }
    if (guard->measure > 0 && fabs(guard->trial_measure / guard->measure - 1) > MEASURE_CHANGE) {
        return BREACH_MEASURE;
    }
    return geometry_broken_tie(guard->geometry, x) >= 0 ? BREACH_TIE : BREACH_NONE;
}

Breach guard_test(Guard *guard, const double *x, const Index *feet, const uint8_t *changed) {
    ZERO(guard->blame, guard->mesh->vertex_count);
    Breach breach = test_layers(guard, x);
    breach = graver(breach, test_walls(guard, x, changed));
    breach = graver(breach, changed ? test_changed_cells(guard, x, changed)
                                    : test_all_cells(guard, x, feet));
    return breach != BREACH_NONE || changed ? breach : test_whole_mesh(guard, x);
}

void guard_accept(Guard *guard, Positions trial) {
    guard->near.count = 0;
    for (Count i = 0; i < guard->trial_near.count; i++) {
        list_append(&guard->near, guard->trial_near.at[i]);
    }
    guard_find_chords(guard, trial.x, trial.feet);
}

void guard_resume(Guard *guard, Positions accepted) {
    guard_admit(guard, accepted, accepted, false);
    guard_accept(guard, accepted);
}

const uint8_t *guard_held_back(const Guard *guard) {
    return guard->backed;
}

const Obstacle *guard_obstacles(const Guard *guard) {
    return guard->obstacles;
}

Count guard_cells_outside(const Guard *guard, const double *x, Index *first) {
    return limits_outside(&guard->limits, x, first);
}
