#include "geometry/ties.h"

#include "base/parallel.h"
#include "geometry/pieces.h"
#include "geometry/point_tree.h"
#include "mesh/whole_map.h"

#include <stdlib.h>

/* A vertex is on a facet when it is within rounding of it, or this share of its width; but never
 * further than a small share of the height of its cell, which may be very thin. */
static const double WIDTH_SHARE = 1e-6, HEIGHT_SHARE = 0.01;

typedef struct {
    Hanging *at;
    Count count, capacity;
} Contacts;

/* A boundary facet whose box is being searched. */
typedef struct {
    const Mesh *mesh;
    const Points *points;
    const Index *movers;
    Contacts *found;
    int count;
    Index corner[4];
    Vec x[4], apex; /* The latter is another corner of its cell. */
    double reach;
} FacetSearch;

static bool are_neighbours(const Mesh *mesh, Index a, Index b) {
    const Index *start = mesh->ring_start + a;
    return place_of(mesh->ring + start[0], start[1] - start[0], b) >= 0;
}

/* The weights of the point's projection on the segment or triangle, if it is within reach. */
static bool lies_on(int count, const Vec *x, Vec point, double reach, double *weight) {
    const Vec first = vec_sub(x[1], x[0]), to = vec_sub(point, x[0]);
    Vec second = {0, 0, 0};
    weight[1] = vec_dot(to, first) / vec_dot(first, first);
    weight[2] = 0;
    if (count == 3) {
        second = vec_sub(x[2], x[0]);
        const Vec normal = vec_cross(first, second);
        weight[1] = vec_dot(vec_cross(to, second), normal) / vec_dot(normal, normal);
        weight[2] = vec_dot(vec_cross(first, to), normal) / vec_dot(normal, normal);
    }
    weight[0] = 1 - weight[1] - weight[2];
    return weight[0] > 0 && weight[1] > 0 && weight[2] >= 0 &&
           vec_norm(vec_step(vec_step(to, -weight[1], first), -weight[2], second)) <= reach;
}

/* The corner, else the edge, else the face that the vertex lies on. The count is 0 for none. */
static Hanging contact_of(const FacetSearch *facet, Index vertex) {
    const int corners = facet->count;
    const Vec point = point_at(facet->points, vertex);
    Hanging contact = {.vertex = vertex};
    for (int c = 0; c < corners; c++) {
        const Vec gap = vec_sub(point, facet->x[c]);
        if (vec_dot(gap, gap) <= facet->reach * facet->reach) {
            return (Hanging){vertex, 1, {facet->corner[c]}, {1}};
        }
    }
    for (int c = 0; c < (corners > 2 ? corners : 1); c++) {
        const int next = (c + 1) % corners;
        if (lies_on(2, (Vec[]){facet->x[c], facet->x[next]}, point, facet->reach, contact.weight)) {
            contact.count = 2;
            contact.parent[0] = facet->corner[c];
            contact.parent[1] = facet->corner[next];
            return contact;
        }
    }
    const double *x = facet->points->x;
    if (corners == 4 ? cell_nearest(SHAPE_QUADRILATERAL, 3, x, facet->corner, x + 3 * (Count)vertex,
                                    contact.weight) <= facet->reach
                     : corners == 3 && lies_on(3, facet->x, point, facet->reach, contact.weight)) {
        contact.count = corners;
        COPY(contact.parent, facet->corner, corners);
    }
    return contact;
}

/* A wall that has folded over lies on itself too. But then a vertex is joined to the one that it
 * coincides with, or its neighbours lie on the same side of the facet as that facet's own cell. */
static bool is_fold(const FacetSearch *facet, const Hanging *contact) {
    const Mesh *mesh = facet->mesh;
    if (contact->count == 1) {
        return are_neighbours(mesh, contact->vertex, contact->parent[0]);
    }
    const Vec x = point_at(facet->points, contact->vertex),
              edge = vec_sub(facet->x[1], facet->x[0]);
    Vec side = {0, 0, 0};
    for (Count r = mesh->ring_start[contact->vertex]; r < mesh->ring_start[contact->vertex + 1];
         r++) {
        side = vec_add(side, vec_sub(point_at(facet->points, mesh->ring[r]), x));
    }
    const Vec inward = vec_sub(facet->apex, x);
    if (mesh->dim == 3) {
        const Vec normal = vec_cross(edge, vec_sub(facet->x[2], facet->x[0]));
        return vec_dot(side, normal) * vec_dot(inward, normal) > 0;
    }
    const Vec along = vec_unit(edge);
    return vec_dot(vec_unit(vec_reject(side, along)), vec_unit(vec_reject(inward, along))) > 0.7;
}

