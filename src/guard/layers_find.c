/* Finds the stacks: from each wall vertex, a walk along short edges that lead straight away. */
#include "guard/facets.h"
#include "guard/layers.h"

#include <stdlib.h>

/* No figure here is a simple fraction, and of two edges that are equally long, as in a fan, the
 * first is taken. So no choice hangs on round-off. */
static const double SHORTER = 0.9973;

/* An edge belongs to a layer while it is shorter than this part of the wall facets' width. */
static const double THIN = 0.2513;

/* The least cosine between one edge of a stack and the next. */
static const double STRAIGHT = 0.7987;

/* A boundary layer gives way to taller cells; a mesh that is stretched evenly is none. So a stack
 * keeps the edges that are shorter than this part of the longest that its walk met. */
static const double GRADED = 0.5013;

typedef struct {
    Index root, first, tip; /* `first` and `tip` are -1 and the root until it has gone a step. */
    Vec direction;
    double thin;    /* The longest edge that it may take. */
    double tallest; /* Of the edges that it met. */
    Count depth;
} Walk;

typedef struct {
    const Mesh *mesh;
    const Constraints *bound;
    const WallPieces *walls;
    const double *x;
    Walk *walks;
    Count count;
    bool *taken;  /* [vertex] */
    Index *above; /* [vertex]: the next of its stack. */
    Count *depth; /* [vertex]: of the stacks on a root. */
} Search;

static Vec edge_between(const Search *search, Count from, Count to) {
    const int space = search->mesh->space;
    return vec_sub(vec_load(space, search->x, to), vec_load(space, search->x, from));
}

/* The greatest |cosine| between a direction and the normals of the wall facets at a vertex. */
static double facing(const Search *search, Count vertex, Vec direction) {
    const WallPieces *walls = search->walls;
    double most = 0;
    for (Count k = 0; k < wall_star_size(walls, vertex); k++) {
        const Index *corner = wall_corners(walls, wall_star_piece(walls, vertex, k));
        const Vec normal = facet_direction(walls->dim, search->mesh->space, search->x, corner);
        most = real_max(fabs(vec_dot(normal, direction)), most);
    }
    return most;
}

/* The shortest edge from the walk's tip that goes on in its direction; -1 if none does. */
static Index next_vertex(const Search *search, const Walk *walk) {
    const Mesh *mesh = search->mesh;
    Index next = -1;
    double shortest = INFINITY;
    for (Count k = mesh->ring_start[walk->tip]; k < mesh->ring_start[walk->tip + 1]; k++) {
        const Vec edge = edge_between(search, walk->tip, mesh->ring[k]);
        const double length = vec_norm(edge);
        if (length < SHORTER * shortest && vec_dot(edge, walk->direction) > STRAIGHT * length) {
            shortest = length;
            next = mesh->ring[k];
        }
    }
    return next;
}

/* A vertex can ride on a stack if it is free, or slides on a wall that the stack lies along. */
static bool can_ride(const Search *search, Count vertex, Vec direction) {
    const Index b = search->bound->slot[vertex];
    return !search->taken[vertex] && (b < 0 || (search->bound->freedom[b] > 0 &&
                                                facing(search, vertex, direction) < STACK_FACING));
}

static bool advance(Search *search, Walk *walk) {
    const Index next = next_vertex(search, walk);
    const Vec edge = edge_between(search, walk->tip, next < 0 ? walk->tip : next);
    const double length = next < 0 ? INFINITY : vec_norm(edge);
    walk->tallest = real_max(walk->tallest, length);
    if (length >= walk->thin || !can_ride(search, next, vec_unit(edge))) {
        return false;
    }
    *(walk->first < 0 ? &walk->first : &search->above[walk->tip]) = next;
    search->taken[next] = true;
    walk->tip = next;
    walk->direction = vec_unit(edge);
    walk->depth++;
    return true;
}

/* Starts a walk along the shortest thin edge that leaves the wall, on each side of it. */
static void start_walks(Search *search, Index root) {
    const Mesh *mesh = search->mesh;
    const WallPieces *walls = search->walls;
    double width = 0;
    for (Count k = 0; k < wall_star_size(walls, root); k++) {
        const Index *corner = wall_corners(walls, wall_star_piece(walls, root, k));
        width = real_max(facet_width(walls->dim, mesh->space, search->x, corner), width);
    }
    Vec other = {0, 0, 0};
    for (int side = 0; side < 2; side++) {
        Vec best = {0, 0, 0};
        double shortest = THIN * width;
        for (Count k = mesh->ring_start[root]; k < mesh->ring_start[root + 1]; k++) {
            const Vec edge = edge_between(search, root, mesh->ring[k]);
            const double length = vec_norm(edge);
            if (length > 0 && length < SHORTER * shortest &&
                vec_dot(edge, other) <= 0.0137 * length &&
                facing(search, root, vec_unit(edge)) > STACK_FACING &&
                can_ride(search, mesh->ring[k], vec_unit(edge))) {
                shortest = length;
                best = vec_unit(edge);
            }
        }
        if (vec_dot(best, best) == 0) {
            return;
        }
        search->walks[search->count++] = (Walk){root, -1, root, best, THIN * width, 0, 0};
        other = best;
    }
}

