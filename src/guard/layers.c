#include "guard/layers.h"

#include "base/parallel.h"
#include "guard/facets.h"

#include <stdlib.h>

static Layers *no_layers(const Mesh *mesh) {
    Layers *layers = NEW(Layers, 1);
    layers->space = mesh->space;
    layers->start = POOL_NEW(&layers->pool, Index, 1);
    layers->stack = POOL_NEW(&layers->pool, Index, mesh->vertex_count);
    memset(layers->stack, LAYER_NONE, (size_t)mesh->vertex_count * sizeof(Index));
    return layers;
}

static void mark_whole_stacks(const Layers *layers, bool *marked) {
    for (Count s = 0; s < layers->count; s++) {
        bool any = marked[layers->root[s]];
        for (Count m = layers->start[s]; m < layers->start[s + 1]; m++) {
            any = any || marked[layers->member[m]];
        }
        marked[layers->root[s]] = any;
        for (Count m = layers->start[s]; m < layers->start[s + 1]; m++) {
            marked[layers->member[m]] = any;
        }
    }
}

static void drop_stacks(Layers *layers, const bool *marked) {
    Index kept = 0;
    Index filled = 0;
    for (Count s = 0, begin = 0; s < layers->count; s++) {
        const Count end = layers->start[s + 1];
        if (!marked[layers->root[s]]) {
            layers->stack[layers->root[kept] = layers->root[s]] = kept;
            for (Count m = begin; m < end; m++) {
                layers->stack[layers->member[filled++] = layers->member[m]] = kept;
            }
            layers->start[++kept] = filled;
        }
        begin = end;
    }
    layers->count = kept;
}

Layers *layers_hold(Layers *layers, const Mesh *mesh, const Geometry *geometry, bool *marked) {
    if (!memchr(marked, true, (size_t)mesh->vertex_count)) {
        return layers;
    }
    layers = layers ? layers : no_layers(mesh);
    mark_whole_stacks(layers, marked);
    geometry_spread_marks(geometry, (uint8_t *)marked);
    mark_whole_stacks(layers, marked);
    drop_stacks(layers, marked);
    layers->on_wall = layers->count > 0 ? layers->on_wall : NULL;
    layers->held = POOL_NEW(&layers->pool, Index, mesh->vertex_count);
    for (Index v = 0; v < mesh->vertex_count; v++) {
        if (marked[v]) {
            layers->stack[v] = LAYER_HELD;
            layers->held[layers->held_count++] = v;
        }
        if (marked[v] && layers->on_wall) {
            layers->on_wall[v] = 0;
        }
    }
    return layers;
}

void layers_free(Layers *layers) {
    if (layers) {
        pool_free(&layers->pool);
        free(layers);
    }
}

static Vec first_edge(const Layers *layers, Count stack, const double *x) {
    return vec_sub(vec_load(layers->space, x, layers->member[layers->start[stack]]),
                   vec_load(layers->space, x, layers->root[stack]));
}

/* The unit normals of facet k at the stack's root, in `base` and in x, towards the stack. False
 * when the stack does not stand on that facet. */
static bool normals_beneath(const Layers *layers, Count stack, Count k, const double *base,
                            const double *x, Vec normal[2]) {
    const WallPieces *walls = &layers->walls;
    const Index *corner = wall_corners(walls, wall_star_piece(walls, layers->root[stack], k));
    const Vec was = facet_direction(walls->dim, layers->space, base, corner);
    const double cosine = vec_dot(was, vec_unit(first_edge(layers, stack, base)));
    const double sign = cosine < 0 ? -1 : 1;
    normal[0] = vec_scale(sign, was);
    normal[1] = vec_scale(sign, facet_direction(walls->dim, layers->space, x, corner));
    return sign * cosine > STACK_FACING;
}

/* R v - v, for the least rotation R that takes the unit vector a to the unit vector b. */
static Vec turn_of(Vec a, Vec b, Vec v) {
    const Vec half = vec_add(a, b);
    const double squared = vec_dot(half, half);
    if (squared < 1e-20) {
        return vec_scale(-2, v);
    }
    /* Two reflections: in the plane across a + b, and in that across b. */
    const Vec mirrored = vec_step(v, -2 * vec_dot(v, half) / squared, half);
    return vec_sub(vec_step(mirrored, -2 * vec_dot(mirrored, b), b), v);
}