static void test_vertex(void *context, Index vertex) {
    const FacetSearch *facet = context;
    if (place_of(facet->corner, facet->count, vertex) >= 0) {
        return;
    }
    const Hanging contact = contact_of(facet, vertex);
    const Index *movers = facet->movers;
    if (contact.count == 0 || is_fold(facet, &contact) ||
        (movers &&
         (movers[vertex] >= 0 || (contact.count == 1 && movers[contact.parent[0]] >= 0)))) {
        return;
    }
    Contacts *found = facet->found;
    if (found->count == found->capacity) {
        found->capacity = 2 * found->capacity + 16;
        found->at = memory_resize(found->at, found->capacity, sizeof(Hanging));
    }
    found->at[found->count++] = contact;
}

static void search_facet(FacetSearch *facet, const PointTree *tree, Count cell, int side) {
    const Mesh *mesh = facet->mesh;
    const Index *corner = mesh->cells + cell * (mesh->dim + 1);
    facet->count = mesh->dim;
    simplex_side(mesh->dim, corner, side, facet->corner);
    const double size = simplex_measure(mesh->dim - 1, mesh->space, mesh->x, facet->corner);
    if (sample_is_corner(mesh, cell)) {
        facet->count = whole_facet(mesh, sample_owner(mesh, cell), sample_facet(mesh, cell, side),
                                   facet->corner);
    }
    for (int c = 0; c < facet->count; c++) {
        facet->x[c] = point_at(facet->points, facet->corner[c]);
    }
    facet->apex = point_at(facet->points, corner[side]);
    const double height =
        mesh->dim * fabs(simplex_measure(mesh->dim, mesh->space, mesh->x, corner)) / size;
    const double width = mesh->dim == 3 ? sqrt(size) : size;
    facet->reach =
        real_min(real_max(4 * facet->points->noise, WIDTH_SHARE * width), HEIGHT_SHARE * height);
    BoxQuery query = {
        {INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, test_vertex, facet};
    for (int c = 0; c < facet->count; c++) {
        const double x[3] = {facet->x[c].x, facet->x[c].y, facet->x[c].z};
        FOR_SMALL (k, 3) {
            query.low[k] = real_min(query.low[k], x[k] - facet->reach);
            query.high[k] = real_max(query.high[k], x[k] + facet->reach);
        }
    }
    if (facet->reach > 0) {
        point_tree_search(tree, &query);
    }
}

/* By vertex; then those that hang first, on the fewest parents. */
static int compare_contacts(const void *left, const void *right) {
    const Hanging *a = left, *b = right;
    if (a->vertex != b->vertex) {
        return a->vertex - b->vertex;
    }
    return a->count != b->count ? (a->count + 2) % 4 - (b->count + 2) % 4
                                : memcmp(a->parent, b->parent, sizeof a->parent);
}

/* The facets on the boundary, as places in mesh->across. Sets on_boundary at their corners. */
static Count *boundary_facets(const Mesh *mesh, bool *on_boundary, Count *count) {
    const int corners = mesh->dim + 1;
    Count *facets = NULL, capacity = 0;
    *count = 0;
    for (Count i = 0, end = mesh->cell_count * corners; i < end; i++) {
        if (mesh->across[i] != ACROSS_BOUNDARY) {
            continue;
        }
        if (*count == capacity) {
            capacity = 2 * capacity + 1024;
            facets = memory_resize(facets, capacity, sizeof(Count));
        }
        facets[(*count)++] = i;
        for (Count k = i - i % corners, c = 0; c < corners; c++, k++) {
            on_boundary[mesh->cells[k]] |= k != i;
        }
    }
    return facets;
}

static Contacts find_contacts(const Mesh *mesh, const Points *points, const Index *movers) {
    Pool pool = {0};
    bool *on_boundary = POOL_NEW(&pool, bool, mesh->vertex_count);
    Count count = 0;
    Count *facets = boundary_facets(mesh, on_boundary, &count);
    const PointTree tree = point_tree_create(points, on_boundary, mesh->vertex_count, &pool);
    const Chunks chunks = chunks_of(count);
    Contacts *found = POOL_NEW(&pool, Contacts, chunks.count);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        FacetSearch facet = {mesh, points, movers, .found = &found[c]};
        for (Count i = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); i < end; i++) {
            search_facet(&facet, &tree, facets[i] / (mesh->dim + 1),
                         (int)(facets[i] % (mesh->dim + 1)));
        }
    }
    Contacts all = {0};
    for (Count c = 0; c < chunks.count; c++) {
        all.capacity += found[c].count;
    }
    all.at = NEW(Hanging, all.capacity);
    for (Count c = 0; c < chunks.count; c++) {
        for (Count i = 0; i < found[c].count; i++) {
            all.at[all.count++] = found[c].at[i];
        }
        free(found[c].at);
    }
    qsort(all.at, (size_t)all.count, sizeof(Hanging), compare_contacts);
    free(facets);
    pool_free(&pool);
    return all;
}