/* All walks go a step at a time, so that two which meet share what lies between them. */
static void run_walks(Search *search) {
    Index *going = NEW(Index, search->count);
    Count count = search->count;
    for (Index w = 0; w < count; w++) {
        going[w] = w;
    }
    while (count > 0) {
        Count left = 0;
        for (Count i = 0; i < count; i++) {
            Walk *walk = &search->walks[going[i]];
            if (advance(search, walk)) {
                going[left++] = going[i];
            }
        }
        count = left;
    }
    free(going);
}

static void cut_walk(Search *search, Walk *walk) {
    Count depth = 0;
    for (Index below = walk->root, v = walk->first;
         depth < walk->depth && vec_norm(edge_between(search, below, v)) < GRADED * walk->tallest;
         below = v, v = search->above[v]) {
        depth++;
    }
    walk->depth = search->taken[walk->root] ? 0 : depth;
    search->depth[walk->root] = count_max(search->depth[walk->root], walk->depth);
}

/* A thin cell on its own is an accident. A stack needs a facet whose every vertex has one, and two
 * such facets unless it is at least two cells deep. */
static bool has_company(const Search *search, const Walk *walk) {
    const WallPieces *walls = search->walls;
    int facets = 0;
    for (Count k = 0; k < wall_star_size(walls, walk->root); k++) {
        const Index *corner = wall_corners(walls, wall_star_piece(walls, walk->root, k));
        bool all = true;
        for (int c = 0; c <= walls->dim; c++) {
            all = all && search->depth[corner[c]] > 0;
        }
        facets += all;
    }
    return walk->depth > 0 && facets >= (walk->depth > 1 ? 1 : 2);
}

/* The walks of one root are next to each other, and make one stack. */
static Layers *collect(const Search *search) {
    const Mesh *mesh = search->mesh;
    Count members = 0;
    for (Count w = 0; w < search->count; w++) {
        members += has_company(search, &search->walks[w]) ? search->walks[w].depth : 0;
    }
    if (members == 0) {
        return NULL;
    }
    Layers *layers = NEW(Layers, 1);
    *layers = (Layers){.space = mesh->space, .walls = *search->walls};
    layers->root = POOL_NEW(&layers->pool, Index, search->count);
    layers->start = POOL_NEW(&layers->pool, Index, search->count + 1);
    layers->member = POOL_NEW(&layers->pool, Index, members);
    layers->stack = POOL_NEW(&layers->pool, Index, mesh->vertex_count);
    memset(layers->stack, LAYER_NONE, (size_t)mesh->vertex_count * sizeof(Index));
    layers->on_wall = POOL_NEW(&layers->pool, uint8_t, mesh->vertex_count);
    Index filled = 0;
    for (const Walk *walk = search->walks; walk < search->walks + search->count; walk++) {
        if (!has_company(search, walk)) {
            continue;
        }
        if (layers->stack[walk->root] == LAYER_NONE) {
            layers->stack[walk->root] = (Index)layers->count;
            layers->root[layers->count++] = walk->root;
        }
        for (Index k = 0, v = walk->first; k < walk->depth; k++, v = search->above[v]) {
            layers->member[filled++] = v;
            layers->on_wall[v] = search->bound->slot[v] >= 0;
            layers->stack[v] = layers->stack[walk->root];
        }
        layers->start[layers->count] = filled;
    }
    return layers;
}

Layers *layers_find(const Mesh *mesh, const Geometry *geometry, const double *x,
                    const bool *excluded) {
    if (mesh->dim < mesh->space || mesh->dim == 1) {
        return NULL;
    }
    const WallPieces walls = geometry_walls(geometry, mesh->dim - 1);
    const Constraints *bound = geometry_constraints(geometry);
    Pool pool = {0};
    Search search = {.mesh = mesh,
                     .bound = bound,
                     .walls = &walls,
                     .x = x,
                     .walks = POOL_NEW(&pool, Walk, 2 * bound->count),
                     .taken = POOL_NEW(&pool, bool, mesh->vertex_count)};
    if (excluded) {
        COPY(search.taken, excluded, mesh->vertex_count);
    }
    for (Count b = 0; b < bound->count; b++) {
        start_walks(&search, bound->vertex[b]);
    }
    if (search.count > 0) {
        search.above = POOL_NEW(&pool, Index, mesh->vertex_count);
        search.depth = POOL_NEW(&pool, Count, mesh->vertex_count);
        run_walks(&search);
    }
    for (Count w = 0; w < search.count; w++) {
        cut_walk(&search, &search.walks[w]);
    }
    Layers *layers = collect(&search);
    if (layers) {
        geometry_spread_marks(geometry, layers->on_wall);
    }
    pool_free(&pool);
    return layers;
}