static void place_stack(const Layers *layers, Count stack, const double *base, double *x) {
    const int space = layers->space;
    const Index root = layers->root[stack];
    Vec was = {0, 0, 0};
    Vec now = {0, 0, 0};
    for (Count k = 0; k < wall_star_size(&layers->walls, root); k++) {
        Vec normal[2];
        if (normals_beneath(layers, stack, k, base, x, normal)) {
            was = vec_add(was, normal[0]);
            now = vec_add(now, normal[1]);
        }
    }
    was = vec_unit(was);
    now = vec_unit(now);
    const Vec origin = vec_load(space, base, root);
    const Vec shift = vec_sub(vec_load(space, x, root), origin);
    for (Count m = layers->start[stack]; m < layers->start[stack + 1]; m++) {
        const Vec place = vec_load(space, base, layers->member[m]);
        const Vec move =
            vec_equal(was, now) ? shift : vec_add(shift, turn_of(was, now, vec_sub(place, origin)));
        vec_store(space, x, layers->member[m], vec_add(place, move));
    }
}

static bool near_a_mark(const WallPieces *walls, Count root, const uint8_t *marks) {
    bool found = false;
    for (Count k = 0; k < wall_star_size(walls, root); k++) {
        const Index *corner = wall_corners(walls, wall_star_piece(walls, root, k));
        for (int c = 0; c <= walls->dim; c++) {
            found = found || marks[corner[c]];
        }
    }
    return found;
}

void layers_place(const Layers *layers, const double *base, double *x, uint8_t *marks) {
    const Count space = layers->space;
    for (Count h = 0; h < layers->held_count; h++) {
        COPY(x + layers->held[h] * space, base + layers->held[h] * space, space);
    }
    /* In turn, since a stack in a corner may lie along the facets that another stands on. */
    for (Count s = 0; s < layers->count; s++) {
        if (marks && !near_a_mark(&layers->walls, layers->root[s], marks)) {
            continue;
        }
        place_stack(layers, s, base, x);
        for (Count m = layers->start[s]; marks && m < layers->start[s + 1]; m++) {
            marks[layers->member[m]] |= 1;
        }
    }
}

bool layers_height_lost(const Layers *layers, Count stack, const double *base, const double *x,
                        double least, double most) {
    for (Count k = 0; k < wall_star_size(&layers->walls, layers->root[stack]); k++) {
        Vec normal[2];
        if (normals_beneath(layers, stack, k, base, x, normal)) {
            const double ratio = vec_dot(normal[1], first_edge(layers, stack, x)) /
                                 vec_dot(normal[0], first_edge(layers, stack, base));
            if (!(ratio >= least && ratio <= most)) {
                return true;
            }
        }
    }
    return false;
}

void layers_gather(const Layers *layers, double *v) {
    const int space = layers->space;
    PARALLEL_FOR(layers->start[layers->count] > 2 * PARALLEL_GRAIN)
    for (Count s = 0; s < layers->count; s++) {
        Vec sum = vec_load(space, v, layers->root[s]);
        for (Count m = layers->start[s]; m < layers->start[s + 1]; m++) {
            sum = vec_add(sum, vec_load(space, v, layers->member[m]));
        }
        const double size = layers->start[s + 1] - layers->start[s] + 1;
        vec_store(space, v, layers->root[s], vec_scale(1 / size, sum));
    }
}

void layers_scatter(const Layers *layers, double *v) {
    const int space = layers->space;
    PARALLEL_FOR(layers->start[layers->count] > 2 * PARALLEL_GRAIN)
    for (Count s = 0; s < layers->count; s++) {
        const Vec move = vec_load(space, v, layers->root[s]);
        for (Count m = layers->start[s]; m < layers->start[s + 1]; m++) {
            vec_store(space, v, layers->member[m], move);
        }
    }
    for (Count h = 0; h < layers->held_count; h++) {
        vec_store(space, v, layers->held[h], (Vec){0, 0, 0});
    }
}

/* The number of the cell's corners that have this entry in `stack`. */
static int corners_with(const Layers *layers, const Mesh *mesh, Count cell, Index entry) {
    int count = 0;
    for (int i = 0; i <= mesh->dim; i++) {
        count += layers->stack[mesh->cells[cell * (mesh->dim + 1) + i]] == entry;
    }
    return count;
}

bool layers_contain(const Layers *layers, const Mesh *mesh, Count cell) {
    return layers && corners_with(layers, mesh, cell, LAYER_NONE) == 0;
}

bool layers_hold_cell(const Layers *layers, const Mesh *mesh, Count cell) {
    return layers && corners_with(layers, mesh, cell, LAYER_HELD) == mesh->dim + 1;
}