/* Whether the parents of the two are the same vertices, or coincide. */
static bool hang_alike(const Points *points, const Hanging *a, const Hanging *b) {
    Vec gap = {0, 0, 0};
    for (int i = 0; i < a->count && a->count == b->count; i++) {
        gap = vec_add(gap, vec_sub(point_at(points, a->parent[i]), point_at(points, b->parent[i])));
    }
    const Vec edge = vec_sub(point_at(points, a->parent[0]), point_at(points, a->parent[1]));
    return a->count == b->count && vec_norm(gap) <= 1e-3 * vec_norm(edge);
}

static void index_hanging(Ties *ties, Count vertex_count, Pool *pool) {
    ties->place =
        memset(POOL_NEW(pool, Index, vertex_count), -1, (size_t)vertex_count * sizeof(Index));
    ties->involved = POOL_NEW(pool, bool, vertex_count);
    ties->twinned = POOL_NEW(pool, bool, vertex_count);
    for (Count i = 0; i < 2 * ties->coincident.count; i++) {
        ties->twinned[ties->coincident.pairs[i]] = true;
    }
    for (Count h = ties->hanging_count - 1; h >= 0; h--) {
        const Hanging *node = &ties->hanging[h];
        ties->place[node->vertex] = (Index)h;
        ties->involved[node->vertex] = true;
        for (int i = 0; i < node->count; i++) {
            ties->involved[node->parent[i]] = true;
        }
    }
}

Ties ties_find(const Mesh *mesh, const Points *points, const Index *movers, Pool *pool) {
    Ties ties = {.coincident = {.known = true, .linear = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
    if (mesh->dim == 1) {
        return ties; /* The ends of a curve are corners, which stay. */
    }
    const Contacts contacts = find_contacts(mesh, points, movers);
    Index *pairs = POOL_NEW(pool, Index, 2 * contacts.count);
    ties.hanging = POOL_NEW(pool, Hanging, contacts.count);
    for (Count i = 0, first = 0; i < contacts.count; i++) {
        const Hanging *contact = &contacts.at[i];
        first = contact->vertex == contacts.at[first].vertex ? first : i;
        if (contact->count > 1) {
            if (i == first || !hang_alike(points, &contacts.at[first], contact)) {
                ties.hanging[ties.hanging_count++] = *contact;
            }
        } else if (contacts.at[first].count == 1 &&
                   (i == first || contact[-1].parent[0] != contact->parent[0])) {
            pairs[2 * ties.coincident.count] = contact->vertex;
            pairs[2 * ties.coincident.count++ + 1] = contact->parent[0];
        }
    }
    ties.coincident.pairs = pairs;
    if (ties.hanging_count > 0) {
        index_hanging(&ties, mesh->vertex_count, pool);
    }
    free(contacts.at);
    return ties;
}

int ties_parent_facet(const Ties *ties, const Index *vertex, int count, Index parent[4]) {
    bool hangs = false;
    int found = 0;
    for (int c = 0; c < count && ties->place; c++) {
        const Index h = ties->place[vertex[c]];
        const Hanging node =
            h >= 0 ? ties->hanging[h] : (Hanging){.count = 1, .parent = {vertex[c]}};
        hangs = hangs || h >= 0;
        for (int i = 0; i < node.count; i++) {
            if (place_of(parent, found, node.parent[i]) < 0) {
                if (found == (count == 3 ? 4 : count) || ties->twinned[node.parent[i]]) {
                    return 0;
                }
                parent[found++] = node.parent[i];
            }
        }
    }
    return hangs && found >= count ? found : 0;
}
